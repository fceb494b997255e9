#include "engine/dsi/fields.hpp"

#include <cstring>
#include <set>

#include "core/parallel.hpp"

namespace barywave {
namespace {

template <class Visit>
void for_each_edge(const Mesh& mesh, Cell cell, const Visit& visit) {
  for (const Signed<Face> face : mesh.cell_faces[cell]) {
    for (const Signed<Edge> edge : mesh.face_edges[face.id()]) {
      if (edge.sign() == face.sign()) visit(edge.id());
    }
  }
}

/// Calls `body(width)`, with a constant for the widths of single slots, whose loops would be all overhead.
template <class Body>
void with_width(int width, const Body& body) {
  if (width == 1) return body(std::integral_constant<int, 1>());
  if (width == 2) return body(std::integral_constant<int, 2>());
  if (width == 4) return body(std::integral_constant<int, 4>());
  body(width);
}

}  // namespace

template <class Real>
Fields<Real>::Fields(const BlockScheme& scheme, const WorkPartition& shares, int copies)
    : copies_(copies),
      granule_(scheme.layers() != nullptr ? scheme.layers()->stride : 1),
      poles_(poles_of<Real>(scheme.operators().admittances, scheme.time_step())) {
  for (int thread = 0; thread < shares.threads; ++thread)
    parts_.emplace_back(std::make_unique<Part>())->number = own_rank() * shares.threads + thread;
  find_links(scheme, shares);
  parallel_for(
      threads(), [&](int thread) { build(part(thread), scheme, shares); }, 1);
  for (const auto& own : parts_) {
    for (Link& link : own->links) {
      if (!is_remote(link.other))
        link.answer = &*std::ranges::find(part(link.other % threads()).links, own->number, &Link::other);
    }
  }
}

template <class Real>
void Fields<Real>::find_links(const BlockScheme& scheme, const WorkPartition& shares) {
  const Mesh& mesh = scheme.mesh();
  std::vector<int> first_holders(scheme.layout().slot_count() / granule_, -1);
  std::unordered_map<int, std::set<int>> sharers;
  const auto hold = [&](int slot, int part) {
    int& first = first_holders[slot / granule_];
    if (first < 0) first = part;
    if (part >= 0 && first != part) sharers[slot / granule_].insert({first, part});
  };
  const auto slot_of = [&](Edge edge) { return scheme.layout().slot(to_int(edge)).id(); };
  for (const Cell cell : mesh.cells()) {
    if (shares.cells[cell] >= 0)
      for_each_edge(mesh, cell, [&](Edge edge) { hold(slot_of(edge), shares.cells[cell]); });
  }
  for (const Edge edge : mesh.edges()) {
    for (const Node node : mesh.edge_nodes[edge]) hold(slot_of(edge), shares.nodes[node]);
  }
  for (const auto& [slot, part] : shares.extra) hold(slot, part);

  std::vector<std::map<int, std::vector<int>>> starts(threads());
  for (int granule = 0; granule < count_of(first_holders); ++granule) {
    const auto shared = sharers.find(granule);
    const int first = first_holders[granule];
    if (shared == sharers.end()) {
      if (first >= 0 && !is_remote(first)) part(first % threads()).granules.push_back(granule);
      continue;
    }
    for (const int holder : shared->second) {
      if (is_remote(holder)) continue;
      Part& own = part(holder % threads());
      own.granules.push_back(granule);
      const int start = count_of(own.granules) * granule_ * copies_;
      for (const int other : shared->second) starts[holder % threads()][other].push_back(start);
      if (holder != *shared->second.begin()) own.seconds.push_back(start);
    }
  }
  for (int thread = 0; thread < threads(); ++thread) {
    for (auto& [other, own] : starts[thread]) {
      const std::vector<Real> room(own.size() * granule_ * copies_),
          answer(is_remote(other) ? room.size() : 0);
      part(thread).links.push_back({other, std::move(own), {room, room}, {answer, answer}});
    }
  }
}

// A granule to spare at each end takes what the lanes beyond a column's ends read, and their zeros.
template <class Real>
void Fields<Real>::build(Part& part, const BlockScheme& scheme, const WorkPartition& shares) {
  const Mesh& mesh = scheme.mesh();
  const Layers* layers = scheme.layers();
  const std::size_t slots = (part.granules.size() + 2) * granule_;
  part.e = part.arena.template allocate<Real>(slots * copies_);
  part.current = part.arena.template allocate<Real>(slots * copies_);
  const int low = part.granules.empty() ? 0 : part.granules.front();
  std::vector<int> places(part.granules.empty() ? 0 : part.granules.back() + 1 - low, -1);
  for (int k = 0; k < count_of(part.granules); ++k) places[part.granules[k] - low] = k + 1;
  const auto local = [&](int slot) { return places[slot / granule_ - low] * granule_ + slot % granule_; };
  std::vector<bool> awaited(slots / granule_, false);
  for (const Link& link : part.links) {
    for (const int start : link.starts)
      awaited[start / (granule_ * copies_)] = awaited[start / (granule_ * copies_)] || is_remote(link.other);
  }
  std::vector<int> awaited_slots;
  for (int slot = 0; rank_count() > 1 && slot < static_cast<int>(slots); ++slot) {
    if (awaited[slot / granule_]) awaited_slots.push_back(slot);
  }
  const auto is_awaited = [&](int edge) {
    return awaited[local(scheme.layout().slot(edge).id()) / granule_];
  };

  const auto make = [&](auto ids, const auto& owners, const auto* columns, const auto& on_border,
                        std::function<Block(int)> block_of, std::optional<Stage<Real>>& stage) {
    using Id = decltype(*ids.begin());
    typename Stage<Real>::Plan plan{
        {}, {}, {}, std::move(block_of), local, {static_cast<int>(slots), copies_, awaited_slots}};
    for (const Id id : ids) {
      if (owners[id] == part.number)
        (rank_count() > 1 && on_border(id) ? plan.border : plan.inner).push_back(to_int(id));
    }
    if (columns != nullptr) {
      plan.column_of = [&](int id) { return (*columns)[Id{id}] / granule_; };
      for (std::vector<int>* list : {&plan.border, &plan.inner})
        std::ranges::sort(*list, {}, [&](int id) { return std::pair((*columns)[Id{id}], id); });
    }
    stage.emplace(plan, poles_, part.arena);
  };
  const auto cell_on_border = [&](Cell cell) {
    bool any = false;
    for_each_edge(mesh, cell, [&](Edge edge) { any = any || is_awaited(to_int(edge)); });
    return any;
  };
  make(
      mesh.cells(), shares.cells, layers != nullptr ? &layers->cells : nullptr, cell_on_border,
      [&](int id) { return scheme.cell_block(Cell{id}); }, part.cells);
  make(
      mesh.nodes(), shares.nodes, layers != nullptr ? &layers->nodes : nullptr,
      [&](Node node) {
        return std::ranges::any_of(scheme.operators().nodes.members(to_int(node)), is_awaited);
      },
      [&](int id) { return scheme.node_block(Node{id}); }, part.nodes);
}

template <class Real>
void Fields<Real>::pack(Part& part, int half, std::span<const Real> out, bool remote) const {
  with_width(granule_ * copies_, [&](auto width) {
    for (Link& link : part.links) {
      if (is_remote(link.other) != remote) continue;
      Real* next = link.sent[half].data();
      for (const int start : link.starts) {
        std::memcpy(next, &out[start], width * sizeof(Real));
        next += width;
      }
    }
  });
}

template <class Real>
void Fields<Real>::unpack(Part& part, int half, std::span<Real> out) const {
  if (part.links.empty()) return;
  with_width(granule_ * copies_, [&](auto width) {
    for (const int start : std::ranges::find(part.links, part.number, &Link::other)->starts)
      std::memset(&out[start], 0, width * sizeof(Real));
    for (const Link& link : part.links) {
      const Real* next = (link.answer != nullptr ? link.answer->sent : link.received)[half].data();
      const int count = width;
      for (const int start : link.starts) {
#pragma omp simd
        for (int k = 0; k < count; ++k) out[start + k] += next[k];
        next += width;
      }
    }
  });
}

template <class Real>
void Fields<Real>::post(int half) {
  for (int thread = 0; thread < threads(); ++thread) {
    for (Link& link : part(thread).links) {
      if (!is_remote(link.other)) continue;
      const int rank = link.other / threads(), other = link.other % threads();
      transfer_.receive(rank, other * threads() + thread,
                        std::as_writable_bytes(std::span(link.received[half])));
      transfer_.send(rank, thread * threads() + other, std::as_bytes(std::span(link.sent[half])));
    }
  }
}

// The halves have their own buffers, so a part may fill one while another part still reads the other.
template <class Real>
void Fields<Real>::run(Half half, bool forget) {
  const bool cells = half == Half::cells;
  const auto stage = [&](const Part& part) -> const Stage<Real>& {
    return *(cells ? part.cells : part.nodes);
  };
  const auto in = [&](const Part& part) { return cells ? part.e : part.current; };
  const auto out = [&](const Part& part) { return cells ? part.current : part.e; };
  for_own_parts([&](int, Part& part) {
    stage(part).sweep_border(in(part), out(part), forget);
    pack(part, to_int(half), out(part), true);
  });
  if (rank_count() > 1) {
#pragma omp barrier
#pragma omp master
    post(to_int(half));
  }
  for_own_parts([&](int, Part& part) {
    stage(part).sweep_inner(in(part), out(part), forget);
    pack(part, to_int(half), out(part), false);
  });
#pragma omp master
  transfer_.wait();
#pragma omp barrier
  for_own_parts([&](int, Part& part) { unpack(part, to_int(half), out(part)); });
}

template <class Real>
int Fields<Real>::local_slot(const Part& part, int slot) const {
  const auto found = std::ranges::lower_bound(part.granules, slot / granule_);
  if (found == part.granules.end() || *found != slot / granule_) return -1;
  return static_cast<int>(found - part.granules.begin() + 1) * granule_ + slot % granule_;
}

template <class Real>
std::vector<int> Fields<Real>::global_slots(const Part& part) const {
  std::vector<int> slots(part.e.size() / copies_, -1);
  for (int k = 0; k < count_of(part.granules) * granule_; ++k)
    slots[granule_ + k] = part.granules[k / granule_] * granule_ + k % granule_;
  return slots;
}

template <class Real>
Vector Fields<Real>::weights(const Part& part) const {
  Vector result = Vector::Ones(count_of(part.e) / copies_);
  for (const int start : part.seconds) result.segment(start / copies_, granule_).setZero();
  return result;
}

template <class Real>
double Fields<Real>::product(int copy,
                             const std::function<std::pair<const Real*, const Real*>(int)>& arrays) const {
  Vector sums(threads());
  parallel_for(
      threads(),
      [&](int thread) {
        const auto over = [&, pair = arrays(thread)](std::size_t first, std::size_t count) {
          double sum = 0;
          for (std::size_t i = first + copy; i < first + count; i += copies_)
            sum += static_cast<double>(pair.first[i]) * pair.second[i];
          return sum;
        };
        sums[thread] = over(0, part(thread).e.size());
        for (const int start : part(thread).seconds) sums[thread] -= over(start, granule_ * copies_);
      },
      1);
  return sums.sum();
}

// Each half reads one array, and reads and writes the other.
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
