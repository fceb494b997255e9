// Cuts a mesh open along interior faces, to model walls of zero thickness such as metal sheets.
#pragma once

#include "mesh/mesh.hpp"

namespace barywave {

/// Turns each of these interior faces into two boundary faces, and duplicates the edges and nodes that the
/// cut separates, so that each side of the wall has its own field unknowns. Cells keep their ids. The new
/// nodes, edges and faces are appended, and both sides of a face belong to its surface groups.
Mesh cut_along(Mesh mesh, const std::vector<Face>& faces);

}  // namespace barywave
