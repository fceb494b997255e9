// Local time stepping for the DSI engine, so that a few small cells do not set the time step of the whole
// mesh.
//
// C is the discrete curl and C' its transpose; M and Q are the inverse permeability and permittivity
// matrices. Let K = C' M C, and let Qf be the part of Q that comes from the fine nodes, those for which the
// global step dt is too long . Ampere's law then uses
//   X(dt^2 K Qf) C' h    in place of    C' h,
// where X is a polynomial with X(0) = 1 and 0 < X(z) <= 1 / (1 + z / 4) on the spectrum of the fine nodes.
// This is the leapfrog scheme with another symmetric positive definite M, whose inverse exceeds the original
// one's by at least dt^2 C Qf C' / 4. Energy is therefore conserved, and only the other nodes limit dt. Each
// power of z costs one sweep of the fine nodes and their cells.
#pragma once

#include "engine/dsi/fields.hpp"
#include "engine/dsi/time_step.hpp"

namespace barywave {

/// The Chebyshev coefficients of (X(z) - 1) / z, from z = 0 to 4 ratio^2, for a time step that is `ratio`
/// times what the fine nodes would need.
std::vector<double> local_step_polynomial(double ratio);

/// Applies the polynomial X in each time step. It has its own lossless `Fields` on the fine nodes and their
/// cells, partitioned separately so that all threads share the work.
template <class Real>
class LocalSteps {
 public:
  /// `global` holds the fields of the whole mesh, and was built from `scheme` and `partition`.
  LocalSteps(const BlockScheme& scheme, const WorkPartition& partition, const FineNodes& fine,
             Fields<Real>& global);

  /// Applies X to C' h, the global fields' `current`. Every thread of a parallel region must call it.
  void run();

  /// The fields of the fine region. Probes of b and h must add the states of its cells to the global ones.
  const Fields<Real>& fields() const { return fields_; }
  const BlockScheme& scheme() const { return scheme_; }
  const WorkPartition& partition() const { return shares_; }

  /// This rank's contribution to the energy that the modified M adds, divided by dt / 2. `copy` is the index
  /// of an excitation's fields.
  double energy(int copy) const;
  /// Visits the values that a later reading of the fields or the energy needs. The next step does not depend
  /// on them.
  void visit_state(const std::function<void(std::span<Real>)>& visit);

 private:
  /// The global and the fine fields are partitioned differently, so they pass values through the array
  /// `exchange_`. This maps one value of a part to its position there.
  struct SlotMapping {
    int own;       ///< index in the part's edge arrays
    int exchange;  ///< index in `exchange_`
    bool writes;   ///< true for only one of the subdomains that share this edge
  };
  /// The edge arrays of one part for Clenshaw's recurrence: C' h, and the last two terms.
  struct ClenshawArrays {
    std::vector<Real> input, last, before_last;
  };

  std::vector<std::vector<SlotMapping>> map_slots(const Fields<Real>& fields,
                                                  const std::vector<int>& slots) const;
  void clenshaw_step(int k, ClenshawArrays& arrays, std::span<Real> part_current) const;
  void copy_to_exchange(std::span<const SlotMapping> mappings, std::span<const Real> from);

  Fields<Real>& global_;
  BlockScheme scheme_;
  WorkPartition shares_;
  Fields<Real> fields_;
  double z_max_;  ///< upper end of the spectrum of dt^2 K Qf
  std::vector<double> polynomial_;
  std::vector<std::vector<SlotMapping>> global_mappings_, fine_mappings_;  ///< for each thread
  std::vector<Real> exchange_;
  std::vector<ClenshawArrays> clenshaw_;
};

}  // namespace barywave
