// Where the faces of two parts cross, or nearly meet, they leave steps and wedges that are much smaller than
// any cell, and whose slivers would set the time step. This removes those slivers by collapsing edges,
// and by sliding nodes within flat surfaces.
#pragma once

#include <set>

#include "mesh/elements.hpp"

namespace barywave {

/// Works on the tetrahedra that are thinner than `detail`, in metres, and moves no surface by more than that.
/// No surfaces are joined or parted, outer faces without a name stay in their planes, and the nodes of the
/// `fixed_patches` stay as they are. Every wall and interface must have facets. Returns the largest move.
double collapse_slivers(Elements& elements, double detail, const std::set<int>& fixed_patches);

}  // namespace barywave
