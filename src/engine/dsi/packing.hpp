// Converts the blocks of one pack into the patterns, edge indices and interleaved coefficients that the DSI
// kernel reads. kernel.hpp describes that layout, and lane_assignment.hpp chooses the blocks.
#pragma once

#include <string>
#include <unordered_map>

#include "core/arena.hpp"
#include "engine/dsi/kernel.hpp"
#include "engine/dsi/lane_assignment.hpp"

namespace barywave {

/// Builds packs. Equal patterns and equal coefficient profiles are stored once and shared.
template <class Real>
class Packer {
 public:
  /// A pack whose edges, coefficients and state have not yet been placed in their final memory.
  struct Draft {
    Pack<Real> pack;
    std::vector<std::int32_t> edges;
    std::vector<Real> coefficients;
  };

  /// `width` is the number of blocks in a group. The patterns are allocated in `arena`. The packs point into
  /// `poles`, which must outlive them.
  Packer(Arena& arena, const std::vector<Poles<Real>>& poles, int width)
      : arena_(arena), poles_(poles), width_(width) {}

  Draft draft(const LaneAssignment& lanes);

  /// The coefficient profiles of all layered packs so far, for `PackTask::pool`.
  const std::vector<Real>& pool() const { return pool_; }

 private:
  using Pattern = std::vector<std::uint16_t>;

  const std::uint16_t* intern(const Pattern& pattern);
  template <class ValueOf>
  bool append_coefficient(const LaneAssignment& lanes, const ValueOf& value_of, bool always,
                          std::vector<Real>& values);
  void append_profile(double scale, std::vector<Real>& values);
  template <class MatrixOf>
  Pattern append_matrix(const LaneAssignment& lanes, const MatrixOf& matrix, int size, bool symmetric,
                        std::vector<Real>& values, std::pair<int, int> dense_rows = {});
  void add_stretches(const LaneAssignment& lanes, const Block& first, Draft& draft);
  void add_poles(const LaneAssignment& lanes, const Block& first, Draft& draft);
  const SegmentedPoles<Real>* segmented_poles(int admittance, int segment_width);
  void add_row_poles(const LaneAssignment& lanes, const Block& first, Draft& draft);
  void add_diagonal_decay(const LaneAssignment& lanes, Draft& draft);

  Arena& arena_;
  const std::vector<Poles<Real>>& poles_;
  int width_;
  std::map<Pattern, const std::uint16_t*> patterns_;
  std::map<std::pair<int, int>, const SegmentedPoles<Real>*> segmented_poles_;  ///< by admittance and width
  std::map<std::vector<int>, std::span<const PolesOnRow<Real>>> row_poles_;  ///< equal lists are stored once
  std::unordered_map<std::string, std::uint32_t> profiles_;  ///< offsets in `pool_`, by rounded values
  std::vector<Real> pool_;
  std::vector<double> lane_values_;  ///< work space: one coefficient of each block
  std::string profile_key_;          ///< work space
};

}  // namespace barywave
