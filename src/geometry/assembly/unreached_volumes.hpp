// Finds the space that metal shuts off from all the ports, such as the air around a closed shield. It holds
// no fields, so neither it nor the detail that borders it needs cells.
#pragma once

#include "geometry/shapes/solid_fragments.hpp"
#include "geometry/surfaces/surface_selection.hpp"

namespace barywave {

/// The names by which a case uses its geometry.
struct GeometryUses {
  std::set<std::string> driven;  ///< the surfaces of ports and lumped parts
  std::set<std::string> others;  ///< the surfaces of boundaries, and the regions of materials
  std::vector<SurfacePick> picks;
};

/// Nothing for a case that excites or observes the fields elsewhere than at its ports.
std::optional<GeometryUses> uses_if_driven_by_ports(const Case& description);

struct UnreachedSpace {
  std::map<int, BodyIndices> volumes;
  std::set<std::string> lost_names;  ///< those of `GeometryUses::others` of which nothing remains
};

/// Takes the unreached volumes and their faces out of the fragments. `metres` is the length of the model's
/// unit.
UnreachedSpace remove_unreached_space(const std::vector<Body>& bodies, const GeometryUses& uses,
                                      const ShapeBoxes& shape_boxes, double metres,
                                      SolidFragments& fragments);

}  // namespace barywave
