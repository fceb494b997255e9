#pragma once

#include "hodge/blocks.hpp"

namespace barywave {

/// The x that minimises x' K x, for a symmetric positive semidefinite K. Entries of `given` that are numbers
/// are held; those that are NaN are found. What the held entries leave undetermined comes out near zero.
Vector least_energy(const Sparse& k, Vector given);

/// A `given` for `least_energy` that holds nothing yet.
Vector all_unknown(Eigen::Index size);

}  // namespace barywave
