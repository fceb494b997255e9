#pragma once

#include "engine/dsi/layout.hpp"
#include "engine/stability_limit.hpp"

namespace barywave {

/// The nodes for which the time step is too long, and which so take local steps.
struct FineNodes {
  Table<Node, bool> nodes;  ///< empty where there are none
  double time_step = 0;     ///< that they would need

  bool any() const { return !nodes.empty(); }
  /// Those nodes, and their cells.
  Subset with_cells(const Mesh& mesh) const;
};

struct DsiStep {
  StepLimit limit;
  FineNodes fine;
};

/// The longest stable step. Where that is under `longest` because of a few nodes, and local steps for them
/// save time, it is the step of the others, up to `longest`. It does not depend on the threads or ranks.
DsiStep dsi_step_limit(const DsiLayout& layout, const SymmetricOperators& operators, bool find_edge = false,
                       double longest = 0);

}  // namespace barywave
