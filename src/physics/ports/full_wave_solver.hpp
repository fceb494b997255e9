// The true modes of a port's cross-section at one frequency, with dielectric loss, in the engine's own
// discretisation; and how the port's fixed patterns of current excite them and all other modes.
//
// With the transverse voltages e and the axial field gamma phi, the modes obey A x = gamma^2 B x for x = (e,
// phi) (Lee, Sun and Cendes, IEEE Transactions on Microwave Theory and Techniques 39, 1991). A current
// pattern w on a magnetic wall that ends the line sees the impedance j omega sum (w' x)^2 / (gamma x' B x),
// summed over all modes. One Krylov space of the shifted inverse, started from the patterns, gives both the
// ports' modes and that sum over the others.
#pragma once

#include <vector>

#include "physics/ports/line_matrices.hpp"
#include "physics/space/space.hpp"

namespace barywave {

/// With the voltages V and the currents I of the ports' lines, and those of the patterns,
///   V_patterns = coupling V + other_modes I_patterns,    I = coupling' I_patterns.
struct FullWaveModes {
  LineMatrices line;
  ComplexMatrix coupling;     ///< of the shape (patterns, ports)
  ComplexMatrix other_modes;  ///< the impedance matrix of all other modes, over the patterns, in ohms
  ComplexMatrix voltages{};   ///< on the edges, with a column for 1 V on each line
  ComplexMatrix currents{};   ///< on the edges' duals, with a column for 1 A on each line
  double leakage = 0;  ///< about the largest share of a port's power that goes into other propagating modes
};

/// The factor on a term of a cross-section's permittance, at the angular frequency `omega`.
std::complex<double> permittance_factor(const PermittanceTerm& term, double omega);

/// It refers to the section.
class FullWaveSolver {
 public:
  /// `patterns` has a column of weights on the edges for each of the `ports`, and then for each further load.
  /// For TEM ports, the columns of `contours` sum the current of each signal conductor. Impedances then have
  /// the power-current definition. For waveguide ports it is empty, and they are wave impedances.
  FullWaveSolver(const PortSection& section, Matrix patterns, int ports, Matrix contours);

  /// The results are NaN if the search fails.
  FullWaveModes solve(double frequency) const;

 private:
  struct RitzModes;

  RitzModes search(double omega) const;
  void describe_lines(const ComplexMatrix& vectors, const ComplexVector& gammas, double omega,
                      FullWaveModes& modes) const;

  const PortSection& section_;
  Matrix patterns_;
  int ports_;
  Matrix contours_;
  Sparse to_transverse_;  ///< from the unknowns to those of `PermittanceTerm::transverse`
  Sparse to_edges_;       ///< to the edges' voltages
  Sparse to_nodes_;       ///< to phi
  Sparse to_fluxes_;      ///< to the transverse magnetic flux, but for a factor of gamma / (j omega)
};

}  // namespace barywave
