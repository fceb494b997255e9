#pragma once

#include <vector>

#include "core/admittance.hpp"

namespace barywave {

/// An admittance's branches, stepped by the trapezoidal rule. With u the new voltage and z a branch's memory,
///   i = g u + z,    w = w + c i,    z = z + a u - b z - 2 g w.
/// Over the next step the branch draws g times the mean voltage, and the mean of the old z and the new.
template <class Real>
struct Poles {
  struct Plain {
    Real a, b;
  };
  /// Only a branch with both an inductor and a capacitor needs w.
  struct Resonant {
    Real a, b, g, c;
  };

  Real conductance = 0;  ///< the admittance's own, and every g
  std::vector<Plain> plain;
  std::vector<Resonant> resonant;

  Poles(const Admittance& admittance, double dt)
      : conductance(static_cast<Real>(admittance.step_conductance(dt))) {
    for (const RlcBranch& branch : admittance.branches) {
      const bool inductive = branch.inductance > 0;
      const double g = branch.step_conductance(dt),
                   b = g * (inductive ? 2 * branch.resistance : branch.elastance * dt);
      const Plain own{static_cast<Real>(g * ((inductive ? 2 : 0) - b)), static_cast<Real>(b)};
      if (inductive && branch.elastance > 0) {
        resonant.push_back({own.a, own.b, static_cast<Real>(g), static_cast<Real>(branch.elastance * dt)});
      } else {
        plain.push_back(own);
      }
    }
  }

  int states() const { return static_cast<int>(plain.size() + 2 * resonant.size()); }
};

template <class Real>
std::vector<Poles<Real>> poles_of(const std::vector<Admittance>& admittances, double dt) {
  std::vector<Poles<Real>> all;
  all.reserve(admittances.size());
  for (const Admittance& admittance : admittances) all.emplace_back(admittance, dt);
  return all;
}

}  // namespace barywave
