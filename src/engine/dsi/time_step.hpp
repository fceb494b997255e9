// Chooses the time step of the DSI engine: the stability (CFL) limit, and the nodes that take local time
// steps (see local_steps.hpp) where that saves run time.
#pragma once

#include "engine/dsi/layout.hpp"
#include "engine/stability_limit.hpp"

namespace barywave {

/// The nodes for which the global time step is too long, and which therefore take local time steps.
struct FineNodes {
  Table<Node, bool> nodes;  ///< true for each fine node; empty if there are none
  double time_step = 0;     ///< the stability limit of the fine nodes, in seconds

  bool any() const { return !nodes.empty(); }
  /// The fine nodes, and the cells that touch them. The result refers to this object and to the mesh.
  Subset with_cells(const Mesh& mesh) const;
};

/// The global time step, and the nodes that need local steps with it.
struct DsiStep {
  StepLimit limit;
  FineNodes fine;
};

/// The longest stable time step. If a few nodes hold it below `longest` (in seconds), and local steps for
/// them save time, the result is the limit of the other nodes, up to `longest`. A `longest` of 0 turns local
/// steps off. The result does not depend on the number of threads or ranks.
DsiStep dsi_step_limit(const DsiLayout& layout, const SymmetricOperators& operators, bool find_edge = false,
                       double longest = 0);

}  // namespace barywave
