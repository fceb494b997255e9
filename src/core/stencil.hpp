#pragma once

#include <vector>

namespace barywave {

/// The discrete fields that every engine offers.
enum class Field {
  e,  ///< volts along primary edges, at whole steps
  h,  ///< amperes along the dual edges through primary faces, half a step earlier
  b,  ///< webers through primary faces, at the time of `h`
};

struct StencilTerm {
  int index;
  double weight;
};

/// A sparse linear form over one field. As a probe it reads `w . e`; as a source of current I it is `j = w
/// I`.
struct Stencil {
  Field field = Field::e;
  std::vector<StencilTerm> terms;

  void add(const Stencil& other, double scale);
  /// Sorts the terms, merges those with one index, and drops those that are round-off beside the largest.
  void compress();
};

}  // namespace barywave
