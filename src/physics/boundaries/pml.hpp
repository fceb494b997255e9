// The boundary of the type `pml`: a perfectly matched layer of stretched coordinates with a complex frequency
// shift. This file adds the layers' cells to the mesh; core/pml_region.hpp has the stretching itself. Mur's
// second-order boundary is built in the same way, with rules of its own.
#pragma once

#include <functional>

#include "physics/boundaries/boundary_kinds.hpp"

namespace barywave {

struct AbsorberInput;

/// For the Yee grid: the depth, in metres, of its outermost cell on the side with this outward normal. It is
/// empty for an unstructured mesh.
using LastCell = std::function<double(const Vec3& normal)>;

/// The number of layers of a PML, and their stretching.
StretchedLayerRules pml_layer_rules();

/// Whether a boundary is built of stretched layers: a PML, or Mur's boundary of the second order.
bool has_pml_regions(const Boundary& boundary);

struct PmlExtrusion {
  std::vector<PmlRegion> regions;  ///< one for each flat wall
  /// The faces of the wave ports, and their continuation through the layers. They are magnetic walls. Metal
  /// there would trap waves between two such ports, and a PML can amplify a trapped wave through its
  /// evanescent tail.
  std::vector<Face> port_walls;
};

/// Extrudes the boundaries with stretched layers outwards, and replaces `mesh` by the larger mesh. It goes
/// wall by wall, which also fills the corners. Regions, and the surfaces that meet a wall, continue through
/// the layers, which end on metal. The Yee grid needs only the surfaces, so for it one cell spans all layers.
PmlExtrusion add_pml_regions(AbsorberInput input, const std::vector<Port>& ports, const Band& band,
                             const LastCell& last_cell, Mesh& mesh);

}  // namespace barywave
