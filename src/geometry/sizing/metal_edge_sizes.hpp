// Sizes the tetrahedra of an assembly. A part from a CAD file has many curves that matter little to the
// fields, so only the convex edges of metal get small cells, and only as far as a gap beside them needs.
// Lengths are in the model's unit.
#pragma once

#include "geometry/shapes/solid_fragments.hpp"
#include "geometry/sizing/sizing.hpp"

namespace barywave {

/// Gives Gmsh the size field. The model must hold only these fragments, and `board` are the layered bodies.
/// Returns the smallest cell size that it asks for.
double size_assembly(const std::vector<Body>& bodies, const BodyIndices& board,
                     const SolidFragments& fragments, const CellSizer& sizer, double largest);

}  // namespace barywave
