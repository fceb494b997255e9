#pragma once

#include "engine/dsi/fields.hpp"
#include "engine/dsi/time_step.hpp"

/// Local time stepping. With K = C' M C, and Qf the part of Q that comes from the fine nodes, Ampere's law
/// gets
///   X(dt^2 K Qf) C' h    in place of    C' h,
/// for a polynomial with X(0) = 1 and 0 < X(z) <= 1 / (1 + z / 4) over the fine nodes' spectrum. That is the
/// leapfrog with another symmetric positive definite M, whose inverse exceeds the old one's by at least
/// dt^2 C Qf C' / 4. So energy is conserved, and only the other nodes limit dt. Each power of z is one sweep
/// of the fine nodes and their cells.
namespace barywave {

/// The Chebyshev coefficients of (X(z) - 1) / z, from z = 0 to 4 ratio^2, for a time step that is `ratio`
/// times what the fine nodes would need.
std::vector<double> local_step_polynomial(double ratio);

template <class Real>
class LocalSteps {
 public:
  /// `scheme` and `shares` are those of `whole`.
  LocalSteps(const BlockScheme& scheme, const WorkPartition& shares, const FineNodes& fine,
             Fields<Real>& whole);

  /// Changes the whole's `current`. Every thread of a parallel region calls it.
  void run();

  /// The change is as if the fine cells' fluxes had these states added.
  const Fields<Real>& fields() const { return fields_; }
  const BlockScheme& scheme() const { return scheme_; }
  const WorkPartition& shares() const { return shares_; }

  /// This rank's share of what the change of M adds to the energy, over dt / 2.
  double energy(int copy) const;
  /// Where only a later reading of the fields needs it.
  void visit_state(const std::function<void(std::span<Real>)>& visit);

 private:
  /// A slot of a part, and that of the rank's own array in which the two kinds of parts meet.
  struct Bridge {
    int own, common;
    bool writes;
  };
  struct Sums {
    std::vector<Real> given, last, before_last;
  };

  std::vector<std::vector<Bridge>> bridges(const Fields<Real>& fields, const std::vector<int>& slots) const;
  void copy_out(std::span<const Bridge> bridges, std::span<const Real> from);

  Fields<Real>& whole_;
  BlockScheme scheme_;
  WorkPartition shares_;
  Fields<Real> fields_;
  double top_;  ///< of z
  std::vector<double> polynomial_;
  std::vector<std::vector<Bridge>> from_whole_, from_fine_;
  std::vector<Real> common_;
  std::vector<Sums> sums_;
};

}  // namespace barywave
