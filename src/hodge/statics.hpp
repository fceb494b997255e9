#pragma once

#include "hodge/blocks.hpp"
#include "mesh/mesh.hpp"

namespace barywave {

/// Electrostatics in the symmetric scheme. Its unknowns are the potentials of the nodes, then those of the
/// edges' split points: a half edge's voltage is the difference of two of them.
struct Electrostatics {
  Sparse energy;  ///< phi' K phi is the sum of u' A u
  Sparse flux;    ///< from the potentials to each edge's d
};

/// Counts the matrices of all nodes, or of those that are `wanted`.
Electrostatics electrostatics(const Mesh& mesh, const Blocks& nodes,
                              const std::function<bool(Node)>& wanted = {});

/// The x that minimises x' K x, for a symmetric positive semidefinite K. Entries of `given` that are numbers
/// are held; those that are NaN are found. What the held entries leave undetermined comes out near zero.
Vector minimise_energy(const Sparse& k, Vector given);

struct LowestModes {
  Vector values;
  Matrix vectors;
  bool converged = false;
};

/// The lowest solutions of K x = value * mass * x, for a diagonal mass. `shift` is somewhat under the lowest
/// value that is not zero. It iterates on a block of vectors, since Lanczos's method finds only one of two
/// modes with one value.
LowestModes lowest_modes(const Sparse& k, const Vector& mass, int count, double shift);

/// A `given` for `minimise_energy` that holds nothing yet.
Vector all_unknown(Eigen::Index size);

}  // namespace barywave
