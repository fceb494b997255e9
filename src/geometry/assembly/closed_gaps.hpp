// Parts from files touch imperfectly. Boolean operations close the gaps and overlaps that are under a
// tolerance; this chooses that tolerance, and tells the user what it changes.
#pragma once

#include "core/units.hpp"
#include "geometry/shapes/bodies.hpp"

namespace barywave {

/// In the model's unit; zero for a model without parts from files.
double default_tolerance(const std::vector<Body>& bodies);

/// A note for each pair of bodies whose faces are within the tolerance without coinciding, or just beyond it.
/// The bodies must not have been split into fragments yet.
std::vector<std::string> notes_on_gaps(const std::vector<Body>& bodies, double tolerance,
                                       const LengthUnit& unit);

}  // namespace barywave
