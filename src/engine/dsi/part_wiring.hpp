#pragma once

#include "engine/dsi/local_steps.hpp"
#include "engine/engine.hpp"

namespace barywave {

/// The wiring as one part serves it. Readings are partial, and are summed over all parts.
template <class Real>
struct PartWiring {
  /// `local` is null without local steps.
  PartWiring(const BlockScheme& scheme, const Shares& shares, const Fields<Real>& fields,
             const LocalSteps<Real>* local, int thread, const Wiring& wiring);

  Wires<Real> injections;  ///< the sources, then the loads
  Wires<Real> injection_voltages;
  Wires<Real> open_voltages;  ///< what the loads would have after the nodes' sweep, if they drew nothing
  Matrix load_coupling;
  Wires<Real> probes;
  std::vector<Wires<Real>> gauges;
};

}  // namespace barywave
