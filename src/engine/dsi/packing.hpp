#pragma once

#include <deque>
#include <string>
#include <unordered_map>

#include "core/arena.hpp"
#include "engine/dsi/kernel.hpp"
#include "engine/dsi/scheme.hpp"

namespace barywave {

/// The blocks of one group, or of a layered pack's groups; null where a lane is empty. The first lane that is
/// not has the most edges, and every admittance and stretch that any has.
struct Lanes {
  std::vector<const Block*> blocks;
  bool layered = false;
  std::vector<std::pair<int, int>> members{};  ///< each block's place in the run, and its lane
};

/// Sorts a run of blocks into packs: by their columns, or else alike ones together. It may add blocks of its
/// own to `made`. Those with places must come in the order of their places.
std::vector<Lanes> sort_into_lanes(const std::vector<Block>& blocks, int width, std::deque<Block>& made);

/// Turns lanes into what the kernel reads. Patterns and profiles are kept once.
template <class Real>
class Packer {
 public:
  /// A pack whose own arrays have yet to be given their memory.
  struct Draft {
    Pack<Real> pack;
    std::vector<std::int32_t> edges;
    std::vector<Real> coefficients;
  };

  /// A group has `width` blocks.
  Packer(Arena& arena, const std::vector<Poles<Real>>& poles, int width)
      : arena_(arena), poles_(poles), width_(width) {}

  Draft draft(const Lanes& lanes);
  const std::vector<Real>& pool() const { return pool_; }

 private:
  using Pattern = std::vector<std::uint16_t>;

  const std::uint16_t* keep(const Pattern& pattern);
  template <class ValueOf>
  bool append(const Lanes& lanes, const ValueOf& value_of, bool always, std::vector<Real>& values);
  template <class MatrixOf>
  Pattern interleave(const Lanes& lanes, const MatrixOf& matrix, int size, bool symmetric,
                     std::vector<Real>& values, std::pair<int, int> full = {});
  void add_stretches(const Lanes& lanes, const Block& first, Draft& draft);

  Arena& arena_;
  const std::vector<Poles<Real>>& poles_;
  int width_;
  std::map<Pattern, const std::uint16_t*> patterns_;
  std::unordered_map<std::string, std::uint32_t> profiles_;
  std::vector<Real> pool_;
  std::vector<double> lane_values_;
  std::string key_;
};

}  // namespace barywave
