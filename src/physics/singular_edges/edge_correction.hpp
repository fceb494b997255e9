#pragma once

#include "physics/singular_edges/sharp_edges.hpp"

namespace barywave {

struct EdgeCorrection {
  int lines = 0;
  int cells = 0;
  int left_out = 0;  ///< mesh edges for which no factor could be found
};

/// The fields are singular at a sharp conductor edge, and cells that hold uniform fields misjudge their
/// energy. This multiplies eps and nu across the edge, in the cells that touch it, by factors that mend that.
/// They are positive, so the scheme stays stable.
EdgeCorrection correct_sharp_edges(Domain& domain, const FaceFilter& ignored);

}  // namespace barywave
