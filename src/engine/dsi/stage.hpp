#pragma once

#include <functional>

#include "engine/dsi/packing.hpp"
#include "engine/dsi/prefetch.hpp"
#include "engine/resolved_stencils.hpp"

namespace barywave {

/// One part's cells, or its nodes, packed for the kernel.
template <class Real>
class Stage {
 public:
  struct Plan {
    std::vector<int> border;  ///< blocks whose edges other ranks wait for
    std::vector<int> inner;
    std::function<int(int)> column_of;  ///< runs end between columns
    std::function<Block(int)> block_of;
    std::function<int(int)> local_slot;
    EdgeArrays arrays;
  };

  Stage(const Plan& plan, const std::vector<Poles<Real>>& poles, Arena& arena);

  /// The two together, in this order, fill `out`.
  void sweep_border(std::span<const Real> in, std::span<Real> out, bool forget) const;
  void sweep_inner(std::span<const Real> in, std::span<Real> out, bool forget) const;

  /// A row of a block's state. With poles, `drawn` is what they will draw from it in the next step.
  ResolvedTerm<Real> state(int block, int row, double weight) const;
  ResolvedTerm<Real> drawn(int block, int row, double weight) const;
  /// The row of a node's state that belongs to a local slot.
  int row_of(int block, int slot) const;

  double energy(int copy) const;
  void visit_state(const std::function<void(std::span<Real>)>& visit) const;

  /// What one sweep reads of its packs, and writes back.
  std::size_t streamed_bytes() const { return streamed_bytes_; }

 private:
  struct Seat {
    int block, pack;
    int place;  ///< counted on through the pack's groups
  };

  void pack_all(std::span<const int> blocks, const Plan& plan, Packer<Real>& packer, Arena& arena);
  void pack_run(std::span<const int> ids, const Plan& plan, Packer<Real>& packer, Arena& arena);
  const Seat& seat_of(int block) const;
  PackTask<Real> task(std::span<const Pack<Real>> packs, const Real* in, Real* out, bool forget) const;

  PackKernels<Real> kernels_ = pack_kernels<Real>();
  int copies_;
  int width_ = kernels_.lanes / copies_;  ///< blocks in a group
  std::vector<Pack<Real>> packs_;
  int border_packs_ = 0;
  std::vector<std::uint32_t> cleared_first_;  ///< cache lines
  std::vector<Seat> seats_;
  std::span<Real> pool_;
  std::span<Real> scratch_;
  std::size_t streamed_bytes_ = 0;
  bool cached_ = false;
};

}  // namespace barywave
