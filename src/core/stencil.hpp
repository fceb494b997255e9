// Stencils: sparse weighted sums of the discrete field values. Ports, probes and sources are all described by
// stencils, which makes them independent of the engine.
#pragma once

#include <vector>

namespace barywave {

/// The discrete fields that every engine offers.
enum class Field {
  e,  ///< the voltage along each primary edge, in V, at whole time steps
  h,  ///< the line integral of H along the dual edge through each primary face, in A, half a step earlier
  b,  ///< the magnetic flux through each primary face, in Wb, at the same time as `h`
};

struct StencilTerm {
  int index;  ///< an edge for `Field::e`, and a face for the other fields
  double weight;
};

/// A sparse vector of weights w over one field. Used as a probe, it measures the dot product of w with the
/// field. Used as a source with the current I, it drives the edge currents j = w I.
struct Stencil {
  Field field = Field::e;
  std::vector<StencilTerm> terms;

  /// Appends the terms of `other`, multiplied by `scale`.
  void add(const Stencil& other, double scale);
  /// Sorts the terms by index, merges those with the same index, and drops those whose weight is only
  /// round-off relative to the largest.
  void compress();
};

}  // namespace barywave
