#include "physics/singular_edges/wedge.hpp"

#include <boost/math/tools/roots.hpp>

namespace barywave {

Wedge::Wedge(std::vector<Sector> sectors, bool first_is_metal, bool last_is_metal)
    : sectors_(std::move(sectors)), first_phase_(first_is_metal ? 0 : pi / 2) {
  // g vanishes on a metal wall, and its derivative on a magnetic wall. The phase at the last wall rises with
  // lambda, so bisection finds the smallest lambda that meets the condition there.
  constexpr double largest_lambda = 2;  // Such a field is far from singular, so the search ends here.
  constexpr int bits_of_precision = 44;
  const double last_phase = last_is_metal ? pi : pi / 2;
  const auto phase_error = [&](double lambda) {
    return phase_at(angle(), lambda, sinusoids_for(lambda)) - last_phase;
  };
  if (phase_error(largest_lambda) < 0) {
    lambda_ = largest_lambda;
  } else {
    const boost::math::tools::eps_tolerance<double> tolerance(bits_of_precision);
    lambda_ = boost::math::tools::bisect(phase_error, 0.0, largest_lambda, tolerance).first;
  }
  sinusoids_ = sinusoids_for(lambda_);
}

// Both g and a dg/dtheta are continuous from one sector to the next.
std::vector<Wedge::Sinusoid> Wedge::sinusoids_for(double lambda) const {
  std::vector<Sinusoid> sinusoids = {{1, first_phase_}};
  for (std::size_t k = 1; k < sectors_.size(); ++k) {
    const Sinusoid previous = sinusoids.back();
    const double phase = previous.phase + lambda * (sectors_[k - 1].end - sector_start(k - 1));
    const double sine = std::sin(phase);
    const double cosine = std::cos(phase) * sectors_[k - 1].coefficient / sectors_[k].coefficient;
    const double phase_jump = std::remainder(std::atan2(sine, cosine) - phase, 2 * pi);
    sinusoids.push_back({previous.amplitude * std::hypot(sine, cosine), phase + phase_jump});
  }
  return sinusoids;
}

std::size_t Wedge::sector_at(double theta) const {
  std::size_t k = 0;
  while (k + 1 < sectors_.size() && theta > sectors_[k].end) ++k;
  return k;
}

double Wedge::phase_at(double theta, double lambda, const std::vector<Sinusoid>& sinusoids) const {
  const std::size_t k = sector_at(theta);
  return sinusoids[k].phase + lambda * (theta - sector_start(k));
}

double Wedge::value(double r, double theta) const {
  if (is_wire()) return std::log(std::max(r / radius_, 1.0));
  return sinusoids_[sector_at(theta)].amplitude * std::pow(r, lambda_) *
         std::sin(phase_at(theta, lambda_, sinusoids_));
}

Vec3 Wedge::flux(double r, double theta) const {
  if (is_wire()) return coefficient(theta) / std::max(r, radius_) * Vec3(std::cos(theta), std::sin(theta), 0);
  const double direction = phase_at(theta, lambda_, sinusoids_) - theta;
  return coefficient(theta) * sinusoids_[sector_at(theta)].amplitude * lambda_ * std::pow(r, lambda_ - 1) *
         Vec3(std::sin(direction), std::cos(direction), 0);
}

}  // namespace barywave
