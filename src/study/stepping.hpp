#pragma once

#include "barywave/study/run.hpp"
#include "study/ending.hpp"
#include "study/listeners.hpp"

namespace barywave {

Pace choose_pace(const Case& description, const Rig& rig, double time_step);

/// What is needed to run any of a case's drives.
struct Bench {
  const Case& description;
  const RunOptions& options;
  const Rig& rig;
  Pace pace;
  Engine& engine;
  std::vector<Listener*> listeners;
};

struct Outcome {
  Recording recording;
  Ending::State state;
};

/// Steps from rest until `ending` says stop, or for the case's number of steps. Throws a RunError if the
/// fields grow.
Outcome excite(const Bench& bench, const Drive& drive, Ending& ending);

}  // namespace barywave
