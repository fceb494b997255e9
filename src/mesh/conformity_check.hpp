#pragma once

#include <functional>

#include "mesh/mesh.hpp"

namespace barywave {

/// Throws an InputError where volumes touch or overlap but do not share their faces, which would put a wall
/// between them. Two faces that are both `meant` as walls may lie on each other.
void check_conformity(const Mesh& mesh, const std::function<bool(Face)>& meant);

}  // namespace barywave
