#include "analysis/coax_modes.hpp"

#include <fmt/format.h>

#include <Eigen/LU>
#include <algorithm>
#include <boost/math/tools/roots.hpp>

#include "core/constants.hpp"

namespace barywave {
namespace {

/// J and Y of order n for a TM mode, which vanishes on a wall; their slopes for a TE mode, whose slope does.
/// The pair is scaled to unit length.
Eigen::Vector2d on_wall(int n, double x, bool te) {
  const auto at = [&](int order) {
    return Eigen::Vector2d(std::cyl_bessel_j(order, x), std::cyl_neumann(order, x));
  };
  return (te ? Eigen::Vector2d(n / x * at(n) - at(n + 1)) : at(n)).stableNormalized();
}

double cross_product(const Eigen::Vector2d& a, const Eigen::Vector2d& b) { return a[0] * b[1] - a[1] * b[0]; }

/// The first root above `k`, in steps of `step`.
template <class Function>
double first_root(const Function& function, double k, double step) {
  const bool starts_positive = function(k) > 0;
  for (int tries = 0; tries < 100000 && (function(k + step) > 0) == starts_positive; ++tries) k += step;
  return boost::math::tools::bisect(function, k, k + step, boost::math::tools::eps_tolerance<double>(36))
      .first;
}

/// Modes about the inner conductor's centre meet its wall one by one. Graf's addition theorem moves them to
/// the outer one's, where a sum of them must meet that wall too. `parity` is 1 for modes even about the line
/// of the centres.
double eccentric_determinant(double k, double a, double b, double offset, bool te, int parity) {
  const int first = parity > 0 ? 0 : 1, size = te ? 24 : 36;
  std::vector<Eigen::Vector2d> inner, outer;
  std::vector<double> shift;
  for (int n = first; n < first + size; ++n) {
    inner.push_back(on_wall(n, k * a, te));
    outer.push_back(on_wall(n, k * b, te));
  }
  shift.reserve(2 * (first + size));
  for (int n = 0; n < 2 * (first + size); ++n) shift.push_back(std::cyl_bessel_j(n, k * offset));
  Eigen::MatrixXd matrix(size, size);
  for (int i = 0; i < size; ++i) {
    for (int j = 0; j < size; ++j) {
      const int m = first + i, n = first + j;
      const double down = (m < n && (n - m) % 2 == 1 ? -1 : 1) * shift[std::abs(m - n)],
                   up = (n % 2 == 1 ? -1 : 1) * shift[m + n];
      matrix(i, j) = cross_product(inner[j], outer[i]) * (down + parity * up);
    }
    matrix.row(i).stableNormalize();
  }
  // Only the sign matters, and the product of the pivots could underflow.
  const Eigen::PartialPivLU<Eigen::MatrixXd> lu(matrix);
  return static_cast<double>(lu.permutationP().determinant()) *
         lu.matrixLU().diagonal().array().sign().prod();
}

}  // namespace

std::vector<std::pair<std::string, double>> coax_cutoffs(const Dimensions& d) {
  const double a = d.at("inner_radius"), b = d.at("outer_radius"), offset = d.at("offset");
  const double hertz = c0 / (2 * pi * std::sqrt(d.at("eps_r")));
  std::vector<std::pair<std::string, double>> cutoffs;
  if (offset == 0) {
    for (const auto& [te, n] : {std::pair{true, 1}, {true, 2}, {true, 3}, {true, 0}, {false, 0}}) {
      const auto function = [&, is_te = te, order = n](double k) {
        return cross_product(on_wall(order, k * a, is_te), on_wall(order, k * b, is_te));
      };
      cutoffs.emplace_back(fmt::format("{}{}1", te ? "TE" : "TM", n),
                           hertz * first_root(function, 0.5 / b, n > 0 ? 0.05 / b : 0.05 / (b - a)));
    }
  } else {
    for (const int parity : {1, -1}) {
      const auto function = [&](double k) { return eccentric_determinant(k, a, b, offset, true, parity); };
      cutoffs.emplace_back(parity > 0 ? "TE11, even" : "TE11, odd",
                           hertz * first_root(function, 0.5 / b, 0.05 / b));
    }
    // In a thin ring the TM modes are far above the TE ones, and too close together for this series.
    if (a < 0.8 * b) {
      const auto function = [&](double k) { return eccentric_determinant(k, a, b, offset, false, 1); };
      cutoffs.emplace_back("TM01", hertz * first_root(function, 2.4 / b, 0.02 / b));
    }
  }
  std::ranges::sort(cutoffs, {}, [](const auto& cutoff) { return cutoff.second; });
  return cutoffs;
}

}  // namespace barywave
