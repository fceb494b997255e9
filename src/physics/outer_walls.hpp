#pragma once

#include <set>

#include "barywave/model/case.hpp"
#include "mesh/dual.hpp"

/// What the absorbers that are built outside the model share.
namespace barywave {

/// The outer faces of a surface that lie in one plane with the first of them.
std::vector<Face> next_wall(const Mesh& mesh, const Dual& dual, const Group<Face>& surface,
                            const std::string& where);

/// The mean depth of the cells at a wall.
double cell_depth_at(const Mesh& mesh, const Dual& dual, const std::vector<Face>& wall);

/// The numbers of the surfaces that do not run on through an absorber: those of ports and lumped parts.
std::set<int> ending_surfaces(const Case& description, const Mesh& mesh);

}  // namespace barywave
