// Numbers the edges of a mesh for the DSI kernel, and partitions its cells and nodes among MPI ranks and
// threads. An edge's slot is its position in the kernel's edge arrays. A part is one thread's subdomain.
#pragma once

#include "engine/dsi/layers.hpp"
#include "hodge/symmetric.hpp"

namespace barywave {

/// The part that updates each cell and node, or -1 for those that are left out. Thread t of rank r has the
/// part r * threads + t.
struct WorkPartition {
  int threads = 1;
  Table<Cell, int> cells;
  Table<Node, int> nodes;
  /// Pairs (slot, part) of slots that a part must hold although none of its cells or nodes touches them.
  std::vector<std::pair<int, int>> extra_slots{};
};

/// The slot of each edge, and the MPI rank of each cell and node. The domain must outlive it.
class DsiLayout {
 public:
  /// An extruded mesh is stored in layers if its cells fill at least the fraction `min_filling` of the SIMD
  /// lanes. A value above 1 turns layers off.
  explicit DsiLayout(const Domain& domain, double min_filling = 0.25);

  const Domain& domain() const { return domain_; }
  const Mesh& mesh() const { return domain_.mesh; }
  /// Null unless the mesh is stored in layers.
  const Layers* layers() const { return layers_ ? &*layers_ : nullptr; }

  /// The global slot of an edge, with a negative sign if the stored value has the opposite direction. With
  /// layers it is the edge's place. Otherwise the edges are numbered in the order in which the cells first
  /// touch them.
  Signed<int> slot(int edge) const { return (layers_ ? layers_->edges : slots_)[edge]; }
  int slot_count() const { return slot_count_; }

  /// The cells and nodes of this rank, for which it needs the material operators.
  Subset own() const;
  int rank_of(Cell cell) const { return cell_ranks_.empty() ? 0 : cell_ranks_[cell]; }
  int rank_of(Node node) const { return node_ranks_.empty() ? 0 : node_ranks_[node]; }

  /// The number of threads per rank that have enough work to outweigh the cost of their barriers.
  int useful_threads() const;

  /// Divides each rank's `wanted` cells and nodes among its threads, in contiguous ranges of equal size. With
  /// `whole_columns`, a column of a layered mesh is never split.
  WorkPartition partition(int threads, bool whole_columns, const Subset& wanted = {}) const;

 private:
  void choose_ranks();

  const Domain& domain_;
  std::optional<Layers> layers_;
  std::vector<Signed<int>> slots_;
  int slot_count_ = 0;
  Table<Cell, int> cell_ranks_;
  Table<Node, int> node_ranks_;
};

}  // namespace barywave
