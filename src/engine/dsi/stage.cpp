#include "engine/dsi/stage.hpp"

#include <cstring>

namespace barywave {
namespace {

/// Both stages of a part then fit the second-level cache.
constexpr std::size_t most_cached_bytes = 400 << 10;

template <class Real>
int whole_lines(std::size_t bytes) {
  return static_cast<int>((bytes + line_bytes - 1) / line_bytes * line_bytes / sizeof(Real));
}

template <class Real>
bool are_alike(const Pack<Real>& a, const Pack<Real>& b) {
  const auto kind = [](const Pack<Real>& p) {
    return std::tie(p.size, p.inputs, p.stride, p.layered, p.form, p.incidence, p.decay, p.response,
                    p.stretch);
  };
  return kind(a) == kind(b) && std::ranges::equal(a.poles, b.poles);
}

}  // namespace

template <class Real>
Stage<Real>::Stage(const Plan& plan, const std::vector<Poles<Real>>& poles, Arena& arena)
    : copies_(plan.arrays.copies) {
  Packer<Real> packer(arena, poles, width_);
  seats_.reserve(plan.border.size() + plan.inner.size());
  pack_all(plan.border, plan, packer, arena);
  border_packs_ = count_of(packs_);
  pack_all(plan.inner, plan, packer, arena);
  std::ranges::sort(seats_, {}, &Seat::block);
  pool_ = arena.copy(packer.pool());
  int largest = 1;
  for (const Pack<Real>& pack : packs_) {
    largest = std::max({largest, pack.inputs, pack.size});
    streamed_bytes_ +=
        sizeof(pack) + pack.bytes() + sizeof(Real) * pack.groups * pack.state_rows * kernels_.lanes;
  }
  scratch_ = arena.allocate<Real>(2 * largest * kernels_.lanes);
  cached_ = streamed_bytes_ < most_cached_bytes;
  cleared_first_ = foresee_lines<Real>(packs_, plan.arrays, !cached_, arena);
}

// Blocks are sorted into packs within runs, whose edges fit the first-level cache together.
template <class Real>
void Stage<Real>::pack_all(std::span<const int> blocks, const Plan& plan, Packer<Real>& packer,
                           Arena& arena) {
  while (!blocks.empty()) {
    std::size_t length = std::min<std::size_t>(plan.column_of ? 2048 : 512 / copies_, blocks.size());
    while (plan.column_of && length < blocks.size() &&
           plan.column_of(blocks[length]) == plan.column_of(blocks[length - 1]))
      ++length;
    pack_run(blocks.first(length), plan, packer, arena);
    blocks = blocks.subspan(length);
  }
}

template <class Real>
void Stage<Real>::pack_run(std::span<const int> ids, const Plan& plan, Packer<Real>& packer, Arena& arena) {
  std::vector<Block> blocks;
  blocks.reserve(ids.size());
  for (const int id : ids) {
    Block& block = blocks.emplace_back(plan.block_of(id));
    const int sign_bits = block.incidence.empty() ? 0 : 1;
    for (std::int32_t& entry : block.edges)
      entry = plan.local_slot(entry >> sign_bits) << sign_bits | (entry & sign_bits);
  }
  std::deque<Block> made;
  const std::vector<Lanes> sorted = sort_into_lanes(blocks, width_, made);
  std::vector<typename Packer<Real>::Draft> drafts;
  drafts.reserve(sorted.size());
  const auto edge_room = [](const auto& draft) {
    return (std::span(draft.edges).size_bytes() + sizeof(Real) - 1) / sizeof(Real);
  };
  const auto head_of = [&](const auto& draft) {
    return whole_lines<Real>(sizeof(Real) * (edge_room(draft) + draft.coefficients.size()));
  };
  const auto states_of = [&](const Pack<Real>& pack) {
    return whole_lines<Real>(sizeof(Real) * pack.state_rows * kernels_.lanes);
  };
  std::size_t room = 0;
  for (const Lanes& lanes : sorted) {
    const auto& draft = drafts.emplace_back(packer.draft(lanes));
    room += head_of(draft) + draft.pack.groups * states_of(draft.pack);
  }
  // One stream, in the order of use, which the kernel fetches ahead. It loads whole registers, also at the
  // end.
  Real* next = arena.allocate<Real>(room + kernels_.lanes).data();
  for (std::size_t k = 0; k < drafts.size(); ++k) {
    auto& [pack, edges, coefficients] = drafts[k];
    Real* head = next + (pack.layered ? 0 : states_of(pack));
    pack.state = next + (pack.layered ? head_of(drafts[k]) : 0);
    pack.edges = static_cast<std::int32_t*>(std::memcpy(head, edges.data(), std::span(edges).size_bytes()));
    head += edge_room(drafts[k]);
    pack.coefficients = head;
    std::ranges::copy(coefficients, head);
    pack.stride = states_of(pack) + (pack.layered ? 0 : head_of(drafts[k]));
    next += pack.bytes() / sizeof(Real);
    if (k > 0 && !pack.layered && are_alike(packs_.back(), pack) &&
        packs_.back().bytes() < fetch_distance / 2) {
      ++packs_.back().groups;
    } else {
      packs_.push_back(pack);
    }
    for (const auto& [number, place] : sorted[k].members)
      seats_.push_back(
          {ids[number], count_of(packs_) - 1, (packs_.back().groups - pack.groups) * width_ + place});
  }
}

template <class Real>
PackTask<Real> Stage<Real>::task(std::span<const Pack<Real>> packs, const Real* in, Real* out,
                                 bool forget) const {
  return {packs, copies_, pool_.data(), scratch_.data(), cached_, in, out, forget};
}

template <class Real>
void Stage<Real>::sweep_border(std::span<const Real> in, std::span<Real> out, bool forget) const {
  for (const std::size_t line : cleared_first_)
    std::memset(out.data() + line * (line_bytes / sizeof(Real)), 0, line_bytes);
  kernels_.sweep(task(std::span(packs_).first(border_packs_), in.data(), out.data(), forget));
}

template <class Real>
void Stage<Real>::sweep_inner(std::span<const Real> in, std::span<Real> out, bool forget) const {
  kernels_.sweep(task(std::span(packs_).subspan(border_packs_), in.data(), out.data(), forget));
}

template <class Real>
auto Stage<Real>::seat_of(int block) const -> const Seat& {
  return *std::ranges::lower_bound(seats_, block, {}, &Seat::block);
}

template <class Real>
ResolvedTerm<Real> Stage<Real>::state(int block, int row, double weight) const {
  const Seat& seat = seat_of(block);
  const Pack<Real>& pack = packs_[seat.pack];
  return {
      pack.state + seat.place / width_ * pack.stride + row * kernels_.lanes + seat.place % width_ * copies_,
      weight};
}

template <class Real>
ResolvedTerm<Real> Stage<Real>::drawn(int block, int row, double weight) const {
  return state(block, packs_[seat_of(block).pack].size + row, weight);
}

template <class Real>
int Stage<Real>::row_of(int block, int slot) const {
  const Seat& seat = seat_of(block);
  const Pack<Real>& pack = packs_[seat.pack];
  const std::size_t own =
      seat.place / width_ * pack.stride * sizeof(Real) / sizeof(std::int32_t) + seat.place % width_;
  int row = 0;
  while (slot != (pack.layered ? pack.edges[row] + seat.place : pack.edges[own + row * width_])) ++row;
  return row;
}

template <class Real>
double Stage<Real>::energy(int copy) const {
  return kernels_.energy(task(packs_, nullptr, nullptr, false), copy);
}

template <class Real>
void Stage<Real>::visit_state(const std::function<void(std::span<Real>)>& visit) const {
  for (const Pack<Real>& pack : packs_) {
    for (int group = 0; group < pack.groups; ++group)
      visit({pack.state + group * pack.stride, std::size_t{1} * pack.state_rows * kernels_.lanes});
  }
}

template class Stage<float>;
template class Stage<double>;

}  // namespace barywave
