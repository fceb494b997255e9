#pragma once

#include <functional>

#include "core/arena.hpp"
#include "engine/dsi/kernel.hpp"
#include "hodge/blocks.hpp"

namespace barywave {

/// One cell or node as `sweep` sees it. The members mean what those of `Pack` mean.
struct Block {
  std::vector<std::int32_t> edges;
  std::vector<std::uint16_t> incidence;
  Matrix response;
  Matrix decay;                  ///< empty without loss
  std::vector<int> admittances;  ///< those with memory
  std::vector<Matrix> weights;   ///< for each of them
};

/// All the cells, or all the nodes, packed for `sweep` and shared out among threads.
template <class Real>
class Stage {
 public:
  Stage(int blocks, const std::function<Block(int)>& block_of, int slots, int parts,
        std::vector<std::vector<Pole<Real>>> poles = {});

  /// Sweeps one thread's share into that thread's own sums.
  void sweep_part(int part, const Real* in);
  /// Once all parts are swept: writes this part's share of the total to `out`, and clears it from the sums.
  void collect_part(int part, Real* out);

  Real* state(int block, int row) const { return first_state_[block] + row * lanes_; }
  /// What a block with poles will draw in the next step.
  Real* drawn(int block, int row) const { return state(block, pack_sizes_[block] + row); }
  void reset();

  /// The sum over the blocks of (y - share D y) . B y.
  double quadratic_form(double share) const;

  /// What one sweep reads, and writes back.
  std::size_t streamed_bytes() const { return streamed_bytes_; }

 private:
  struct Part {
    std::span<const Pack<Real>> packs;
    std::span<Real> sums;
    std::span<Real> scratch;
    int low = 0, high = 0;  ///< the slots that it touches
  };

  void share_out(int slots, int parts);

  int lanes_;
  Arena arena_;
  std::vector<Pack<Real>> packs_;
  std::vector<Real*> first_state_;
  std::vector<std::uint16_t> pack_sizes_;
  std::vector<std::vector<Pole<Real>>> poles_;
  std::vector<Part> parts_;
  std::size_t streamed_bytes_ = 0;
};

}  // namespace barywave
