#include "analysis/coax_modes.hpp"

#include <fmt/format.h>

#include <Eigen/LU>
#include <algorithm>
#include <boost/math/tools/roots.hpp>

#include "core/constants.hpp"

namespace barywave {
namespace {

enum class ModeFamily { te, tm };

/// The names of modes, with their cutoff wavenumbers in rad/m.
using NamedWavenumbers = std::vector<std::pair<std::string, double>>;

// The search for a cutoff wavenumber k starts below the lowest root, and takes steps that are much smaller
// than the spacing of the roots. These values are of k times a length of the line.
constexpr double te_search_start = 0.5;
constexpr double te_search_step = 0.05;
constexpr double tm_search_start = 2.4;  ///< just under TM01 of a hollow circular waveguide, 2.405
constexpr double tm_search_step = 0.02;

/// The Bessel functions (J_n(x), Y_n(x)) for a TM mode, whose Ez vanishes on a wall, or their derivatives for
/// a TE mode, where the normal derivative of Hz does. The pair is scaled to unit length.
Eigen::Vector2d wall_condition(int n, double x, ModeFamily family) {
  const auto bessel_pair = [&](int order) {
    return Eigen::Vector2d(std::cyl_bessel_j(order, x), std::cyl_neumann(order, x));
  };
  if (family == ModeFamily::tm) return bessel_pair(n).stableNormalized();
  const Eigen::Vector2d derivatives = n / x * bessel_pair(n) - bessel_pair(n + 1);
  return derivatives.stableNormalized();
}

double cross_product(const Eigen::Vector2d& a, const Eigen::Vector2d& b) { return a[0] * b[1] - a[1] * b[0]; }

/// The first root of `function` above `k`. It is bracketed in steps of `step`, and refined by bisection.
template <class Function>
double first_root(const Function& function, double k, double step) {
  constexpr int most_steps = 100000;
  constexpr int root_bits = 36;
  const bool starts_positive = function(k) > 0;
  for (int tries = 0; tries < most_steps && (function(k + step) > 0) == starts_positive; ++tries) k += step;
  const boost::math::tools::eps_tolerance<double> tolerance(root_bits);
  return boost::math::tools::bisect(function, k, k + step, tolerance).first;
}

/// (-1)^n.
int alternating_sign(int n) { return n % 2 == 1 ? -1 : 1; }

/// The sign of a determinant that vanishes at the cutoff wavenumbers `k` of an eccentric coax with the radii
/// a < b.
///
/// The field is a series of cylindrical harmonics about the centre of the inner conductor, each of which
/// meets the boundary condition there. Graf's addition theorem expands them about the centre of the outer
/// conductor, where their sum must meet the boundary condition too. `parity` is 1 for modes that are even
/// about the line through the two centres, and -1 for odd ones.
double eccentric_determinant(double k, double a, double b, double offset, ModeFamily family, int parity) {
  constexpr int te_harmonics = 24;  // Where the series is truncated.
  constexpr int tm_harmonics = 36;
  const int first = parity > 0 ? 0 : 1;
  const int size = family == ModeFamily::te ? te_harmonics : tm_harmonics;
  std::vector<Eigen::Vector2d> inner;
  std::vector<Eigen::Vector2d> outer;
  for (int n = first; n < first + size; ++n) {
    inner.push_back(wall_condition(n, k * a, family));
    outer.push_back(wall_condition(n, k * b, family));
  }
  std::vector<double> translation;  // J_n(k offset)
  translation.reserve(2 * (first + size));
  for (int n = 0; n < 2 * (first + size); ++n) translation.push_back(std::cyl_bessel_j(n, k * offset));
  Eigen::MatrixXd matrix(size, size);
  for (int i = 0; i < size; ++i) {
    for (int j = 0; j < size; ++j) {
      const int m = first + i;
      const int n = first + j;
      // J_(m-n), with J_(-p) = (-1)^p J_p, and (-1)^n J_(m+n).
      const double difference_term =
          m < n ? alternating_sign(n - m) * translation[n - m] : translation[m - n];
      const double sum_term = alternating_sign(n) * translation[m + n];
      matrix(i, j) = cross_product(inner[j], outer[i]) * (difference_term + parity * sum_term);
    }
    matrix.row(i).stableNormalize();
  }
  // Only the sign matters, and the product of the pivots could underflow.
  const Eigen::PartialPivLU<Eigen::MatrixXd> lu(matrix);
  return static_cast<double>(lu.permutationP().determinant()) *
         lu.matrixLU().diagonal().array().sign().prod();
}

/// The first root of the Bessel cross product of order n, for a concentric coax with the radii a < b.
double concentric_cutoff(double a, double b, ModeFamily family, int n) {
  const auto characteristic = [&](double k) {
    return cross_product(wall_condition(n, k * a, family), wall_condition(n, k * b, family));
  };
  // The cutoff wavelength of a mode without azimuthal variation scales with the gap, and the others with the
  // circumference.
  const double length = n > 0 ? b : b - a;
  return first_root(characteristic, te_search_start / b, te_search_step / length);
}

NamedWavenumbers concentric_cutoffs(double a, double b) {
  NamedWavenumbers cutoffs;
  for (const int n : {1, 2, 3, 0})
    cutoffs.emplace_back(fmt::format("TE{}1", n), concentric_cutoff(a, b, ModeFamily::te, n));
  cutoffs.emplace_back("TM01", concentric_cutoff(a, b, ModeFamily::tm, 0));
  return cutoffs;
}

NamedWavenumbers eccentric_cutoffs(double a, double b, double offset) {
  NamedWavenumbers cutoffs;
  for (const int parity : {1, -1}) {
    const auto determinant = [&](double k) {
      return eccentric_determinant(k, a, b, offset, ModeFamily::te, parity);
    };
    const char* name = parity > 0 ? "TE11, even" : "TE11, odd";
    cutoffs.emplace_back(name, first_root(determinant, te_search_start / b, te_search_step / b));
  }
  // In a thin annulus the TM modes are far above the TE modes, and too close together for this series.
  constexpr double largest_radius_ratio_for_tm = 0.8;
  if (a < largest_radius_ratio_for_tm * b) {
    const auto determinant = [&](double k) {
      return eccentric_determinant(k, a, b, offset, ModeFamily::tm, 1);
    };
    cutoffs.emplace_back("TM01", first_root(determinant, tm_search_start / b, tm_search_step / b));
  }
  return cutoffs;
}

}  // namespace

std::vector<std::pair<std::string, double>> coax_cutoffs(const Dimensions& dimensions) {
  const double a = dimensions.at("inner_radius");
  const double b = dimensions.at("outer_radius");
  const double offset = dimensions.at("offset");
  const double hertz_per_wavenumber = c0 / (2 * pi * std::sqrt(dimensions.at("eps_r")));
  auto cutoffs = offset == 0 ? concentric_cutoffs(a, b) : eccentric_cutoffs(a, b, offset);
  for (auto& cutoff : cutoffs) cutoff.second *= hertz_per_wavenumber;
  std::ranges::sort(cutoffs, {}, [](const auto& cutoff) { return cutoff.second; });
  return cutoffs;
}

}  // namespace barywave
