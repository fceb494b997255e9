#pragma once

#include "barywave/model/case.hpp"
#include "grid/boundary_triangles.hpp"

namespace barywave {

/// Coordinates that differ by less than this are one, rounded differently.
double rounding_slack(const Box& bounds);

/// The case's own lines, or else lines on every flat face of the skin and along their straight rims, with
/// graded cells between. Each level of mesh.refine halves every cell.
GridLines choose_lines(const Case& description, const Domain& domain);

/// With the layers of the slabs, each of which starts at a side.
GridLines with_pml_lines(GridLines lines, const std::vector<PmlRegion>& pml_regions);

}  // namespace barywave
