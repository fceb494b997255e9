#include "engine/dsi/lane_assignment.hpp"

#include <set>

#include "engine/dsi/forms.hpp"

namespace barywave {
namespace {

/// If no more than this many blocks of a layered group have some admittance, they are cheaper to update in
/// gathered packs, in spite of the gathers.
constexpr int rare_admittance_blocks = 3;

/// Likewise, up to this many nodes with coupled losses leave a layered group, so that the others can use the
/// much cheaper update of diagonal losses. The correction at a conductor's edge couples those of three
/// levels.
constexpr int most_gathered_coupled_nodes = 5;

/// A key that is equal for blocks that need the same sequence of operations. Negative values separate its
/// sections.
std::vector<int> block_structure_key(const Block& block) {
  std::vector<int> kind(block.incidence.begin(), block.incidence.end());
  kind.push_back(block.decay.size() > 0 ? -1 : -2);
  for (const auto& entry : block.weights) kind.push_back(entry.first);
  for (const Block::Stretch& stretch : block.stretches) {
    kind.push_back(-1 - stretch.axis);
    kind.insert(kind.end(), stretch.faces.begin(), stretch.faces.end());
  }
  return kind;
}

/// Sorts the largest blocks of a kind first.
struct BlockSortKey {
  int negated_edges;
  Eigen::Index negated_nonzeros;
  int number;

