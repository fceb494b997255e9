#include "analysis/extrapolation.hpp"

#include <boost/math/tools/roots.hpp>

#include "core/ids.hpp"

namespace barywave {
namespace {

/// The range in which the observed order is sought.
constexpr double lowest_observed_order = 0.05;
constexpr double highest_observed_order = 10;

/// An observed order this close to a theoretical one is taken to be that order.
constexpr double second_order_window = 0.4;
constexpr double first_order_window = 0.15;

/// Any other order counts as established if the previous level showed it to within this difference.
constexpr double repeated_order_window = 0.1;

/// No lower order is used, because the correction grows without bound as the order falls.
constexpr double lowest_used_order = 0.5;

/// The fraction of the correction that is added to the error bar, at second order and at lower orders.
constexpr double second_order_margin = 0.1;
constexpr double low_order_margin = 0.25;

/// The safety factor on the drift, where the order is an observed and not a theoretical one.
constexpr double observed_order_safety = 2;

double max_norm(const Eigen::VectorXcd& values) { return values.cwiseAbs().maxCoeff(); }

/// The results of successive levels, modelled as value(h) = value(0) + C h^p for the cell size h.
class RefinementSeries {
 public:
  RefinementSeries(const std::vector<double>& sizes, const std::vector<Eigen::VectorXcd>& values)
      : sizes_(sizes), values_(values) {}

  Eigen::VectorXcd change(int level) const { return values_[level] - values_[level - 1]; }

  /// The value at h = 0, from this level and the one before, for p = `order`.
  Eigen::VectorXcd extrapolated(int level, double order) const {
    return values_[level] + change(level) / (std::pow(sizes_[level - 1] / sizes_[level], order) - 1);
  }

  /// The order p that fits this level and the two before. It is NaN unless they converge monotonically.
  double observed_order(int level) const {
    if (level < 2) return std::nan("");
    // The least-squares ratio of the previous change to the latest.
    const double ratio = change(level).dot(change(level - 1)).real() / change(level).squaredNorm();
    const auto residual = [&](double p) {
      const auto power = [&](int k) { return std::pow(sizes_[level - k], p); };
      return (power(2) - power(1)) / (power(1) - power(0)) - ratio;
    };
    const bool is_bracketed = residual(lowest_observed_order) < 0 && residual(highest_observed_order) > 0;
    if (!is_bracketed) return std::nan("");
    constexpr int root_bits = 40;
    const boost::math::tools::eps_tolerance<double> tolerance(root_bits);
    return boost::math::tools::bisect(residual, lowest_observed_order, highest_observed_order, tolerance)
        .first;
  }

 private:
  const std::vector<double>& sizes_;
  const std::vector<Eigen::VectorXcd>& values_;
};

}  // namespace

Extrapolation extrapolate(const std::vector<double>& sizes, const std::vector<Eigen::VectorXcd>& values,
                          double noise, bool first_order_expected) {
  const RefinementSeries series(sizes, values);
  const int last = count_of(values) - 1;
  const double p = series.observed_order(last);
  const double previous_change = last > 1 ? max_norm(series.change(last - 1)) : 0;
  const auto extrapolated = [&](double order) { return series.extrapolated(last, order); };
  // The correction is the distance from the finest level to the extrapolated value. The drift is how far the
  // finest level has moved the extrapolated value.
  const auto correction = [&](double order) { return max_norm(extrapolated(order) - values[last]); };
  const auto drift = [&](double order) {
    return max_norm(extrapolated(order) - series.extrapolated(last - 1, order));
  };

  if (std::max(previous_change, max_norm(series.change(last))) <= noise)
    return {values[last], noise, std::nan(""), last > 1};

  // Without an observed order, the error bar covers first-order convergence from either of the last two
  // changes.
  if (std::isnan(p)) {
    const double error = std::max(correction(1), previous_change * sizes[last] / sizes[last - 1]);
    return {last == 1 ? extrapolated(2) : values[last], error + noise, p, false};
  }

  // Near an order that theory predicts, that order is used, and the error bar is mainly the drift.
  if (std::abs(p - 2) <= second_order_window)
    return {extrapolated(2), drift(2) + second_order_margin * correction(2) + noise, p, true};
  if (first_order_expected && std::abs(p - 1) <= first_order_window)
    return {extrapolated(1), drift(1) + low_order_margin * correction(1) + noise, p, true};

  // An order above two comes from errors that cancel by chance, which may not continue on finer levels.
  if (p > 2) return {extrapolated(2), std::max(correction(1), drift(2)) + noise, p, false};

  // Otherwise a singular edge or corner sets the order. It is trusted once two successive levels show it.
  const double previous_order = series.observed_order(last - 1);
  if (std::abs(p - previous_order) < repeated_order_window && p > lowest_used_order) {
    const double observed_drift = max_norm(extrapolated(p) - series.extrapolated(last - 1, previous_order));
    const double error = observed_order_safety * observed_drift + low_order_margin * correction(p);
    return {extrapolated(p), error + noise, p, true};
  }
  const double used_order = std::max(p, lowest_used_order);
  return {extrapolated(used_order), correction(std::min(used_order, 1.0)) + noise, p, false};
}

}  // namespace barywave
