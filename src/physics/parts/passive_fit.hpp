// Fits a passive rational model to the sampled admittance of a two-terminal part.
//
// The poles come from relaxed vector fitting (Gustavsen and Semlyen, IEEE Trans. Power Delivery 14, 1999;
// Gustavsen, same journal, 21, 2006). The residues are then the least-squares solution under the constraint
// that Re Y is nowhere negative, from DC to infinity, so the model cannot make a run unstable.
#pragma once

#include "physics/parts/pole_residue_model.hpp"

namespace barywave {

struct AdmittanceSample {
  double frequency = 0;             ///< in Hz, above zero
  std::complex<double> admittance;  ///< in S
  double error_scale = 0;           ///< in S: the fit minimises the errors divided by this
  double loss_scale = 0;  ///< the same for the real part. A smaller scale keeps the Q of a part right.
};

/// The model with the fewest poles that follows the samples about as well as any does. They must be at least
/// two, in ascending order. The caller must judge whether the fit is good enough.
PoleResidueModel fit_passive_admittance(const std::vector<AdmittanceSample>& samples);

}  // namespace barywave
