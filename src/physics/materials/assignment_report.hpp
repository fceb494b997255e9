// Tells the user what each region and surface of the mesh became, and what was assumed for the parts that the
// case does not list. Both functions append to the `roles` and `notes` of an AssignedModel.
#pragma once

#include "physics/boundaries/surface_roles.hpp"
#include "physics/materials/assignment.hpp"

namespace barywave {

/// `medium_of` gives each cell's index in `descriptions`, where 0 is vacuum.
void report_region_materials(const Mesh& mesh, const Table<Cell, int>& medium_of,
                             const std::vector<std::string>& descriptions, AssignedModel& model);

/// The outer faces of the `pml_regions` were not drawn by the user, and do not count as unlisted.
void report_surface_roles(const Mesh& mesh, const Table<Face, const SurfaceRole*>& role_of,
                          const std::vector<PmlRegion>& pml_regions, AssignedModel& model);

}  // namespace barywave
