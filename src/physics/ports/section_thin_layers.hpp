// Draws the true thickness of sheets, and the coatings that a mesh leaves out, into a port's cross-section.
#pragma once

#include "physics/ports/section_mesh.hpp"

namespace barywave {

/// Splits the triangles along the surfaces of the layers, removes those in metal, and gives those in a
/// coating its material. The normal of the port's `plane` points into the model.
void add_thin_layers(const ThinLayers& layers, const Plane& plane, SectionMesh& mesh);

}  // namespace barywave
