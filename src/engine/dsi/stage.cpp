#include "engine/dsi/stage.hpp"

#include <cstring>
#include <utility>

namespace barywave {
namespace {

/// Below this size, both stages of a part fit in the L2 cache, and prefetching is turned off.
constexpr std::size_t max_cached_stage_bytes = 400 << 10;

/// Below this size, the two edge arrays of a layered mesh stay in the L3 cache. Their columns are read in
/// order, and prefetching them then makes a step about a fifth slower.
constexpr std::size_t max_cached_column_bytes = 8 << 20;

/// Blocks are reordered only within batches that are small enough for their edges to fit in the L1 cache
/// together. A gathered batch has this many blocks divided by the number of copies.
constexpr int gathered_batch_blocks = 512;
constexpr int layered_batch_blocks = 2048;

/// Rounds `bytes` up to whole cache lines, and returns the number of values that those hold.
template <class Real>
int values_in_whole_lines(std::size_t bytes) {
  return static_cast<int>((bytes + line_bytes - 1) / line_bytes * line_bytes / sizeof(Real));
}

/// The size of a draft's edge indices, in values of type Real.
template <class Real>
std::size_t draft_edges_size(const typename Packer<Real>::Draft& draft) {
  return (std::span(draft.edges).size_bytes() + sizeof(Real) - 1) / sizeof(Real);
}

/// The padded size of a draft's edge indices and coefficients together, in values of type Real.
template <class Real>
int draft_constants_size(const typename Packer<Real>::Draft& draft) {
  return values_in_whole_lines<Real>(sizeof(Real) *
                                     (draft_edges_size<Real>(draft) + draft.coefficients.size()));
}

/// The padded size of the state of one group, in values of type Real.
template <class Real>
int group_state_size(const Pack<Real>& pack, int lanes) {
  return values_in_whole_lines<Real>(sizeof(Real) * pack.state_rows * lanes);
}

/// Copies a draft's edges and coefficients into the memory at `start`, in the layout of kernel.hpp, and
/// returns the finished pack.
template <class Real>
Pack<Real> place_draft(const typename Packer<Real>::Draft& draft, int lanes, Real* start) {
  Pack<Real> pack = draft.pack;
  const int state_size = group_state_size(pack, lanes);
  const int constants_size = draft_constants_size<Real>(draft);
  Real* edges = pack.layered ? start : start + state_size;
  Real* coefficients = edges + draft_edges_size<Real>(draft);
  std::memcpy(edges, draft.edges.data(), std::span(draft.edges).size_bytes());
  std::ranges::copy(draft.coefficients, coefficients);
  pack.edges = reinterpret_cast<const std::int32_t*>(edges);
  pack.coefficients = coefficients;
  pack.state = pack.layered ? start + constants_size : start;
  pack.stride = pack.layered ? state_size : state_size + constants_size;
  return pack;
}

/// Whether two packs can run through the same loop. Equal patterns have equal addresses.
template <class Real>
bool have_same_structure(const Pack<Real>& a, const Pack<Real>& b) {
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
  locations_.reserve(plan.border.size() + plan.interior.size());
  pack_all(plan.border, plan, packer, arena);
  border_packs_ = count_of(packs_);
  pack_all(plan.interior, plan, packer, arena);
  std::ranges::sort(locations_, {}, &BlockLocation::block);
  pool_ = arena.copy(packer.pool());
  int largest = 1;
  for (const Pack<Real>& pack : packs_) {
    largest = std::max({largest, pack.inputs, pack.size});
    streamed_bytes_ +=
        sizeof(pack) + pack.bytes() + sizeof(Real) * pack.groups * pack.state_rows * kernels_.lanes;
  }
  scratch_ = arena.allocate<Real>(2 * largest * kernels_.lanes);
  fits_in_cache_ = streamed_bytes_ < max_cached_stage_bytes;
  const std::size_t edge_bytes = 2 * sizeof(Real) * plan.arrays.slots;
  const bool has_cached_columns = plan.column_of && edge_bytes < max_cached_column_bytes;
  const bool prefetches_edges = !fits_in_cache_ && !has_cached_columns;
  lines_cleared_first_ = plan_cache_lines<Real>(packs_, plan.arrays, prefetches_edges, arena);
}

/// Packs the blocks in batches. A batch never ends in the middle of a column.
template <class Real>
void Stage<Real>::pack_all(std::span<const int> blocks, const Plan& plan, Packer<Real>& packer,
                           Arena& arena) {
  while (!blocks.empty()) {
    const int batch_size = plan.column_of ? layered_batch_blocks : gathered_batch_blocks / copies_;
    std::size_t length = std::min<std::size_t>(batch_size, blocks.size());
    while (plan.column_of && length < blocks.size() &&
           plan.column_of(blocks[length]) == plan.column_of(blocks[length - 1]))
      ++length;
    pack_batch(blocks.first(length), plan, packer, arena);
    blocks = blocks.subspan(length);
  }
}

template <class Real>
void Stage<Real>::pack_batch(std::span<const int> ids, const Plan& plan, Packer<Real>& packer, Arena& arena) {
  std::vector<Block> blocks;
  blocks.reserve(ids.size());
  for (const int id : ids) {
    Block& block = blocks.emplace_back(plan.block_of(id));
    const int sign_bits = block.is_cell() ? 1 : 0;
    for (std::int32_t& entry : block.edges)
      entry = plan.local_slot(entry >> sign_bits) << sign_bits | (entry & sign_bits);
  }
  std::deque<Block> padded_blocks;
  const std::vector<LaneAssignment> assignments = assign_lanes(blocks, width_, padded_blocks);
  std::vector<typename Packer<Real>::Draft> drafts;
  drafts.reserve(assignments.size());
  std::size_t total_size = 0;
  for (const LaneAssignment& lanes : assignments) {
    const auto& draft = drafts.emplace_back(packer.draft(lanes));
    total_size +=
        draft_constants_size<Real>(draft) + draft.pack.groups * group_state_size(draft.pack, kernels_.lanes);
  }
  // The packs form one stream, in the order of use, for prefetching. The kernel always loads whole registers,
  // so one register of padding follows.
  Real* next = arena.allocate<Real>(total_size + kernels_.lanes).data();
  for (std::size_t k = 0; k < drafts.size(); ++k) {
    const Pack<Real> pack = place_draft(drafts[k], kernels_.lanes, next);
    next += pack.bytes() / sizeof(Real);
    // A gathered group joins the pack before it, as long as that stays well within the prefetch distance.
    if (k > 0 && !pack.layered && have_same_structure(packs_.back(), pack) &&
        packs_.back().bytes() < prefetch_distance / 2) {
      ++packs_.back().groups;
    } else {
      packs_.push_back(pack);
    }
    const int first_place = (packs_.back().groups - pack.groups) * width_;
    for (const auto& [number, lane] : assignments[k].members)
      locations_.push_back({ids[number], count_of(packs_) - 1, first_place + lane});
  }
}

template <class Real>
PackTask<Real> Stage<Real>::task(std::span<const Pack<Real>> packs, const Real* in, Real* out,
                                 bool zero_state) const {
  return {packs, copies_, pool_.data(), scratch_.data(), fits_in_cache_, in, out, zero_state};
}

template <class Real>
void Stage<Real>::sweep_border(std::span<const Real> in, std::span<Real> out, bool zero_state) const {
  for (const std::size_t line : lines_cleared_first_)
    std::memset(out.data() + line * (line_bytes / sizeof(Real)), 0, line_bytes);
  kernels_.sweep(task(std::span(packs_).first(border_packs_), in.data(), out.data(), zero_state));
}

template <class Real>
void Stage<Real>::sweep_interior(std::span<const Real> in, std::span<Real> out, bool zero_state) const {
  kernels_.sweep(task(std::span(packs_).subspan(border_packs_), in.data(), out.data(), zero_state));
}

template <class Real>
auto Stage<Real>::location_of(int block) const -> const BlockLocation& {
  return *std::ranges::lower_bound(locations_, block, {}, &BlockLocation::block);
}

template <class Real>
ResolvedTerm<Real> Stage<Real>::state(int block, int row, double weight) const {
  const BlockLocation& location = location_of(block);
  const Pack<Real>& pack = packs_[location.pack];
  const int group = location.place / width_;
  const int lane = location.place % width_ * copies_;
  return {pack.state + group * pack.stride + row * kernels_.lanes + lane, weight};
}

template <class Real>
std::vector<ResolvedTerm<Real>> Stage<Real>::pole_current(int block, int row, double weight) const {
  const BlockLocation& location = location_of(block);
  const Pack<Real>& pack = packs_[location.pack];
  if (!pack.diagonal_losses) return {state(block, pack.size + row, weight)};

  // These poles store no current, so the terms repeat the kernel's calculation. Their pack has one group.
  std::vector<ResolvedTerm<Real>> terms;
  const int lanes = kernels_.lanes;
  Real* next_states = pack.state + pack.size * lanes;
  for (int k = 0; k < count_of(pack.row_poles); ++k) {
    const PolesOnRow<Real>& entry = pack.row_poles[k];
    const SegmentedPoles<Real>& poles = *entry.poles;
    Real* states = std::exchange(next_states, next_states + poles.registers * lanes);
    const int position = location.place - entry.first_lane;
    if (entry.row != row || position < 0 || position >= poles.width) continue;
    std::uint32_t profile = 0;
    std::memcpy(&profile, pack.coefficients + 2 * k + 1, sizeof(profile));
    const double rate = weight * (pack.coefficients[2 * k] * pool_[profile + location.place]);
    double conductance = poles.conductance;
    for (int number = 0; number < poles.registers; ++number) {
      const Real* a = poles.coefficients + 2 * number * lanes;
      const Real* b = a + lanes;
      for (int lane = position; lane < poles.segments * poles.width; lane += poles.width) {
        conductance += a[lane] / 2.0;
        terms.push_back({states + number * lanes + lane, rate * (1 - b[lane] / 2.0)});
      }
    }
    terms.push_back(state(block, row, rate * conductance));
  }
  return terms;
}

template <class Real>
int Stage<Real>::row_of(int block, int slot) const {
  const BlockLocation& location = location_of(block);
  const Pack<Real>& pack = packs_[location.pack];
  const std::size_t first_entry =
      location.place / width_ * pack.stride * sizeof(Real) / sizeof(std::int32_t) + location.place % width_;
  const auto slot_of_row = [&](int row) {
    return pack.layered ? pack.edges[row] + location.place : pack.edges[first_entry + row * width_];
  };
  int row = 0;
  while (slot_of_row(row) != slot) ++row;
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
