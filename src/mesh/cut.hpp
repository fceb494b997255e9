#pragma once

#include "mesh/mesh.hpp"

namespace barywave {

/// Opens the mesh along inner faces, so that each side of a thin wall is a boundary with fields of its own.
/// Cells keep their numbers. New nodes, edges and faces go at the end, and both sides stay in the face's
/// groups.
Mesh cut_along(Mesh mesh, const std::vector<Face>& faces);

}  // namespace barywave
