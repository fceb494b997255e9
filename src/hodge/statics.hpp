// Static and eigenvalue problems in the discretisation of the symmetric DSI scheme. The port mode solvers and
// the sharp-edge correction use them. In the formulas, ' is the transpose.
#pragma once

#include "hodge/blocks.hpp"
#include "mesh/mesh.hpp"

namespace barywave {

/// The matrices of an electrostatic problem. The unknowns phi are the potentials of all the nodes, followed
/// by those of the split points of all the edges. The voltage u of a half edge is the difference of two of
/// them.
struct Electrostatics {
  /// The stiffness matrix K, in F. phi' K phi is the sum of u' A u over the nodes: twice the stored energy.
  Sparse energy;
  Sparse flux;  ///< edges x unknowns: maps phi to the electric flux d through the dual face of each edge
};

/// Assembles the problem from the nodes' matrices A (`SymmetricOperators::nodes`). If `wanted` is given, only
/// the nodes for which it is true contribute.
Electrostatics electrostatics(const Mesh& mesh, const Blocks& nodes,
                              const std::function<bool(Node)>& wanted = {});

/// The x that minimises x' K x, for a symmetric positive semidefinite K. The entries of `given` that are
/// numbers are fixed (Dirichlet conditions), and those that are NaN are solved for. Any part of x that the
/// fixed entries leave undetermined comes out near zero.
Vector minimise_energy(const Sparse& k, Vector given);

struct LowestModes {
  Vector values;   ///< the eigenvalues, in ascending order
  Matrix vectors;  ///< one eigenvector in each column, normalised so that x' mass x = 1
  bool converged = false;
};

/// The `count` lowest eigenpairs of K x = value * mass * x, for a diagonal mass matrix. `shift` should be
/// somewhat below the lowest non-zero eigenvalue. The method is inverse subspace iteration with Rayleigh-Ritz
/// projection, because the Lanczos method would find only one of two degenerate modes. It ends when the
/// eigenvalues change by less than `relative_tolerance` in one iteration.
LowestModes lowest_modes(const Sparse& k, const Vector& mass, int count, double shift,
                         double relative_tolerance = 1e-11);

/// A vector of NaN: the `given` of `minimise_energy` before any entry is fixed.
Vector all_unknown(Eigen::Index size);

}  // namespace barywave
