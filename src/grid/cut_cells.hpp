#pragma once

#include "barywave/model/case.hpp"
#include "grid/boundary_triangles.hpp"

namespace barywave {

/// An edge with less of its length free than this is on the metal.
constexpr double least_free_length = 1e-3;

/// Gives each of the grid's `cut_cells` the medium of its free part, and its edges their free lengths. With
/// `Conformal::area`, its faces get their free areas too.
/// `lossy` has the sheet of each cell that a lossy wall cuts; its impedance goes to that cell's faces.
void cut_cells(const RayCaster& caster, Conformal treatment,
               const std::unordered_map<int, const Sheet*>& lossy, Grid& grid,
               std::map<int, const BoundaryTriangle*>& sheets);

/// A face with little area and long edges would shorten the time step without bound. Each such face takes
/// area from its neighbours in its plane. H is continuous there, so the magnetic energy changes only at the
/// next order, and the scheme stays of second order, diagonal and conservative.
void enlarge_small_faces(Grid& grid);

/// The faces of the grid that conducting sheets have gone to.
using SheetFaces = std::map<int, const BoundaryTriangle*>;

/// Records a wall or a sheet of the model in a face of the grid, and puts that face's edges on metal if it
/// is. The edges of the grid's `rim_faces` are left to `cut_sheets`.
void add_wall(const BoundaryTriangle& facet, const GridItem& face, Grid& grid, SheetFaces& sheets);

/// Loads the edges of those faces, once their free lengths and areas are known.
void load_sheets(const RayCaster& caster, const SheetFaces& sheets, Grid& grid);

}  // namespace barywave
