#pragma once

#include <chrono>

namespace barywave {

class Stopwatch {
 public:
  double seconds() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

/// Bytes that this process may use: the machine's memory, or its control group's limit where that is less.
double usable_memory();

/// The most bytes that this process has held at once.
double peak_memory();

}  // namespace barywave
