// Relates a mesh's facets to the true surfaces that they approximate. On entry to each function, a facet's
// patch id is the tag of its surface.
#pragma once

#include <map>

#include "mesh/elements.hpp"

namespace barywave {

/// Marks the patches whose facets are all parallel as flat.
void mark_flat_patches(Elements& elements);

/// Projects the nodes that refinement has added to curved facets onto the open model's exact surfaces. They
/// are those numbered `first_new` or higher.
/// `metres` is the length of the model's unit.
void snap_to_cad(Elements& elements, Node first_new, double metres);

/// Gives one patch id to surfaces of the open model that meet tangentially, so that the line between them is
/// not taken for a sharp edge.
/// `smooth_angles` has, by their tags, the surfaces that count as tangent up to a larger angle, in radians.
void join_tangent_patches(Elements& elements, const std::map<int, double>& smooth_angles);

}  // namespace barywave
