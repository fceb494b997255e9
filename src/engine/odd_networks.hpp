// Steps the odd part of an inner sheet's impedance, which gives the sheet a different current on each side.
//
// Let H be the mean of the tangential magnetic fields on the two sides, and v the jump of the tangential
// electric field across the sheet. The metal relates them by H = Y v, where Y is `Sheet::odd_admittance`. The
// jump v is a magnetic surface current. It enters Faraday's law with the same weights with which H is read,
// and is stepped at the same times as the electric field. The scheme therefore stays passive and reciprocal.
#pragma once

#include <span>

#include "engine/poles.hpp"

namespace barywave {

/// The networks of several parts of sheets that have the same odd admittance. The caller owns their states.
template <class Real>
class OddNetworks {
 public:
  /// `stiffnesses` has one entry for each network: the fall of its H during one time step, in A/m, that a
  /// jump v of 1 V/m causes.
  OddNetworks(const Admittance& admittance, double time_step, std::span<const double> stiffnesses);

  int size() const { return static_cast<int>(gains_.size()); }
  /// The states are stored as arrays of `size()` values: the jumps v, the fields H, and one for each branch.
  static int states_per_network(const Admittance& admittance) {
    return 2 + static_cast<int>(admittance.branches.size());
  }
  /// Where the caller must store H before each step.
  Real* mean_fields(Real* states) const { return states + size(); }

  /// Advances the jumps by one time step. It overwrites the fields H.
  void step(Real* states) const;

 private:
  Poles<Real> poles_;
  std::vector<Real> gains_;  ///< the change of each jump in one step, for a net current of 1 A/m
};

}  // namespace barywave
