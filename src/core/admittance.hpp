// Passive RLC networks. They model everything that depends on frequency: dispersive media, the surface
// impedance of conductors, and lumped elements.
#pragma once

#include <complex>
#include <vector>

namespace barywave {

/// A resistor, an inductor and a capacitor in series. The capacitor is given by its elastance, 1 / C, so that
/// a value of zero leaves out any of the three.
struct RlcBranch {
  double resistance = 0;  ///< R, in ohms
  double inductance = 0;  ///< L, in H
  double elastance = 0;   ///< 1 / C, in 1/F

  /// 1 / (R + j omega L + 1 / (j omega C)), for `omega` in rad/s.
  std::complex<double> admittance(double omega) const {
    const std::complex<double> s(0, omega);
    if (elastance == 0) return 1.0 / (resistance + s * inductance);
    return s / (s * (resistance + s * inductance) + elastance);
  }

  /// The conductance of the branch's companion model for the time step `dt`: the part of the current that is
  /// proportional to the voltage of the same step. It follows from the trapezoidal rule, which keeps the
  /// branch passive at any time step.
  double step_conductance(double dt) const {
    return 1 / (resistance + 2 * inductance / dt + elastance * dt / 2);
  }
};

/// A conductance in parallel with any number of RLC branches. This form covers conducting sheets (R, L), and
/// Debye (R, C), Drude (R, L) and Lorentz (R, L, C) media. It is passive if no element is negative.
/// It is in S for a sheet or a lumped element, and in S/m for a medium.
struct Admittance {
  double conductance = 0;
  std::vector<RlcBranch> branches;
  /// A further parallel capacitance, too small to have an effect in the simulated band. It slows the fastest
  /// modes on the mesh edges of a good conductor, so that they limit the time step no more than those of a
  /// perfect conductor do. It is added to the capacitance of the cells, and is not included in `at`.
  double stabilising_capacitance = 0;

  /// The complex admittance at the angular frequency `omega`, in rad/s.
  std::complex<double> at(double omega) const {
    std::complex<double> sum = conductance;
    for (const RlcBranch& branch : branches) sum += branch.admittance(omega);
    return sum;
  }

  double step_conductance(double dt) const {
    double sum = conductance;
    for (const RlcBranch& branch : branches) sum += branch.step_conductance(dt);
    return sum;
  }
};

}  // namespace barywave
