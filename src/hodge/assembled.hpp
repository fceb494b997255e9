#pragma once

#include "hodge/symmetric.hpp"

namespace barywave {

/// A scheme as three sparse matrices, with loss as a rate for each flux.
struct AssembledOperators {
  Sparse curl;
  Sparse m;
  Sparse q;
  Vector electric_rates;  ///< of d, in 1/s
  Vector magnetic_rates;  ///< of b, in 1/s
};

/// The symmetric scheme. Its loss is the same as the blocks' only where every medium has the same rates.
AssembledOperators assembled_operators(const Domain& domain, const SymmetricOperators& blocks);

/// The published scheme: the corners' vectors are averaged with their determinants as weights, and projected.
/// A dual edge has one straight segment between two cells' centres, or two that meet at the face's centroid.
/// M and Q are not symmetric, so modes can grow.
AssembledOperators classic_operators(const Domain& domain, int segments);

}  // namespace barywave
