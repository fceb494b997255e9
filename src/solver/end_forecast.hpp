// Forecasts when a run will end, for the progress display. The change in the results falls roughly
// exponentially with the simulated time, so it is extrapolated to its target on a logarithmic scale.
#pragma once

#include <optional>
#include <vector>

namespace barywave {

class EndForecast {
 public:
  explicit EndForecast(double target) : target_(target) {}

  /// Takes note of the change at a simulated time. It may be called again and again with the same change.
  void add(double time, double change);

  /// The simulated time at which the change will reach its target. It is absent until the change has fallen.
  std::optional<double> end_time() const;

 private:
  struct Estimate {
    double time = 0;
    double change = 0;
  };

  double target_;
  std::vector<Estimate> estimates_;
};

}  // namespace barywave
