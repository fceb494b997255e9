// The operators of the DSI schemes as global sparse matrices. One leapfrog step without loss is
//   b -= dt C e,    h = M b,    d += dt (C' h - j),    e = Q d,
// where e and d are on the edges, b and h are on the faces, and ' is the transpose. See docs/method.md.
#pragma once

#include "hodge/symmetric.hpp"

namespace barywave {

/// The three matrices of a scheme. Loss is represented by a decay rate for each flux.
struct AssembledOperators {
  Sparse curl;            ///< C: faces x edges
  Sparse m;               ///< M: faces x faces, in 1/H
  Sparse q;               ///< Q: edges x edges, in 1/F
  Vector electric_rates;  ///< the decay rate of d on each edge, sigma / eps, in 1/s
  Vector magnetic_rates;  ///< the decay rate of b on each face, in 1/s
};

/// Assembles the symmetric scheme from its blocks. The decay rates give the same loss as the blocks'
/// conductance matrices only if all the media have the same rates.
AssembledOperators assembled_operators(const Domain& domain, const SymmetricOperators& blocks);

/// Madsen's original DSI scheme (Madsen 1995). The field vectors of the corners are averaged, with the
/// determinants of their 3x3 systems as weights, and then projected on the edges. With `segments` = 1, a dual
/// edge is one straight line between two cell centres; with 2, it is two lines that meet at the face's
/// centroid. M and Q are not symmetric, so the scheme can have growing modes (late-time instability).
AssembledOperators classic_operators(const Domain& domain, int segments);

}  // namespace barywave
