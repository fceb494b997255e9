#pragma once

#include "geometry/load.hpp"
#include "solver/discretisation/discretisation.hpp"
#include "solver/recording.hpp"

namespace barywave {

/// Sets the number of threads while it lives.
class ThreadCount {
 public:
  explicit ThreadCount(int threads);
  ThreadCount(const ThreadCount&) = delete;
  ThreadCount& operator=(const ThreadCount&) = delete;
  ~ThreadCount();

 private:
  int before_;
};

/// A case made ready for its engine.
struct Setup {
  Case resolved;  ///< with the pulse that was chosen
  std::vector<Comparison> expected;
  std::unique_ptr<Discretisation> discretisation;
  Instrumentation rig;
  SamplingSchedule pace;
  double meshing_seconds = 0;
  Curves curves = Curves::none;
  std::string mesh{};  ///< its fingerprint
};

Setup set_up(const Case& description, const RunOptions& options);

}  // namespace barywave
