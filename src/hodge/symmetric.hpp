// The material operators (discrete Hodge operators) of the symmetric DSI scheme. They are symmetric and
// positive definite on any mesh, so the leapfrog conserves energy and is stable below the CFL limit. See
// docs/method.md.
#pragma once

#include <functional>
#include <map>

#include "hodge/blocks.hpp"
#include "hodge/domain.hpp"

namespace barywave {

/// The constitutive relations h = M b and e = Q d, stored as small blocks. M is the sum of the cells'
/// matrices. Each node has a matrix A with A u = d, where u are the voltages of its half edges. An edge's
/// voltage is the sum of its two halves, so Q is the sum of the inverses of the matrices A.
struct SymmetricOperators {
  Blocks cells;  ///< each cell's part of M, over its faces, in 1/H
  Blocks nodes;  ///< each node's A, over its edges that are not on metal, in F
  /// The conductance matrix G, in S, of each node in a conducting medium. The conduction current is G u.
  std::map<Node, Matrix> conductance;

  std::vector<Admittance> admittances;  ///< a copy of `Domain::admittances`
  /// The weight matrices of the nodes in dispersive media and on sheets, keyed by an index k into
  /// `admittances`. The current of a node's half edges is the sum over k of admittances[k] *
  /// loadings[node][k] * u.
  std::map<Node, std::map<int, Matrix>> loadings;
};

/// Selects some of the cells and nodes, such as those that one MPI rank needs. An empty function selects all.
struct Subset {
  std::function<bool(Cell)> cells;
  std::function<bool(Node)> nodes;

  bool has(Cell cell) const { return !cells || cells(cell); }
  bool has(Node node) const { return !nodes || nodes(node); }
};

/// Builds the operators. The blocks of cells and nodes outside `wanted` are left empty.
/// `skew_tolerance` is the relative asymmetry at which the search for split points (split_points.hpp) stops.
/// The relative error that it leaves in an energy is its square.
SymmetricOperators symmetric_operators(const Domain& domain, double skew_tolerance = 1e-4,
                                       const Subset& wanted = {});

/// The discrete curl C: the faces x edges incidence matrix, with entries of +1 and -1. Faraday's law is db/dt
/// = -C e.
Sparse curl_matrix(const Mesh& mesh);

}  // namespace barywave
