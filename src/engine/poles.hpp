// Update coefficients for dispersive materials and surface impedances, by the auxiliary differential equation
// (ADE) method. Each pole of the model is one series RLC branch. pole_kernel.hpp applies the update.
#pragma once

#include <vector>

#include "core/admittance.hpp"

namespace barywave {

/// The RLC branches of one admittance, discretised by the trapezoidal rule. With u the new voltage, i the
/// branch current, z its history current and w its capacitor voltage, one step is
///   i = g u + z,    w = w + c i,    z = z + a u - b z - 2 g w.
/// During the next step the branch draws g times the mean voltage, plus the mean of the old and the new z.
template <class Real>
struct Poles {
  /// A first-order branch (RL or RC), whose only state is z.
  struct Plain {
    Real a, b;
  };
  /// A second-order branch, with both an inductor and a capacitor. Its states are z and w.
  struct Resonant {
    Real a, b, g, c;
  };

  Real conductance = 0;  ///< the constant conductance plus the g of every branch
  std::vector<Plain> plain;
  std::vector<Resonant> resonant;

  Poles(const Admittance& admittance, double dt)
      : conductance(static_cast<Real>(admittance.step_conductance(dt))) {
    for (const RlcBranch& branch : admittance.branches) {
      const bool inductive = branch.inductance > 0;
      const double g = branch.step_conductance(dt);
      const double c = branch.elastance * dt;
      const double b = g * (inductive ? 2 * branch.resistance : c);
      const double a = g * ((inductive ? 2 : 0) - b);
      const Plain first_order{static_cast<Real>(a), static_cast<Real>(b)};
      if (inductive && branch.elastance > 0) {
        resonant.push_back({first_order.a, first_order.b, static_cast<Real>(g), static_cast<Real>(c)});
      } else {
        plain.push_back(first_order);
      }
    }
  }

  /// The number of state variables for each field value that the admittance acts on.
  int states() const { return static_cast<int>(plain.size() + 2 * resonant.size()); }
};

/// The coefficients of each admittance for the time step `dt`.
template <class Real>
std::vector<Poles<Real>> poles_of(const std::vector<Admittance>& admittances, double dt) {
  std::vector<Poles<Real>> all;
  all.reserve(admittances.size());
  for (const Admittance& admittance : admittances) all.emplace_back(admittance, dt);
  return all;
}

}  // namespace barywave
