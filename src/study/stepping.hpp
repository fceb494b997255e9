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
  std::function<void()> after_batch;
};

/// How far one drive has got.
struct Course {
  Recording recording;
  Ending ending;
  Ending::State state = Ending::State::running;
  double work = 0;  ///< more than its sources have done
  std::int64_t measured_at = 0;

  Course(const Bench& bench, const Drive& drive, const SpaceFacts& facts);
  void keep(Archive& archive) { archive(recording, ending, state, work, measured_at); }
};

/// The first courses, as many as the engine can step side by side. Those have one pulse.
std::span<Course> next_together(const Engine& engine, std::span<Course> courses);

/// Steps on until all of the courses have ended, or for the case's number of steps. The engine holds their
/// fields so far. Throws a RunError if the fields grow.
void excite(const Bench& bench, std::span<Course> courses);

}  // namespace barywave
