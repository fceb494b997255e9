// Measurements of elapsed time and of memory.
#pragma once

#include <chrono>

namespace barywave {

/// Measures the wall-clock time since its construction.
class Stopwatch {
 public:
  double seconds() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

/// The memory that this process may use, in bytes: the physical memory, or the limit of the Linux control
/// group (as in a container) if that is lower.
double usable_memory();

/// The peak resident memory of this process so far, in bytes.
double peak_memory();

}  // namespace barywave
