// Chooses the lines of the Cartesian grid from the model's geometry, the wavelength and the [grid] settings.
#pragma once

#include "barywave/model/case.hpp"
#include "grid/boundary_triangles.hpp"

namespace barywave {

/// In a model with these bounds, coordinates that differ by less than this are equal but for rounding.
double coordinate_tolerance(const Box& bounds);

/// Along each axis, uses the lines that the settings list, if any. Otherwise it puts a line on every flat
/// surface that is normal to the axis and along the straight rims of such surfaces, with graded cells
/// between. `max_frequency` is in hertz. Each of the `refinements` (the key mesh.refine) halves every cell.
GridLines choose_lines(const GridSettings& settings, const std::vector<Wire>& wires, double max_frequency,
                       int refinements, const Domain& domain);

/// Adds the lines of the layers of each PML, which must start at a side of the grid.
GridLines with_pml_lines(GridLines lines, const std::vector<PmlRegion>& pml_regions);

}  // namespace barywave
