// The admittance of a two-terminal part as a rational function of frequency, in partial fractions.
#pragma once

#include <complex>
#include <vector>

namespace barywave {

/// Y(s) = conductance + s capacitance + sum over the terms of (r / (s - p) + conj(r) / (s - conj(p))) / 2.
/// A term with a real pole p and a real residue r is therefore r / (s - p). Single terms need not be passive,
/// so the form is more general than a set of parallel RLC branches.
struct PoleResidueModel {
  struct Term {
    std::complex<double> pole;     ///< in rad/s, in the left half-plane
    std::complex<double> residue;  ///< in S/s
  };

  double conductance = 0;  ///< in S
  double capacitance = 0;  ///< in F
  std::vector<Term> terms;

  /// The admittance at the complex frequency `s`, in rad/s.
  std::complex<double> at(std::complex<double> s) const {
    std::complex<double> sum = conductance + s * capacitance;
    for (const auto& [pole, residue] : terms)
      sum += (residue / (s - pole) + std::conj(residue) / (s - std::conj(pole))) / 2.0;
    return sum;
  }
};

}  // namespace barywave
