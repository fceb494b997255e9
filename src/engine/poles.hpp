#pragma once

#include "core/admittance.hpp"

namespace barywave {

/// One branch of an admittance, stepped by the trapezoidal rule. With u the new voltage and z the branch's
/// memory,
///   i = g u + z,    w = w + c i,    z = z + a u - b i - 2 g w.
/// Over the next step the branch draws g times the mean voltage, and the mean of the old z and the new.
/// Only a branch with both an inductor and a capacitor needs w.
template <class Real>
struct Pole {
  Real g, a, b, c;

  int states() const { return c == 0 ? 1 : 2; }
};

template <class Real>
std::vector<Pole<Real>> poles_of(const Admittance& admittance, double dt) {
  std::vector<Pole<Real>> poles;
  for (const Branch& branch : admittance.branches) {
    const double g = branch.step_conductance(dt);
    const bool inductive = branch.inductance > 0;
    poles.push_back({static_cast<Real>(g), static_cast<Real>(inductive ? 2 * g : 0),
                     static_cast<Real>(g * (inductive ? 2 * branch.resistance : branch.elastance * dt)),
                     static_cast<Real>(inductive ? branch.elastance * dt : 0)});
  }
  return poles;
}

template <class Real>
int state_count(const std::vector<Pole<Real>>& poles) {
  int count = 0;
  for (const Pole<Real>& pole : poles) count += pole.states();
  return count;
}

}  // namespace barywave
