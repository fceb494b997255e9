#include "analysis/extrapolation.hpp"

#include <boost/math/tools/roots.hpp>

#include "core/ids.hpp"

namespace barywave {
namespace {

double extent(const Eigen::VectorXcd& values) { return values.cwiseAbs().maxCoeff(); }

class Series {
 public:
  Series(const std::vector<double>& sizes, const std::vector<Eigen::VectorXcd>& values)
      : sizes_(sizes), values_(values) {}

  Eigen::VectorXcd change(int level) const { return values_[level] - values_[level - 1]; }

  /// The limit, if the errors of this level and the one before go as size^order.
  Eigen::VectorXcd limit(int level, double order) const {
    return values_[level] + change(level) / (std::pow(sizes_[level - 1] / sizes_[level], order) - 1);
  }

  /// The order that this level and the two before show; NaN where they do not close in from one side.
  double order(int level) const {
    if (level < 2) return std::nan("");
    const double ratio = change(level).dot(change(level - 1)).real() / change(level).squaredNorm();
    const auto miss = [&](double p) {
      const auto power = [&](int k) { return std::pow(sizes_[level - k], p); };
      return (power(2) - power(1)) / (power(1) - power(0)) - ratio;
    };
    return miss(0.05) < 0 && miss(10) > 0
               ? boost::math::tools::bisect(miss, 0.05, 10.0, boost::math::tools::eps_tolerance<double>(40))
                     .first
               : std::nan("");
  }

 private:
  const std::vector<double>& sizes_;
  const std::vector<Eigen::VectorXcd>& values_;
};

}  // namespace

Extrapolation extrapolate(const std::vector<double>& sizes, const std::vector<Eigen::VectorXcd>& values,
                          double noise, bool first_order_expected) {
  const Series series(sizes, values);
  const int last = count_of(values) - 1;
  const double p = series.order(last), before = last > 1 ? extent(series.change(last - 1)) : 0;
  const auto correction = [&](double order) { return extent(series.limit(last, order) - values[last]); };
  const auto drift = [&](double order) {
    return extent(series.limit(last, order) - series.limit(last - 1, order));
  };
  if (std::max(before, extent(series.change(last))) <= noise)
    return {values[last], noise, std::nan(""), last > 1};

  // With no order to go by, the bar covers first-order convergence from either of the last two changes.
  if (std::isnan(p)) {
    const double bar = std::max(correction(1), before * sizes[last] / sizes[last - 1]);
    return {last == 1 ? series.limit(last, 2) : values[last], bar + noise, p, false};
  }
  // Near an order that theory gives, that order is used, and the bar is how far its limit still moves.
  if (std::abs(p - 2) <= 0.4) return {series.limit(last, 2), drift(2) + 0.1 * correction(2) + noise, p, true};
  if (first_order_expected && std::abs(p - 1) <= 0.15)
    return {series.limit(last, 1), drift(1) + 0.25 * correction(1) + noise, p, true};
  // Faster than second order is two errors that cancel by chance, and cannot be relied on to go on.
  if (p > 2) return {series.limit(last, 2), std::max(correction(1), drift(2)) + noise, p, false};
  // Between, a singular edge or corner sets the order. It counts as settled once a further level shows it
  // again.
  const double used = std::max(p, 0.5), earlier = series.order(last - 1);
  if (std::abs(p - earlier) < 0.1 && p > 0.5) {
    return {
        series.limit(last, p),
        2 * extent(series.limit(last, p) - series.limit(last - 1, earlier)) + 0.25 * correction(p) + noise, p,
        true};
  }
  return {series.limit(last, used), correction(std::min(used, 1.0)) + noise, p, false};
}

}  // namespace barywave
