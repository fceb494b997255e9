// A stage is one half of the leapfrog step on one thread's subdomain: either all its cells or all its nodes,
// stored as a stream of packs in the order in which the kernel reads them. See kernel.hpp for packs, groups,
// blocks and slots, and fields.hpp for subdomains (parts) and halos.
#pragma once

#include <functional>

#include "engine/dsi/packing.hpp"
#include "engine/dsi/prefetch.hpp"
#include "engine/resolved_stencils.hpp"

namespace barywave {

/// The packed cells, or the packed nodes, of one part. A block is identified by its cell or node number.
template <class Real>
class Stage {
 public:
  /// The blocks to pack, and how to obtain them.
  struct Plan {
    std::vector<int> border;             ///< blocks that touch an edge shared with another MPI rank
    std::vector<int> interior;           ///< all other blocks
    std::function<int(int)> column_of;   ///< a block's column; empty unless the mesh is layered
    std::function<Block(int)> block_of;  ///< builds a block, with global slots
    std::function<int(int)> local_slot;  ///< maps a global slot to the part's own
    EdgeArrays arrays;
  };

  /// `poles` and `arena` must outlive the stage.
  Stage(const Plan& plan, const std::vector<Poles<Real>>& poles, Arena& arena);

  /// Calling both, in this order, overwrites `out` with the result of the half step. The halo can be sent
  /// between the two calls. For `zero_state`, see `PackTask`.
  void sweep_border(std::span<const Real> in, std::span<Real> out, bool zero_state) const;
  void sweep_interior(std::span<const Real> in, std::span<Real> out, bool zero_state) const;

  /// A stencil term that points at one row of a block's state y.
  ResolvedTerm<Real> state(int block, int row, double weight) const;
  /// Stencil terms that add up to the current that a node's poles will draw from that row in the next step.
  std::vector<ResolvedTerm<Real>> pole_current(int block, int row, double weight) const;
  /// The row of a node's state that belongs to a local slot.
  int row_of(int block, int slot) const;

  /// See `PackKernels::energy`.
  double energy(int copy) const;
  void visit_state(const std::function<void(std::span<Real>)>& visit) const;

  /// The memory traffic of one sweep in bytes, without that of the edge arrays.
  std::size_t streamed_bytes() const { return streamed_bytes_; }

 private:
  struct BlockLocation {
    int block, pack;
    int place;  ///< group * width + position in the group
  };

  void pack_all(std::span<const int> blocks, const Plan& plan, Packer<Real>& packer, Arena& arena);
  void pack_batch(std::span<const int> ids, const Plan& plan, Packer<Real>& packer, Arena& arena);
  const BlockLocation& location_of(int block) const;
  PackTask<Real> task(std::span<const Pack<Real>> packs, const Real* in, Real* out, bool zero_state) const;

  PackKernels<Real> kernels_ = pack_kernels<Real>();
  int copies_;
  int width_ = kernels_.lanes / copies_;  ///< blocks in a group
  std::vector<Pack<Real>> packs_;
  int border_packs_ = 0;                            ///< the first so many of `packs_` hold the border blocks
  std::vector<std::uint32_t> lines_cleared_first_;  ///< cache lines of `out` that no pack clears
  std::vector<BlockLocation> locations_;            ///< sorted by block
  std::span<Real> pool_;
  std::span<Real> scratch_;
  std::size_t streamed_bytes_ = 0;
  bool fits_in_cache_ = false;
};

}  // namespace barywave
