#include "engine/dsi/layout.hpp"

#include <omp.h>

#include "core/mpi.hpp"
#include "mesh/graph.hpp"

namespace barywave {
namespace {

/// Columns are padded for the widest register (16 floats), so the layout is the same on every processor.
constexpr int widest_register_lanes = 16;

/// With fewer cells than this, a thread is not worth its barriers. Layered cells are cheaper to update.
constexpr int min_gathered_cells_per_thread = 1000;
constexpr int min_layered_cells_per_thread = 3000;

/// Returns the part of each of `count` cells or nodes. The threads of a rank receive equal numbers of them in
/// the order of their keys, and those with the same key stay together.
template <class Id, class KeyOf, class RankOf>
Table<Id, int> split_among_threads(int count, int threads, const KeyOf& key_of, const RankOf& rank_of,
                                   const std::function<bool(Id)>& wanted) {
  const IdRange<Id> ids{count};
  int keys = 0;
  for (const Id id : ids) keys = std::max(keys, key_of(id) + 1);
  const auto by_key = group_by<int, Id>(keys, [&](const auto& emit) {
    for (const Id id : ids) {
      if (!wanted || wanted(id)) emit(key_of(id), id);
    }
  });
  std::vector<std::int64_t> totals(rank_count(), 0);
  std::vector<std::int64_t> assigned(rank_count(), 0);
  for (const Id id : by_key.values()) ++totals[rank_of(id)];
  Table<Id, int> parts(count, -1);
  for (const int key : by_key.ids()) {
    if (by_key[key].empty()) continue;
    const int rank = rank_of(by_key[key][0]);
    for (const Id id : by_key[key])
      parts[id] = rank * threads + static_cast<int>(threads * assigned[rank] / totals[rank]);
    assigned[rank] += count_of(by_key[key]);
  }
  return parts;
}

}  // namespace

DsiLayout::DsiLayout(const Domain& domain, double min_filling)
    : domain_(domain), layers_(min_filling > 1 ? std::nullopt : find_layers(domain, widest_register_lanes)) {
  if (layers_ && layers_->filling < min_filling) layers_.reset();
  if (layers_) {
    const int last_place = std::ranges::max(layers_->edges, {}, &Signed<int>::id).id();
    slot_count_ = (last_place / layers_->stride + 1) * layers_->stride;
  } else {
    std::vector<bool> numbered(mesh().edge_nodes.size(), false);
    slots_.resize(numbered.size());
    for (const Signed<Face> face : mesh().cell_faces.values()) {
      for (const Signed<Edge> edge : mesh().face_edges[face.id()]) {
        const int index = to_int(edge.id());
        if (numbered[index]) continue;
        numbered[index] = true;
        slots_[index] = {slot_count_, 1};
        ++slot_count_;
      }
    }
  }
  if (rank_count() > 1) choose_ranks();
}

/// Partitions the graph of the nodes, or of their columns in a layered mesh, weighted by their numbers of
/// cells. A cell goes to the rank of its lowest-numbered graph vertex.
void DsiLayout::choose_ranks() {
  const auto vertex = [&](Node node) {
    return layers_ ? layers_->nodes[node] / layers_->stride : to_int(node);
  };
  std::vector<int> weights;
  for (const Node node : mesh().nodes()) {
    weights.resize(std::max(count_of(weights), vertex(node) + 1), 0);
    weights[vertex(node)] += count_of(mesh().node_cells[node]);
  }
  Links links;
  for (const auto& [a, b] : mesh().edge_nodes) {
    if (vertex(a) != vertex(b))
      links.emplace_back(std::min(vertex(a), vertex(b)), std::max(vertex(a), vertex(b)));
  }
  std::ranges::sort(links);
  links.erase(std::unique(links.begin(), links.end()), links.end());
  const std::vector<int> ranks = partition_graph(weights, links, rank_count());
  for (const Node node : mesh().nodes()) node_ranks_.add(ranks[vertex(node)]);
  for (const Cell cell : mesh().cells())
    cell_ranks_.add(node_ranks_[std::ranges::min(mesh().cell_nodes[cell], {}, vertex)]);
}

Subset DsiLayout::own() const {
  if (rank_count() == 1) return {};
  return {[this](Cell cell) { return rank_of(cell) == own_rank(); },
          [this](Node node) { return rank_of(node) == own_rank(); }};
}

int DsiLayout::useful_threads() const {
  const int min_cells = layers_ ? min_layered_cells_per_thread : min_gathered_cells_per_thread;
  return min_over_ranks(
      std::clamp(count_of(mesh().shapes) / (min_cells * rank_count()), 1, omp_get_max_threads()));
}

WorkPartition DsiLayout::partition(int threads, bool whole_columns, const Subset& wanted) const {
  const Layers* columns = whole_columns ? layers() : nullptr;
  const auto rank = [&](auto id) { return rank_of(id); };
  const auto cell_key = [&](Cell cell) {
    return columns != nullptr ? columns->cells[cell] / columns->stride : to_int(cell);
  };
  const auto node_key = [&](Node node) {
    return columns != nullptr ? columns->nodes[node] / columns->stride : to_int(node);
  };
  return {threads, split_among_threads(count_of(mesh().shapes), threads, cell_key, rank, wanted.cells),
          split_among_threads(count_of(mesh().points), threads, node_key, rank, wanted.nodes)};
}

}  // namespace barywave
