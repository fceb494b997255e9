#include "engine/dsi/fields.hpp"

#include <cstring>
#include <set>

#include "core/parallel.hpp"

namespace barywave {
namespace {

/// Visits each edge of a cell once. Of the two faces of the cell that meet at an edge, exactly one traverses
/// it forwards.
template <class Visit>
void for_each_edge_of_cell(const Mesh& mesh, Cell cell, const Visit& visit) {
  for (const Signed<Face> face : mesh.cell_faces[cell]) {
    for (const Signed<Edge> edge : mesh.face_edges[face.id()]) {
      if (edge.sign() == face.sign()) visit(edge.id());
    }
  }
}

/// Calls `body(width)`, with a compile-time constant for the widths of single slots, where a run-time loop
/// would be mostly overhead.
template <class Body>
void with_constant_width(int width, const Body& body) {
  if (width == 1) return body(std::integral_constant<int, 1>());
  if (width == 2) return body(std::integral_constant<int, 2>());
  if (width == 4) return body(std::integral_constant<int, 4>());
  body(width);
}

/// Which parts, of all ranks, hold each chunk of slots.
struct ChunkHolders {
  std::vector<int> first;                         ///< one holder of each chunk, or -1 if it has none
  std::unordered_map<int, std::set<int>> shared;  ///< all holders of the chunks that have several
};

ChunkHolders find_chunk_holders(const DsiLayout& layout, const WorkPartition& partition, int chunk_size) {
  const Mesh& mesh = layout.mesh();
  ChunkHolders holders{std::vector<int>(layout.slot_count() / chunk_size, -1), {}};
  const auto hold = [&](int slot, int part) {
    int& first = holders.first[slot / chunk_size];
    if (first < 0) first = part;
    if (part >= 0 && first != part) holders.shared[slot / chunk_size].insert({first, part});
  };
  const auto slot_of = [&](Edge edge) { return layout.slot(to_int(edge)).id(); };
  for (const Cell cell : mesh.cells()) {
    if (partition.cells[cell] >= 0)
      for_each_edge_of_cell(mesh, cell, [&](Edge edge) { hold(slot_of(edge), partition.cells[cell]); });
  }
  for (const Edge edge : mesh.edges()) {
    for (const Node node : mesh.edge_nodes[edge]) hold(slot_of(edge), partition.nodes[node]);
  }
  for (const auto& [slot, part] : partition.extra_slots) hold(slot, part);
  return holders;
}

/// Lists the cells or nodes that `owners` gives to a part, as the border and the interior of a stage's plan.
/// `places` is null unless the mesh is layered, in which case the lists are sorted by place.
template <class Plan, class Id, class OnBorder>
void list_stage_blocks(Plan& plan, int part, const Table<Id, int>& owners, const Table<Id, int>* places,
                       int column_size, const OnBorder& on_border) {
  for (const Id id : IdRange<Id>{count_of(owners)}) {
    if (owners[id] != part) continue;
    std::vector<int>& list = rank_count() > 1 && on_border(id) ? plan.border : plan.interior;
    list.push_back(to_int(id));
  }
  if (places == nullptr) return;
  plan.column_of = [places, column_size](int id) { return (*places)[Id{id}] / column_size; };
  for (std::vector<int>* list : {&plan.border, &plan.interior})
    std::ranges::sort(*list, {}, [&](int id) { return std::pair((*places)[Id{id}], id); });
}

}  // namespace

template <class Real>
Fields<Real>::Fields(const BlockScheme& scheme, const WorkPartition& partition, int copies)
    : copies_(copies),
      chunk_size_(scheme.layers() != nullptr ? scheme.layers()->stride : 1),
      poles_(poles_of<Real>(scheme.operators().admittances, scheme.time_step())) {
  for (int thread = 0; thread < partition.threads; ++thread) {
    parts_.push_back(std::make_unique<Part>());
    parts_.back()->number = own_rank() * partition.threads + thread;
  }
  find_links(scheme, partition);
  parallel_for(
      threads(), [&](int thread) { build_part(part(thread), scheme, partition); }, 1);
  for (const auto& own : parts_) {
    for (HaloLink& link : own->links) {
      if (!is_remote(link.other))
        link.reverse = &*std::ranges::find(part(link.other % threads()).links, own->number, &HaloLink::other);
    }
  }
}

/// Gives each part its chunks and its halo links.
template <class Real>
void Fields<Real>::find_links(const BlockScheme& scheme, const WorkPartition& partition) {
  const ChunkHolders holders = find_chunk_holders(scheme.layout(), partition, chunk_size_);

  // For each thread and each other part, the offsets of the chunks that they share.
  std::vector<std::map<int, std::vector<int>>> starts(threads());
  for (int chunk = 0; chunk < count_of(holders.first); ++chunk) {
    const auto shared = holders.shared.find(chunk);
    const int first = holders.first[chunk];
    if (shared == holders.shared.end()) {
      if (first >= 0 && !is_remote(first)) part(first % threads()).chunks.push_back(chunk);
      continue;
    }
    for (const int holder : shared->second) {
      if (is_remote(holder)) continue;
      Part& own = part(holder % threads());
      own.chunks.push_back(chunk);
      const int start = count_of(own.chunks) * chunk_size_ * copies_;
      for (const int other : shared->second) starts[holder % threads()][other].push_back(start);
      if (holder != *shared->second.begin()) own.duplicate_starts.push_back(start);
    }
  }
  for (int thread = 0; thread < threads(); ++thread) {
    for (auto& [other, offsets] : starts[thread]) {
      const std::vector<Real> send_buffer(offsets.size() * chunk_size_ * copies_);
      const std::vector<Real> receive_buffer(is_remote(other) ? send_buffer.size() : 0);
      part(thread).links.push_back(
          {other, std::move(offsets), {send_buffer, send_buffer}, {receive_buffer, receive_buffer}});
    }
  }
}

/// Allocates a part's edge arrays, with a chunk of padding at each end, and packs its two stages.
template <class Real>
void Fields<Real>::build_part(Part& part, const BlockScheme& scheme, const WorkPartition& partition) {
  const Mesh& mesh = scheme.mesh();
  const Layers* layers = scheme.layers();
  const std::size_t slots = (part.chunks.size() + 2) * chunk_size_;
  part.e = part.arena.template allocate<Real>(slots * copies_);
  part.current = part.arena.template allocate<Real>(slots * copies_);
  const int first_chunk = part.chunks.empty() ? 0 : part.chunks.front();
  std::vector<int> local_chunks(part.chunks.empty() ? 0 : part.chunks.back() + 1 - first_chunk, -1);
  for (int k = 0; k < count_of(part.chunks); ++k) local_chunks[part.chunks[k] - first_chunk] = k + 1;
  const auto to_local_slot = [&](int slot) {
    return local_chunks[slot / chunk_size_ - first_chunk] * chunk_size_ + slot % chunk_size_;
  };

  std::vector<bool> in_remote_halo(slots / chunk_size_, false);
  for (const HaloLink& link : part.links) {
    if (!is_remote(link.other)) continue;
    for (const int start : link.starts) in_remote_halo[start / (chunk_size_ * copies_)] = true;
  }
  std::vector<int> halo_slots;
  for (int slot = 0; rank_count() > 1 && slot < static_cast<int>(slots); ++slot) {
    if (in_remote_halo[slot / chunk_size_]) halo_slots.push_back(slot);
  }
  const auto edge_in_remote_halo = [&](int edge) {
    return in_remote_halo[to_local_slot(scheme.layout().slot(edge).id()) / chunk_size_];
  };

  const auto cell_on_border = [&](Cell cell) {
    bool any = false;
    for_each_edge_of_cell(mesh, cell, [&](Edge edge) { any = any || edge_in_remote_halo(to_int(edge)); });
    return any;
  };
  const auto node_on_border = [&](Node node) {
    return std::ranges::any_of(scheme.operators().nodes.members(to_int(node)), edge_in_remote_halo);
  };

  const EdgeArrays arrays{static_cast<int>(slots), copies_, halo_slots};
  const auto cell_block = [&](int id) { return scheme.cell_block(Cell{id}); };
  typename Stage<Real>::Plan plan{{}, {}, {}, cell_block, to_local_slot, arrays};
  list_stage_blocks(plan, part.number, partition.cells, layers != nullptr ? &layers->cells : nullptr,
                    chunk_size_, cell_on_border);
  part.cells.emplace(plan, poles_, part.arena);

  const auto node_block = [&](int id) { return scheme.node_block(Node{id}); };
  plan = {{}, {}, {}, node_block, to_local_slot, arrays};
  list_stage_blocks(plan, part.number, partition.nodes, layers != nullptr ? &layers->nodes : nullptr,
                    chunk_size_, node_on_border);
  part.nodes.emplace(plan, poles_, part.arena);
}

/// Copies a part's partial sums into the send buffers of its links to other ranks (`remote`), or of those
/// within this rank.
template <class Real>
void Fields<Real>::pack_halo(Part& part, int half, std::span<const Real> out, bool remote) const {
  with_constant_width(chunk_size_ * copies_, [&](auto width) {
    for (HaloLink& link : part.links) {
      if (is_remote(link.other) != remote) continue;
      Real* next = link.sent[half].data();
      for (const int start : link.starts) {
        std::memcpy(next, &out[start], width * sizeof(Real));
        next += width;
      }
    }
  });
}

/// Replaces the halo values by the sum over all holders, in the order of their numbers.
template <class Real>
void Fields<Real>::sum_halo(Part& part, int half, std::span<Real> out) const {
  if (part.links.empty()) return;
  with_constant_width(chunk_size_ * copies_, [&](auto width) {
    for (const int start : std::ranges::find(part.links, part.number, &HaloLink::other)->starts)
      std::memset(&out[start], 0, width * sizeof(Real));
    for (const HaloLink& link : part.links) {
      const Real* next = (link.reverse != nullptr ? link.reverse->sent : link.received)[half].data();
      const int count = width;
      for (const int start : link.starts) {
#pragma omp simd
        for (int k = 0; k < count; ++k) out[start + k] += next[k];
        next += width;
      }
    }
  });
}

/// Posts the non-blocking MPI sends and receives. A message's tag identifies its sending and receiving
/// threads.
template <class Real>
void Fields<Real>::start_transfers(int half) {
  for (int thread = 0; thread < threads(); ++thread) {
    for (HaloLink& link : part(thread).links) {
      if (!is_remote(link.other)) continue;
      const int rank = link.other / threads();
      const int other = link.other % threads();
      transfer_.receive(rank, other * threads() + thread,
                        std::as_writable_bytes(std::span(link.received[half])));
      transfer_.send(rank, thread * threads() + other, std::as_bytes(std::span(link.sent[half])));
    }
  }
}

// Each half step has its own buffers, so a part may fill one while another part still reads the other. That
// saves a barrier.
template <class Real>
void Fields<Real>::run(HalfStep half, bool zero_state) {
  const bool cells = half == HalfStep::cells;
  const auto stage = [&](const Part& part) -> const Stage<Real>& {
    return *(cells ? part.cells : part.nodes);
  };
  const auto in = [&](const Part& part) { return cells ? part.e : part.current; };
  const auto out = [&](const Part& part) { return cells ? part.current : part.e; };
  for_own_parts([&](int, Part& part) {
    stage(part).sweep_border(in(part), out(part), zero_state);
    pack_halo(part, to_int(half), out(part), true);
  });
  if (rank_count() > 1) {
#pragma omp barrier
#pragma omp master
    start_transfers(to_int(half));
  }
  for_own_parts([&](int, Part& part) {
    stage(part).sweep_interior(in(part), out(part), zero_state);
    pack_halo(part, to_int(half), out(part), false);
  });
#pragma omp master
  transfer_.wait();
#pragma omp barrier
  for_own_parts([&](int, Part& part) { sum_halo(part, to_int(half), out(part)); });
}

template <class Real>
int Fields<Real>::local_slot(const Part& part, int slot) const {
  const auto found = std::ranges::lower_bound(part.chunks, slot / chunk_size_);
  if (found == part.chunks.end() || *found != slot / chunk_size_) return -1;
  return static_cast<int>(found - part.chunks.begin() + 1) * chunk_size_ + slot % chunk_size_;
}

template <class Real>
std::vector<int> Fields<Real>::global_slots(const Part& part) const {
  std::vector<int> slots(part.e.size() / copies_, -1);
  for (int k = 0; k < count_of(part.chunks) * chunk_size_; ++k)
    slots[chunk_size_ + k] = part.chunks[k / chunk_size_] * chunk_size_ + k % chunk_size_;
  return slots;
}

template <class Real>
Vector Fields<Real>::ownership_weights(const Part& part) const {
  Vector result = Vector::Ones(count_of(part.e) / copies_);
  for (const int start : part.duplicate_starts) result.segment(start / copies_, chunk_size_).setZero();
  return result;
}

template <class Real>
double Fields<Real>::dot_product(
    int copy, const std::function<std::pair<const Real*, const Real*>(int)>& arrays) const {
  Vector sums(threads());
  parallel_for(
      threads(),
      [&](int thread) {
        const auto partial_sum = [&, pair = arrays(thread)](std::size_t first, std::size_t count) {
          double sum = 0;
          for (std::size_t i = first + copy; i < first + count; i += copies_)
            sum += static_cast<double>(pair.first[i]) * pair.second[i];
          return sum;
        };
        sums[thread] = partial_sum(0, part(thread).e.size());
        for (const int start : part(thread).duplicate_starts)
          sums[thread] -= partial_sum(start, chunk_size_ * copies_);
      },
      1);
  return sums.sum();
}

// Each half step reads one edge array, and reads and writes the other, which makes six passes in all.
template <class Real>
std::size_t Fields<Real>::streamed_bytes() const {
  std::size_t bytes = 0;
  for (const auto& own : parts_)
    bytes += own->cells->streamed_bytes() + own->nodes->streamed_bytes() + 6 * own->e.size_bytes();
  return bytes;
}

template class Fields<float>;
template class Fields<double>;

}  // namespace barywave
