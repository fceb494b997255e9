#pragma once

#include "engine/dsi/layers.hpp"
#include "hodge/symmetric.hpp"

namespace barywave {

/// Which of some cells and nodes each part steps; -1 for those that take no part. A part is one thread's
/// share, and rank r has the parts from r * threads on.
struct WorkPartition {
  int threads = 1;
  Table<Cell, int> cells;
  Table<Node, int> nodes;
  std::vector<std::pair<int, int>>
      extra{};  ///< slots that a part holds though it steps nothing there, and that part
};

/// Where the kernel keeps a mesh's edges, and which rank has each cell and node. It refers to the domain.
class DsiLayout {
 public:
  /// Layers are used where they fill at least this share of the lanes.
  explicit DsiLayout(const Domain& domain, double least_filling = 0.25);

  const Domain& domain() const { return domain_; }
  const Mesh& mesh() const { return domain_.mesh; }
  const Layers* layers() const { return layers_ ? &*layers_ : nullptr; }

  /// In columns, or else in the order in which the cells meet the edges.
  Signed<int> slot(int edge) const { return (layers_ ? layers_->edges : slots_)[edge]; }
  int slot_count() const { return slot_count_; }

  /// What this rank needs of the operators.
  Subset own() const;
  int rank_of(Cell cell) const { return cell_ranks_.empty() ? 0 : cell_ranks_[cell]; }
  int rank_of(Node node) const { return node_ranks_.empty() ? 0 : node_ranks_[node]; }

  /// How many threads of each rank are worth their meeting at barriers.
  int useful_threads() const;

  /// Divides each rank's cells and nodes among its threads, in slabs; with `whole_columns`, between columns.
  WorkPartition shares(int threads, bool whole_columns, const Subset& wanted = {}) const;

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
