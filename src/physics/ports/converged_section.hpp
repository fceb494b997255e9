// Solutions of a cross-section that are refined until their error is under 0.01 %, for `barywave modes`.
#pragma once

#include "physics/ports/section_elements.hpp"

namespace barywave {

/// The relative error that the solutions aim to stay under.
inline constexpr double section_tolerance = 1e-4;

struct ConvergedLines {
  StaticField electric;
  StaticField magnetic;
  double error = 0;  ///< the estimated relative error of the capacitance and inductance matrices
};

/// Refines `mesh`, and returns the static fields of coupled lines on the refined mesh.
ConvergedLines converge_lines(SectionMesh& mesh, const std::vector<int>& signal_conductors);

/// The lines' shunt admittance G + j omega C, N x N in S/m, as a function of the frequency in hertz. It is
/// the quasi-static solution with the complex permittivity, and is accurate over the range of `frequencies`,
/// which are positive. `admittances` are those of the domain.
std::function<Eigen::MatrixXcd(double frequency)> shunt_admittance(const QuadraticSpace& space,
                                                                   const StaticField& electric,
                                                                   const std::vector<Admittance>& admittances,
                                                                   const std::vector<double>& frequencies);

struct ConvergedCutoff {
  double frequency = 0;  ///< in hertz
  bool transverse_electric = true;
  Vector axial_field;  ///< H of a TE mode, or E of a TM mode
  double error = 0;    ///< estimated, relative
};

/// Refines `mesh`, and returns the cutoff of a waveguide's mode, counted from 1 as in a run. At its cutoff
/// every mode is TE or TM, so the guide may be partly filled.
ConvergedCutoff converge_cutoff(SectionMesh& mesh, int mode);

}  // namespace barywave
