// Decides which cells or nodes share a SIMD register in the DSI kernel. Blocks of one column of an extruded
// mesh go into layered packs, and all others are grouped by their sparsity patterns. See kernel.hpp for the
// terms.
#pragma once

#include <deque>

#include "engine/dsi/scheme.hpp"

namespace barywave {

/// The blocks of one group of a gathered pack, or of all groups of a layered pack.
struct LaneAssignment {
  /// The block in each lane, or null for an empty lane. The first block has the most edges, and has every
  /// admittance and PML axis that any other has, so it defines the structure of the pack.
  std::vector<const Block*> blocks;
  bool layered = false;
  std::vector<std::pair<int, int>> members{};  ///< each block's index in the batch, and its lane
  /// For layered cells: they are bricks that hold only the faces at their first corners (see
  /// face_holders.hpp).
  bool brick_corners = false;
  /// For layered nodes: some have loss or poles, and all have `Block::has_diagonal_losses`.
  bool diagonal_losses = false;
};

/// Assigns a batch of blocks to lanes, with `width` blocks in a group. Blocks with a `place` must be sorted
/// by it. The result points into `blocks`, and into `padded_blocks`, to which this adds blocks that it has
/// padded with zeros.
std::vector<LaneAssignment> assign_lanes(const std::vector<Block>& blocks, int width,
                                         std::deque<Block>& padded_blocks);

}  // namespace barywave
