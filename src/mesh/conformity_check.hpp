// Checks that a mesh is conforming: that volumes which touch share the faces between them.
#pragma once

#include <functional>

#include "mesh/mesh.hpp"

namespace barywave {

/// Throws an InputError if volumes touch or overlap without sharing their faces, which would put an
/// unintended metal wall between them. Two boundary faces may coincide if `is_intended_wall` is true for
/// both.
void check_conformity(const Mesh& mesh, const std::function<bool(Face)>& is_intended_wall);

}  // namespace barywave
