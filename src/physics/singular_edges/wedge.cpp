#include "physics/singular_edges/wedge.hpp"

#include <boost/math/tools/roots.hpp>

namespace barywave {

Wedge::Wedge(std::vector<Sector> sectors, bool first_is_metal, bool last_is_metal)
    : sectors_(std::move(sectors)), first_phase_(first_is_metal ? 0 : pi / 2) {
  // The phase at the last wall rises with lambda.
  const auto miss = [&](double lambda) {
    return phase_at(angle(), lambda, swings_for(lambda)) - (last_is_metal ? pi : pi / 2);
  };
  lambda_ =
      miss(2) < 0
          ? 2
          : boost::math::tools::bisect(miss, 0.0, 2.0, boost::math::tools::eps_tolerance<double>(44)).first;
  swings_ = swings_for(lambda_);
}

// g and a g' are continuous from one sector to the next.
std::vector<Wedge::Swing> Wedge::swings_for(double lambda) const {
  std::vector<Swing> swings = {{1, first_phase_}};
  for (std::size_t k = 1; k < sectors_.size(); ++k) {
    const double phase =
        swings.back().phase + lambda * (sectors_[k - 1].end - (k > 1 ? sectors_[k - 2].end : 0));
    const double sine = std::sin(phase),
                 cosine = std::cos(phase) * sectors_[k - 1].coefficient / sectors_[k].coefficient;
    swings.push_back({swings.back().amplitude * std::hypot(sine, cosine),
                      phase + std::remainder(std::atan2(sine, cosine) - phase, 2 * pi)});
  }
  return swings;
}

std::size_t Wedge::sector_at(double theta) const {
  std::size_t k = 0;
  while (k + 1 < sectors_.size() && theta > sectors_[k].end) ++k;
  return k;
}

double Wedge::phase_at(double theta, double lambda, const std::vector<Swing>& swings) const {
  const std::size_t k = sector_at(theta);
  return swings[k].phase + lambda * (theta - (k > 0 ? sectors_[k - 1].end : 0));
}

double Wedge::value(double r, double theta) const {
  if (radius_ > 0) return std::log(std::max(r / radius_, 1.0));
  return swings_[sector_at(theta)].amplitude * std::pow(r, lambda_) *
         std::sin(phase_at(theta, lambda_, swings_));
}

Vec3 Wedge::flux(double r, double theta) const {
  if (radius_ > 0)
    return coefficient(theta) / std::max(r, radius_) * Vec3(std::cos(theta), std::sin(theta), 0);
  const double turn = phase_at(theta, lambda_, swings_) - theta;
  return coefficient(theta) * swings_[sector_at(theta)].amplitude * lambda_ * std::pow(r, lambda_ - 1) *
         Vec3(std::sin(turn), std::cos(turn), 0);
}

}  // namespace barywave
