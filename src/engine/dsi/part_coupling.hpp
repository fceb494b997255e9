#pragma once

#include "engine/dsi/local_steps.hpp"
#include "engine/engine.hpp"

namespace barywave {

/// The wiring as one part serves it. Readings are partial, and are summed over all parts.
template <class Real>
struct PartWiring {
  /// `local` is null without local steps.
  PartWiring(const BlockScheme& scheme, const WorkPartition& shares, const Fields<Real>& fields,
             const LocalSteps<Real>* local, int thread, const EngineCoupling& wiring);

  ResolvedStencils<Real> injections;  ///< the sources, then the loads
  ResolvedStencils<Real> injection_voltages;
  ResolvedStencils<Real>
      open_voltages;  ///< what the loads would have after the nodes' sweep, if they drew nothing
  Matrix load_coupling;
  ResolvedStencils<Real> probes;
  std::vector<ResolvedStencils<Real>> samplers;
};

}  // namespace barywave
