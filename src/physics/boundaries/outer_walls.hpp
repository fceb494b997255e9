#pragma once

#include <set>

#include "barywave/model/case.hpp"
#include "mesh/extrude.hpp"

/// What the absorbers that are built outside the model share.
namespace barywave {

using Wall = std::vector<Extruder::Side>;

/// The outer faces that a boundary has now, each once. `mesh` is the one that the extruder started from.
Wall outer_sides(const Boundary& boundary, const Mesh& mesh, const Extruder& extruder,
                 const std::string& where);

/// Those of some outer faces that lie in one plane with the first of them.
Wall next_wall(const Wall& sides, const LengthUnit& unit, const std::string& where);

/// The mean depth of the cells at a wall.
double cell_depth_at(const Wall& wall);

/// The numbers of the surfaces that do not run on through an absorber: those of ports and lumped parts.
std::set<int> ending_surfaces(const Case& description, const Mesh& mesh);

}  // namespace barywave
