// Thin wires, whose radius is much smaller than a cell. A wire is a chain of metal edges. The cells around it
// are corrected like those at a sharp edge, so that they hold the energy of a wire of the true radius.
#pragma once

#include "grid/grid.hpp"
#include "model/key_location.hpp"
#include "physics/singular_edges/sharp_edges.hpp"
#include "physics/space/space.hpp"

namespace barywave {

/// Makes the edges along the wires metal, except in their gaps. Throws an InputError for a wire that does not
/// run along edges of the mesh or the grid.
void lay_wires(const std::vector<Wire>& wires, const KeyLocator& locate, Domain& domain);
void lay_wires(const std::vector<Wire>& wires, const KeyLocator& locate, Grid& grid);

/// The chain of mesh edges along each of the domain's wires, including its gap. A wire on no edge is left
/// out.
std::vector<SharpEdge> wire_edges(const Domain& domain);

/// The cells just beyond the free ends of a wire. The node at an end stands for half an edge of wire, whose
/// charge the cells beside the wire already hold. Uncorrected, the cells beyond would lengthen the wire by
/// most of a cell.
std::vector<Cell> cells_beyond_ends(const Domain& domain, const SharpEdge& sharp_edge);

/// The stencil for the voltage across a wire's gap: the potential of the end that the unit vector `direction`
/// points to, minus that of the other end. `where` starts the message of an InputError.
Stencil gap_stencil(const Space& space, const Wire& wire, const Vec3& direction, const std::string& where);

}  // namespace barywave
