// The sharp-edge correction on the Yee grid, for those rims (free edges) of flat metal sheets that do not lie
// on the grid's lines.
//
// Near a thin rim the electric and the magnetic potential are the real and the imaginary part of
// sqrt(d + j z), where d is the distance beyond the rim and z the height above the sheet (Meixner, IEEE
// Transactions on Antennas and Propagation 20, 1972). Each edge and face next to the rim is given the ratio
// of flux to potential difference that this field has there. The field then satisfies the grid's equations,
// at any angle and position of the rim and in cells of any shape. All factors are positive, so the scheme
// conserves energy.
#pragma once

#include <optional>
#include <string>

#include "grid/sheet_rims.hpp"
#include "physics/singular_edges/sharp_edges.hpp"

namespace barywave {

/// Scales the grid's coefficients near the rims, and returns the number of grid faces that corrected rims
/// cross. `ignored` applies to the faces of the mesh from which the grid was made.
int correct_grid_rims(const SheetRims& rims, const FaceFilter& ignored, Grid& grid);

/// That correction is for thin rims. Returns a warning if the metal at a rim between the lines is so thick
/// that the difference can matter. `source` is the mesh from which the grid was made.
std::optional<std::string> thick_cut_rim_warning(const SheetRims& rims, const Domain& source,
                                                 const Grid& grid);

}  // namespace barywave
