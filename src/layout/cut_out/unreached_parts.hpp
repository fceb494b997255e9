// Removes the parts of a cut-out that the fields do not reach, or hardly.
#pragma once

#include "layout/cut_out/cut_out.hpp"

namespace barywave {

/// Whether a layer is one plane without holes over the whole board.
bool is_solid_plane(const MetalLayer& layer, const CutOut& cut);

/// Removes everything beyond the first solid plane above the layer `highest` and below the layer `lowest`,
/// which bear the signal terminals of the ports. A plane that lets fields of this `frequency` through does
/// not count. Does nothing if fields can pass around an edge of the board.
void remove_shielded_layers(CutOut& cut, int highest, int lowest, double frequency, LayoutContext& context);

/// Removes the ends of other lines that the region happens to cut, if they lie close over the ground and far
/// from all other metal. Conductors at the `kept` points stay.
void remove_passing_lines(CutOut& cut, const std::vector<Vec2>& kept, LayoutContext& context);

/// Removes each pad of a ground via that joins nothing, and lies alone over a plane which that via joins.
/// The via then ends on its outermost remaining layer. The pads at the `kept` points stay.
void remove_unused_ground_pads(CutOut& cut, const std::vector<Vec2>& kept, LayoutContext& context);

}  // namespace barywave
