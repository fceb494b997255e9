#pragma once

#include <complex>
#include <vector>

namespace barywave {

/// A resistor, an inductor and a capacitor in series. The elastance is one over the capacitance, so any may
/// be zero.
struct RlcBranch {
  double resistance = 0;
  double inductance = 0;
  double elastance = 0;

  std::complex<double> admittance(double omega) const {
    const std::complex<double> s(0, omega);
    return elastance == 0 ? 1.0 / (resistance + s * inductance)
                          : s / (s * (resistance + s * inductance) + elastance);
  }

  /// By the trapezoidal rule, which keeps it passive at any time step: the part of its current that follows
  /// its voltage at once.
  double step_conductance(double dt) const {
    return 1 / (resistance + 2 * inductance / dt + elastance * dt / 2);
  }
};

/// A conductance beside any number of branches. Conducting sheets (R, L), Debye (R, C), Drude (R, L) and
/// Lorentz (R, L, C) media are all such. With no negative element it is passive.
struct Admittance {
  double conductance = 0;
  std::vector<RlcBranch> branches;
  /// A capacitance beside them, too small to show in the band. It slows the fastest modes of a good
  /// conductor's edges, so that those limit the time step no more than perfect metal's do. It counts with the
  /// cells' own, not in `at`.
  double stabilising_capacitance = 0;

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
