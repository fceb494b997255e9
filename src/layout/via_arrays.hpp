// Merges a chip's arrays of small vias into solid blocks, which need far fewer cells.
#pragma once

#include "layout/polygons/polygon.hpp"

namespace barywave {

struct MergedVias {
  Polygons blocks;  ///< The merged arrays, and all other vias as they were.
  /// The area of the vias over that of `blocks`. Scaling the conductivity by it keeps the layer's total
  /// conductance from the metal below to the metal above.
  double fill = 1;
};

/// An array is two or more vias of the same size, at most 5 um across, with gaps of up to about twice that
/// size. `allowed` is the overlap of the metal above and below. The gaps are filled only within one of its
/// polygons, so that no conductors are joined that were apart. Neither argument may have polygons that
/// overlap.
MergedVias merge_via_arrays(const Polygons& vias, const Polygons& allowed);

}  // namespace barywave
