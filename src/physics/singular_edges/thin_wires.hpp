#pragma once

#include "grid/grid.hpp"
#include "physics/singular_edges/sharp_edges.hpp"
#include "physics/space/space.hpp"

/// A thin wire is a chain of metal edges. The cells around it are corrected as those at a sharp edge are, so
/// that they hold the energy of a wire of its radius.
namespace barywave {

/// Puts the edges along the domain's wires on metal, but for their gaps. Throws an InputError where the mesh
/// has none there.
void lay_wires(const Case& description, Domain& domain);
void lay_wires(const Case& description, Grid& grid);

/// Those of the domain's wires that lie on its edges, gaps included.
std::vector<SharpEdge> wire_edges(const Domain& domain);

/// The cells just beyond the free ends of a wire's crease. The node there stands for half an edge of wire,
/// whose charge the cells beside it hold already. Left as they are, these would lengthen the wire by most of
/// a cell.
std::vector<Cell> cells_beyond_ends(const Domain& domain, const SharpEdge& sharp_edge);

/// The voltage across a wire's gap: that of the end which `direction` points to, over the other's.
Stencil gap_stencil(const Space& space, const Wire& wire, const Vec3& direction, const std::string& where);

}  // namespace barywave
