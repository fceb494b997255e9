#include "solver/end_forecast.hpp"

#include <algorithm>
#include <cmath>

namespace barywave {
namespace {

/// The rate of fall is taken over this many estimates, since single ones scatter widely.
constexpr std::size_t estimates_in_trend = 5;

/// A change that has barely fallen says little, so the forecast is at most this multiple of the time so far.
constexpr double longest_forecast_multiple = 10;

}  // namespace

void EndForecast::add(double time, double change) {
  if (!estimates_.empty() && estimates_.back().change == change) return;
  estimates_.push_back({time, change});
  if (estimates_.size() > estimates_in_trend) estimates_.erase(estimates_.begin());
}

std::optional<double> EndForecast::end_time() const {
  if (estimates_.empty()) return std::nullopt;
  const Estimate& latest = estimates_.back();
  const Estimate& largest = *std::ranges::max_element(estimates_, {}, &Estimate::change);
  if (latest.change <= target_ || latest.change >= largest.change) return std::nullopt;
  const double rate = std::log(largest.change / latest.change) / (latest.time - largest.time);
  const double end = latest.time + std::log(latest.change / target_) / rate;
  return std::min(end, longest_forecast_multiple * latest.time);
}

}  // namespace barywave
