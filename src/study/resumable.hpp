#pragma once

#include "study/stepping.hpp"
#include "study/workspace.hpp"

namespace barywave {

/// Where a run is kept in a checkpoint, and what it must be to go on from there.
struct Berth {
  Workspace& workspace;
  std::string name;
  std::string case_text;
  std::string mesh;
};

/// Takes all the courses to their ends, from the checkpoint if it has this run. Returns the seconds that this
/// has taken, in all sittings.
double step_all(Bench bench, std::vector<Course>& courses, const Berth& berth);

}  // namespace barywave
