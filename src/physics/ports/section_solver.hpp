// Accurate solutions of a port's cross-section, by quadratic finite elements on an adaptively refined mesh.
// They share nothing with the engines' own operators, and so can measure those operators' error.
#pragma once

#include "physics/ports/section_mesh.hpp"

namespace barywave {

/// The capacitance and inductance of a line, in F/m and H/m.
struct LineParameters {
  double capacitance = 0;
  double inductance = 0;
};

/// The parameters of the quasi-TEM mode in which one conductor carries the signal and all others are ground.
LineParameters solve_line(SectionMesh mesh, int signal_conductor);

/// The cutoff wavenumber, in 1/m, of that TE or TM mode of a uniformly filled guide which is nearest to a
/// guess.
double solve_cutoff(SectionMesh mesh, bool transverse_electric, double guess);

}  // namespace barywave
