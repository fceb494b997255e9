// Finds the edges of an extruded mesh whose two halves can be updated as one.
//
// The DSI scheme gives each node the halves of its edges, and an edge's voltage is the sum over its two
// halves. Where edges meet at right angles, as on bricks and along the axis of prisms, a half edge is coupled
// to no other. If the two halves also have the same losses and poles in proportion to their capacitances,
// they hold the same charge at all times, and act as two admittances in series. One node then updates the
// whole edge, as in the Yee scheme, which halves the work and the state.
#pragma once

#include "hodge/symmetric.hpp"

namespace barywave {

/// For each edge whose halves can be joined, the fraction of its voltage that lies across the half at its
/// first node. For all other edges, and those with a node for which `operators` has no matrix, it is zero.
std::vector<double> half_edge_voltage_fractions(const Mesh& mesh, const SymmetricOperators& operators);

}  // namespace barywave
