#pragma once

#include <functional>
#include <map>

#include "hodge/blocks.hpp"
#include "hodge/domain.hpp"

namespace barywave {

/// The material operators of the symmetric scheme: h = M b and e = Q d, with M the sum of the cells' matrices
/// and Q the sum of the inverses of the nodes'.
struct SymmetricOperators {
  Blocks cells;                        ///< M_cell over the cell's faces, in 1/H
  Blocks nodes;                        ///< A over the node's edges that are not metal, in F
  std::map<Node, Matrix> conductance;  ///< G beside A, in S, for the nodes that have any

  std::vector<Admittance> admittances;
  /// A node's half edges draw the sum of these matrices, each times the admittance of its number, times u.
  std::map<Node, std::map<int, Matrix>> loadings;
};

/// Some cells and nodes. An empty test holds for all.
struct Subset {
  std::function<bool(Cell)> cells;
  std::function<bool(Node)> nodes;

  bool has(Cell cell) const { return !cells || cells(cell); }
  bool has(Node node) const { return !nodes || nodes(node); }
};

/// Blocks outside `wanted` have no members.
/// `skew_tolerance` ends the search for split points. The error that it leaves in an energy is its square.
SymmetricOperators symmetric_operators(const Domain& domain, double skew_tolerance = 1e-4,
                                       const Subset& wanted = {});

/// C, the incidence of faces and edges: b changes by -C e.
Sparse curl_matrix(const Mesh& mesh);

}  // namespace barywave
