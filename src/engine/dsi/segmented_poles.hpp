// The poles of a dispersive admittance that acts on only a few layers of an extruded mesh.
//
// A substrate fills a few adjacent lanes of a group of nodes, and a conducting sheet only one. A whole SIMD
// register for the state of each pole would be mostly zeros, and the kernel is limited by memory bandwidth.
// The register is therefore divided into segments as wide as the material, and each holds another pole.
#pragma once

#include <cstdint>
#include <type_traits>

namespace barywave {

/// The first-order branches of an admittance, arranged in the segments of one or more registers.
template <class Real>
struct SegmentedPoles {
  using Index = std::conditional_t<sizeof(Real) == 4, std::int32_t, std::int64_t>;

  Real conductance = 0;  ///< as in `Poles`
  int width = 0;         ///< lanes in a segment
  int segments = 0;      ///< segments in use in the fullest register
  int registers = 0;
  /// For each lane, its position in its segment.
  const Index* positions = nullptr;
  /// Shape (registers, 2, lanes): the a and the b of `Poles::Plain` in each lane, or zero in an unused one.
  const Real* coefficients = nullptr;
};

/// One admittance on one row of a layered group of nodes.
template <class Real>
struct PolesOnRow {
  int row = 0;
  int first_lane = 0;  ///< the admittance acts on the `SegmentedPoles::width` lanes from this one on
  const SegmentedPoles<Real>* poles = nullptr;
};

}  // namespace barywave
