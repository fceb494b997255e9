// The correction for the field singularity at sharp conductor edges and thin wires.
//
// Cells that hold uniform fields misjudge the energy of a singular field, so that impedances converge at
// first order only. The correction multiplies the permittivity and the inverse permeability across the edge,
// in the cells that touch it, by factors that restore the exact static energy (see edge_patch.hpp). The
// factors are positive, so the scheme stays stable.
#pragma once

#include "physics/singular_edges/sharp_edges.hpp"

namespace barywave {

/// A summary of what was corrected, for the user.
struct EdgeCorrection {
  int lines = 0;     ///< sharp edges and wires that were found
  int cells = 0;     ///< cells whose material was changed
  int left_out = 0;  ///< mesh edges for which no factor could be found
};

/// Gives the cells at the domain's sharp edges and wires corrected media, and fills `domain.uncorrected`. The
/// edges of `ignored` faces are skipped. Throws an InputError where the cells do not suit a wire's radius.
EdgeCorrection correct_sharp_edges(Domain& domain, const FaceFilter& ignored);

}  // namespace barywave
