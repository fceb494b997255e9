// Connects sources, lumped loads and probes to the memory of one part (one thread's subdomain, see
// fields.hpp) of the DSI engine.
#pragma once

#include "engine/dsi/local_steps.hpp"
#include "engine/engine.hpp"

namespace barywave {

/// An `EngineCoupling`, resolved to addresses in one part. What it reads is only this part's contribution,
/// and must be summed over all parts.
template <class Real>
struct PartCoupling {
  /// `local` is null without local steps.
  PartCoupling(const BlockScheme& scheme, const WorkPartition& partition, const Fields<Real>& fields,
               const LocalSteps<Real>* local, int thread, const EngineCoupling& coupling);

  /// Where currents enter `Part::current`: the sources first, and then the loads.
  ResolvedStencils<Real> injections;
  /// The voltages across the same stencils.
  ResolvedStencils<Real> injection_voltages;
  /// The voltages that the loads would have after the coming sweep of the nodes, if they drew no current.
  ResolvedStencils<Real> open_voltages;
  /// This part's contribution to the coupling matrix of `LoadCurrents`, in ohms.
  Matrix load_coupling;
  ResolvedStencils<Real> probes;
  std::vector<ResolvedStencils<Real>> samplers;
};

}  // namespace barywave
