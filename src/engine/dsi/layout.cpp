#include "engine/dsi/layout.hpp"

#include <omp.h>

#include "core/mpi.hpp"
#include "mesh/graph.hpp"

namespace barywave {
namespace {

/// Items with one key stay together, and each rank's threads get equal numbers in the order of the keys.
template <class Id, class KeyOf, class RankOf>
Table<Id, int> in_slabs(int count, int threads, const KeyOf& key_of, const RankOf& rank_of,
                        const std::function<bool(Id)>& wanted) {
  const IdRange<Id> ids{count};
  int keys = 0;
  for (const Id id : ids) keys = std::max(keys, key_of(id) + 1);
  const auto by_key = group_by<int, Id>(keys, [&](const auto& emit) {
    for (const Id id : ids) {
      if (!wanted || wanted(id)) emit(key_of(id), id);
    }
  });
  std::vector<std::int64_t> totals(rank_count(), 0), given = totals;
  for (const Id id : by_key.values()) ++totals[rank_of(id)];
  Table<Id, int> parts(count, -1);
  for (const int key : by_key.ids()) {
    if (by_key[key].empty()) continue;
    const int rank = rank_of(by_key[key][0]);
    for (const Id id : by_key[key])
      parts[id] = rank * threads + static_cast<int>(threads * given[rank] / totals[rank]);
    given[rank] += count_of(by_key[key]);
  }
  return parts;
}

}  // namespace

DsiLayout::DsiLayout(const Domain& domain, double least_filling)
    : domain_(domain), layers_(least_filling > 1 ? std::nullopt : find_layers(domain, 16)) {
  if (layers_ && layers_->filling < least_filling) layers_.reset();
  if (layers_) {
    slot_count_ =
        (std::ranges::max(layers_->edges, {}, &Signed<int>::id).id() / layers_->stride + 1) * layers_->stride;
  } else {
    std::vector<bool> met(mesh().edge_nodes.size(), false);
    slots_.resize(met.size());
    for (const Signed<Face> face : mesh().cell_faces.values()) {
      for (const Signed<Edge> edge : mesh().face_edges[face.id()]) {
        if (!met[to_int(edge.id())]) slots_[to_int(edge.id())] = {slot_count_++, 1};
        met[to_int(edge.id())] = true;
      }
    }
  }
  if (rank_count() > 1) choose_ranks();
}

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
  const std::vector<int> ranks = balanced_parts(weights, links, rank_count());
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
  const int least_cells = layers_ ? 3000 : 1000;
  return least_over_ranks(
      std::clamp(count_of(mesh().shapes) / (least_cells * rank_count()), 1, omp_get_max_threads()));
}

WorkPartition DsiLayout::shares(int threads, bool whole_columns, const Subset& wanted) const {
  const Layers* columns = whole_columns ? layers() : nullptr;
  const auto rank = [&](auto id) { return rank_of(id); };
  return {threads,
          in_slabs(
              count_of(mesh().shapes), threads,
              [&](Cell cell) {
                return columns != nullptr ? columns->cells[cell] / columns->stride : to_int(cell);
              },
              rank, wanted.cells),
          in_slabs(
              count_of(mesh().points), threads,
              [&](Node node) {
                return columns != nullptr ? columns->nodes[node] / columns->stride : to_int(node);
              },
              rank, wanted.nodes)};
}

}  // namespace barywave