  // NOLINTNEXTLINE(modernize-use-nullptr): the check takes the implied zero for a pointer.
  auto operator<=>(const BlockSortKey&) const = default;
};

/// The number of whole groups, from `first` on, whose blocks all have the same size. It is at least 1.
int count_equal_groups(const std::vector<BlockSortKey>& keys, int first, int width) {
  const auto equals_first = [&](int other) {
    return other < count_of(keys) && keys[other].negated_edges == keys[first].negated_edges &&
           keys[other].negated_nonzeros == keys[first].negated_nonzeros;
  };
  int groups = 1;
  while (equals_first(first + (groups + 1) * width - 1)) ++groups;
  return groups;
}

/// Appends gathered groups for the blocks with the given `numbers`.
void assign_gathered_lanes(const std::vector<Block>& blocks, const std::vector<int>& numbers, int width,
                           std::vector<LaneAssignment>& packs) {
  std::map<std::vector<int>, std::vector<BlockSortKey>> kinds;
  for (const int number : numbers) {
    const Block& block = blocks[number];
    kinds[block_structure_key(block)].push_back(
        {-count_of(block.edges), -(block.response.array() != 0).count(), number});
  }
  for (auto& [kind, keys] : kinds) {
    std::ranges::sort(keys);
    // Neighbouring blocks share edges, so in one group their scatter-adds would wait for each other. Blocks
    // of equal size are therefore distributed over their groups round-robin.
    int first = 0;
    while (first < count_of(keys)) {
      const int groups = count_equal_groups(keys, first, width);
      packs.resize(packs.size() + groups, {std::vector<const Block*>(width, nullptr)});
      for (int k = 0; k < std::min(groups * width, count_of(keys) - first); ++k) {
        LaneAssignment& lanes = packs[packs.size() - groups + k % groups];
        const int number = keys[first + k].number;
        const int lane = k / groups;
        lanes.blocks[lane] = &blocks[number];
        lanes.members.emplace_back(number, lane);
      }
      first += groups * width;
    }
  }
}

/// The edges that any node of a layered group has, each as the slot that it has in lane 0. Edges that are
/// coupled to others come first.
std::vector<int> common_node_rows(const std::vector<Block>& blocks, const LaneAssignment& lanes) {
  std::vector<int> rows;
  for (const auto& [number, lane] : lanes.members) {
    for (const int slot : blocks[number].edges) rows.push_back(slot - lane);
  }
  std::ranges::sort(rows);
  rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
  std::set<int> coupled;
  for (const auto& [number, lane] : lanes.members) {
    for (int i = 0; i < count_of(blocks[number].edges); ++i) {
      if ((blocks[number].response.col(i).array() != 0).count() > 1)
        coupled.insert(blocks[number].edges[i] - lane);
    }
  }
  std::stable_partition(rows.begin(), rows.end(), [&](int row) { return coupled.contains(row); });
  return rows;
}

/// Gives the nodes of a layered group the same rows, with zeros for the edges that a node lacks. The two
/// instances of a node on the two sides of a metal sheet are merged into one block.
void align_node_rows(const std::vector<Block>& blocks, LaneAssignment& lanes,
                     std::deque<Block>& padded_blocks) {
  const std::vector<int> rows = common_node_rows(blocks, lanes);
  const Matrix zero = Matrix::Zero(count_of(rows), count_of(rows));
  std::vector<Block*> aligned(lanes.blocks.size(), nullptr);
  for (const auto& [number, lane] : lanes.members) {
    if (aligned[lane] == nullptr) {
      aligned[lane] = &padded_blocks.emplace_back();
      lanes.blocks[lane] = aligned[lane];
      for (const int row : rows) aligned[lane]->edges.push_back(row + lane);
    }
    std::vector<int> row_indices;
    for (const int slot : blocks[number].edges) row_indices.push_back(index_of(rows, slot - lane));
    const auto add = [&](const Matrix& from, Matrix& to) {
      if (from.size() == 0) return;
      if (to.size() == 0) to = zero;
      to(row_indices, row_indices) += from;
    };
    add(blocks[number].response, aligned[lane]->response);
    add(blocks[number].decay, aligned[lane]->decay);
    for (const auto& [admittance, weight] : blocks[number].weights)
      add(weight, aligned[lane]->weights[admittance]);
  }
}

/// Pads the first block with zero-valued loss, admittances and PML axes wherever another block has them.
void pad_first_block(LaneAssignment& lanes, std::deque<Block>& padded_blocks) {
  const Block*& first = lanes.blocks[lanes.members[0].second];
  Block& padded = padded_blocks.emplace_back(*first);
  const Matrix zero = Matrix::Zero(padded.response.rows(), padded.response.cols());
  for (const Block* block : lanes.blocks) {
    if (block == nullptr) continue;
    if (padded.decay.size() < block->decay.size()) padded.decay = zero;
    for (const auto& entry : block->weights) padded.weights.try_emplace(entry.first, zero);
    for (const Block::Stretch& stretch : block->stretches) {
      if (std::ranges::count(padded.stretches, stretch.axis, &Block::Stretch::axis) == 0)
        padded.stretches.push_back({stretch.axis, stretch.faces, {}});
    }
  }
  first = &padded;
}

/// Whether a block is a hexahedron with no faces but those at its first corner. An empty lane has no block.
bool holds_only_corner_faces(const Block* block) {
  if (block == nullptr) return true;
  constexpr int faces = cell_forms[brick_form].size;
  constexpr int other_faces = faces - cell_forms[brick_corner_form].size;
  return block->is_cell() && block->response.rows() == faces &&
         block->response.bottomRows(other_faces).isZero(0);
}

/// Whether a layered group has the structure of the pack `below`, and starts in the slots where that ends.
bool continues_column(const LaneAssignment& below, const LaneAssignment& group) {
  if (below.brick_corners != group.brick_corners || below.diagonal_losses != group.diagonal_losses)
    return false;
  const int lower_lane = below.members[0].second;
  const int upper_lane = group.members[0].second;
  const Block& lower = *below.blocks[lower_lane];
  const Block& upper = *group.blocks[upper_lane];
  // Segmented poles are arranged for the lanes of one group.
  if (group.diagonal_losses && !upper.weights.empty()) return false;
  const int layers_apart = count_of(below.blocks) + upper_lane - lower_lane;
  const int entry_step = (lower.is_cell() ? 2 : 1) * layers_apart;
  return std::ranges::equal(lower.edges, upper.edges, [&](int a, int b) { return b - a == entry_step; }) &&
         block_structure_key(lower) == block_structure_key(upper);
}

void append_layered_group(LaneAssignment& below, const LaneAssignment& group) {
  const int offset = count_of(below.blocks);
  below.blocks.insert(below.blocks.end(), group.blocks.begin(), group.blocks.end());
  for (const auto& [number, lane] : group.members) below.members.emplace_back(number, offset + lane);
}

/// The end of the range of blocks, from `first` on, whose places lie in one register of one column.
int end_of_layered_group(const std::vector<Block>& blocks, int first, int width) {
  int end = first + 1;
  while (end < count_of(blocks) && blocks[end].place >= 0 &&
         blocks[end].place / width == blocks[first].place / width)
    ++end;
  return end;
}

bool is_lossy_node(const Block* block) {
  return block != nullptr && !block->is_cell() && (block->decay.size() > 0 || !block->weights.empty());
}

bool has_coupled_losses(const Block* block) { return is_lossy_node(block) && !block->has_diagonal_losses; }

/// For each block of a layered group, whether it is cheaper to update in a gathered pack.
std::vector<bool> choose_gathered_blocks(std::span<const Block> group) {
  std::vector<bool> is_gathered;
  std::map<int, int> admittance_uses;
  for (const Block& block : group) {
    is_gathered.push_back(has_coupled_losses(&block));
    for (const auto& entry : block.weights) ++admittance_uses[entry.first];
  }
  if (std::ranges::count(is_gathered, true) <= most_gathered_coupled_nodes) return is_gathered;
  const auto is_rare = [&](const auto& entry) {
    return admittance_uses[entry.first] <= rare_admittance_blocks;
  };
  for (int k = 0; k < count_of(group); ++k) is_gathered[k] = std::ranges::any_of(group[k].weights, is_rare);
  return is_gathered;
}

}  // namespace

std::vector<LaneAssignment> assign_lanes(const std::vector<Block>& blocks, int width,
                                         std::deque<Block>& padded_blocks) {
  std::vector<LaneAssignment> packs;
  std::vector<int> gathered;
  for (int first = 0, end = 0; first < count_of(blocks); first = end) {
    end = end_of_layered_group(blocks, first, width);
    const std::vector<bool> is_gathered =
        choose_gathered_blocks(std::span(blocks).subspan(first, end - first));
    LaneAssignment lanes{{}, true};
    for (int number = first; number < end; ++number) {
      const Block& block = blocks[number];
      if (block.edges.empty()) continue;
      if (block.place < 0 || is_gathered[number - first]) {
        gathered.push_back(number);
        continue;
      }
      lanes.blocks.resize(width, nullptr);
      lanes.blocks[block.place % width] = &block;
      lanes.members.emplace_back(number, block.place % width);
    }
    if (lanes.members.empty()) continue;
    const auto block_of = [&](const auto& member) { return &blocks[member.first]; };
    lanes.diagonal_losses = std::ranges::any_of(lanes.members, is_lossy_node, block_of) &&
                            std::ranges::none_of(lanes.members, has_coupled_losses, block_of);
    if (!blocks[first].is_cell()) align_node_rows(blocks, lanes, padded_blocks);
    pad_first_block(lanes, padded_blocks);
    lanes.brick_corners = std::ranges::all_of(lanes.blocks, holds_only_corner_faces);
    if (!packs.empty() && continues_column(packs.back(), lanes)) {
      append_layered_group(packs.back(), lanes);
    } else {
      packs.push_back(std::move(lanes));
    }
  }
  assign_gathered_lanes(blocks, gathered, width, packs);
  return packs;
}

}  // namespace barywave
