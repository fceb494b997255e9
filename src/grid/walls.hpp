// Puts the model's walls and sheets on whole faces of the grid, which makes a staircase of those that are
// slanted or curved, and gives the edges of lossy and resistive sheets their admittance.
#pragma once

#include "grid/ray_caster.hpp"
#include "grid/topology_check.hpp"

namespace barywave {

/// The faces of the grid that carry a surface admittance, by id, each with the triangle that it comes from.
using SheetFaces = std::map<int, const BoundaryTriangle*>;

struct PlacedWalls {
  SheetFaces sheet_faces;
  /// The cells that a magnetic wall of zero thickness passes through, each with the axis along which it is
  /// met.
  std::vector<GridItem> magnetic_sheets;
};

/// Puts each wall that lies between the centres of two cells on the face between them, unless a cut cell
/// represents it more accurately. `grid_warnings` receives metal and gaps that are thinner than a cell.
PlacedWalls place_walls(const RayCaster& caster, Grid& grid, GridWarnings& grid_warnings);

/// Records a wall or a sheet of the model on one face of the grid. If it is metal, the edges of the face
/// become metal too, except on the grid's `rim_faces`, whose edges `cut_sheets` sets.
void add_wall(const BoundaryTriangle& triangle, const GridItem& face, Grid& grid, SheetFaces& sheet_faces);

/// Turns the edges of lossy metal that lie in a TEM port into perfect metal. See `Domain::contact_faces`.
void make_port_contacts(const std::unordered_set<Face>& contact_faces, Grid& grid);

/// Adds `area` square metres of a sheet to an edge's `Grid::odd_loadings`, if the sheet has an odd
/// admittance.
void add_odd_loading(const GridItem& edge, int normal, const Sheet& sheet, double area, Grid& grid);

/// Adds the admittance of the sheets to the edges of their faces. The free lengths and areas must be known.
void add_sheet_loadings(const RayCaster& caster, const SheetFaces& sheet_faces, Grid& grid);

}  // namespace barywave
