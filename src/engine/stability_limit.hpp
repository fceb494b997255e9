#pragma once

#include <functional>

#include "hodge/blocks.hpp"

namespace barywave {

/// Writes into a vector of the right size. Fresh ones would cost more than the map itself.
using LinearMap = std::function<void(const Vector& in, Vector& out)>;

/// The two halves of the wave operator on edges: `q` is Q and `k` is C' M C.
struct WaveOperator {
  int size = 0;
  LinearMap q;
  LinearMap k;
  /// Where the vectors have an edge more than once, as parts that share it do: which edge each entry is, or
  /// -1; and a weight of 1 for one entry of each edge among all ranks.
  std::vector<int> edges{};
  Vector weights{};
};

struct StepLimit {
  double time_step = 0;  ///< safely under 2 / sqrt(lambda_max(Q C' M C))
  int edge = -1;         ///< where the fastest mode is strongest; only found on request
};

/// By Lanczos iteration, for symmetric Q and M.
StepLimit symmetric_step_limit(const WaveOperator& wave, bool find_edge);

/// By power iteration, for any Q and M.
StepLimit general_step_limit(const WaveOperator& wave);

}  // namespace barywave
