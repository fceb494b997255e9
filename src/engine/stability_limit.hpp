// The stability (CFL) limit of the leapfrog scheme on any mesh: dt < 2 / sqrt(lambda_max), where lambda_max
// is the largest eigenvalue of the discrete wave operator Q C' M C. The symbols are those of engine.hpp.
#pragma once

#include <functional>

#include "hodge/blocks.hpp"

namespace barywave {

/// A matrix-vector product. `out` already has the right size, because allocating a vector would cost more
/// than the product.
using LinearMap = std::function<void(const Vector& in, Vector& out)>;

/// The two factors of the wave operator, which act on vectors of `size` edge values: `q` is Q, and `k` is the
/// curl-curl matrix K = C' M C.
struct WaveOperator {
  int size = 0;
  LinearMap q;
  LinearMap k;
  /// For a partitioned mesh, whose vectors repeat the edges that subdomains share: the global number of each
  /// entry's edge, or -1 for padding. Empty if each edge occurs once.
  std::vector<int> edges{};
  /// With `edges`: 1 for exactly one entry of each edge among all MPI ranks, and 0 for its repetitions.
  Vector weights{};
};

struct StepLimit {
  double time_step = 0;  ///< in seconds, safely under 2 / sqrt(lambda_max(Q C' M C))
  int edge = -1;         ///< where the highest mode is strongest; -1 if it was not requested
};

/// Finds the limit by Lanczos iteration, which needs symmetric Q and M. `find_edge` doubles the cost.
StepLimit symmetric_step_limit(const WaveOperator& wave, bool find_edge);

/// Finds the limit by power iteration, for any Q and M.
StepLimit general_step_limit(const WaveOperator& wave);

}  // namespace barywave
