#include "engine/dsi/stage.hpp"

#include <cstring>

namespace barywave {

template <class Real>
Stage<Real>::Stage(const Plan& plan, const std::vector<Poles<Real>>& poles, Arena& arena)
    : copies_(plan.copies) {
  Packer<Real> packer(arena, poles);
  pack_all(plan.border, plan, packer, arena);
  border_runs_ = count_of(runs_);
  pack_all(plan.inner, plan, packer, arena);
  std::ranges::sort(seats_, {}, &Seat::block);
  pool_ = arena.copy(packer.pool());
  packs_.resize(packs_.size() + packs_ahead);
  int largest = 1;
  for (const Pack<Real>& pack : packs_) largest = std::max({largest, pack.inputs, pack.size});
  scratch_ = arena.allocate<Real>(2 * largest * copies_ * kernels_.lanes);
}

// Blocks are sorted into packs within runs, whose edges fit the first-level cache together.
template <class Real>
void Stage<Real>::pack_all(std::span<const int> blocks, const Plan& plan, Packer<Real>& packer,
                           Arena& arena) {
  while (!blocks.empty()) {
    std::size_t length = std::min<std::size_t>(plan.column_of ? 2048 : 512, blocks.size());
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
  std::vector<typename Packer<Real>::Draft> drafts;
  const auto lines = [](const auto& values) {
    return (values.size() * sizeof(values[0]) + 63) / 64 * 64 / sizeof(Real);
  };
  const auto states = [&](const Pack<Real>& pack) {
    return (std::size_t{1} * pack.state_rows * copies_ * kernels_.lanes * sizeof(Real) + 63) / 64 * 64 /
           sizeof(Real);
  };
  std::size_t room = 0;
  int reached = runs_.empty() ? 0 : runs_.back().reached;
  for (const Lanes& lanes : sort_into_lanes(blocks, kernels_.lanes, made)) {
    for (const auto& [number, lane] : lanes.members)
      seats_.push_back({ids[number], count_of(packs_) + count_of(drafts), lane});
    auto& [pack, edges, coefficients] = drafts.emplace_back(packer.draft(lanes));
    reached = std::max(reached, (std::ranges::max(edges) >> (pack.incidence != nullptr ? 1 : 0)) +
                                    (pack.layered ? 2 * kernels_.lanes - 1 : 1));
    room += lines(edges) + states(pack) + lines(coefficients);
  }
  // One stream, in the order of use, which the kernel fetches ahead.
  Real* next = arena.allocate<Real>(room).data();
  for (auto& [pack, edges, coefficients] : drafts) {
    pack.edges = static_cast<std::int32_t*>(std::memcpy(next, edges.data(), edges.size() * sizeof(edges[0])));
    pack.state = next + lines(edges);
    pack.coefficients = pack.state + states(pack);
    std::ranges::copy(coefficients, pack.state + states(pack));
    pack.bytes = static_cast<int>((lines(edges) + states(pack) + lines(coefficients)) * sizeof(Real));
    next += pack.bytes / sizeof(Real);
    streamed_bytes_ += sizeof(pack) + pack.bytes + states(pack) * sizeof(Real);
    packs_.push_back(pack);
  }
  runs_.push_back({count_of(packs_), reached});
}

template <class Real>
PackTask<Real> Stage<Real>::task(int first, int end) const {
  return {std::span(packs_).subspan(first, end - first), copies_, pool_.data(), scratch_.data()};
}

template <class Real>
void Stage<Real>::sweep_border(std::span<const Real> in, std::span<Real> out, bool forget) const {
  std::ranges::fill(out, Real{0});
  PackTask<Real> own = task(0, border_runs_ == 0 ? 0 : runs_[border_runs_ - 1].end);
  std::tie(own.in, own.out, own.forget) = std::tuple(in.data(), out.data(), forget);
  kernels_.sweep(own);
}

// Without a border, slots are cleared just before their first use, which saves a pass over the memory.
template <class Real>
void Stage<Real>::sweep_inner(std::span<const Real> in, std::span<Real> out, bool forget) const {
  std::size_t cleared = border_runs_ > 0 ? out.size() : 0;
  const auto clear_to = [&](std::size_t end) {
    for (std::size_t at = cleared; pool_.empty() && at < end; at += 64 / sizeof(Real))
      __builtin_prefetch(&in[at]);
    if (end > cleared) std::fill(out.data() + std::exchange(cleared, end), out.data() + end, Real{0});
  };
  for (int run = border_runs_; run < count_of(runs_); ++run) {
    clear_to(std::min(std::size_t{1} * runs_[run].reached * copies_, out.size()));
    PackTask<Real> own = task(run == 0 ? 0 : runs_[run - 1].end, runs_[run].end);
    std::tie(own.in, own.out, own.forget) = std::tuple(in.data(), out.data(), forget);
    kernels_.sweep(own);
  }
  clear_to(out.size());
}

template <class Real>
auto Stage<Real>::seat_of(int block) const -> const Seat& {
  return *std::ranges::lower_bound(seats_, block, {}, &Seat::block);
}

template <class Real>
Contact<Real> Stage<Real>::state(int block, int row, double weight) const {
  const Seat& seat = seat_of(block);
  return {packs_[seat.pack].state + row * copies_ * kernels_.lanes + seat.lane, weight, kernels_.lanes};
}

template <class Real>
Contact<Real> Stage<Real>::drawn(int block, int row, double weight) const {
  return state(block, packs_[seat_of(block).pack].size + row, weight);
}

template <class Real>
int Stage<Real>::row_of(int block, int slot) const {
  const Seat& seat = seat_of(block);
  const Pack<Real>& pack = packs_[seat.pack];
  int row = 0;
  while (slot != (pack.layered ? pack.edges[row] + seat.lane : pack.edges[row * kernels_.lanes + seat.lane]))
    ++row;
  return row;
}

template <class Real>
double Stage<Real>::energy(int copy) const {
  return kernels_.energy(task(0, count_of(packs_) - packs_ahead), copy);
}

template <class Real>
void Stage<Real>::visit_state(const std::function<void(std::span<Real>)>& visit) const {
  for (const Pack<Real>& pack : packs_)
    visit({pack.state, std::size_t{1} * pack.state_rows * copies_ * kernels_.lanes});
}

template class Stage<float>;
template class Stage<double>;

}  // namespace barywave
