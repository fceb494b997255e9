// Makes the surface groups that a case names but its geometry does not have yet: those picked by a point or a
// box, the sides of shapes and regions, and the surface "unlisted".
#pragma once

#include <map>

#include "barywave/model/case.hpp"
#include "layout/ports/port_windows.hpp"
#include "mesh/elements.hpp"
#include "model/key_location.hpp"

namespace barywave {

/// The bounding box in metres of each shape, by its name, before later shapes covered parts of it.
using ShapeBoxes = std::map<std::string, Box>;

/// One side of a box, as a box without thickness. The sides are numbered as in `side_names`.
Box side_of_box(const Box& box, int side);

/// A surface's name, and the key at which the case gives it.
struct SurfaceUse {
  GroupName name;
  std::string key;
};

/// The surfaces that carry a boundary, a port or a lumped element. The gap of a wire is not a surface, and is
/// left out.
std::vector<SurfaceUse> surfaces_with_roles(const std::vector<Boundary>& boundaries,
                                            const std::vector<Port>& ports, const std::vector<Lumped>& lumped,
                                            const std::vector<Wire>& wires);

struct SurfaceRequests {
  std::vector<SurfacePick> picks;       ///< the case's [[surfaces]]
  std::vector<SurfaceUse> needed;       ///< the surfaces that must exist
  std::vector<SurfaceUse> listed;       ///< the surfaces whose faces are not part of "unlisted"
  std::vector<PortWindow> windows{};    ///< each takes its facets away from its side of "outside"
  std::vector<GroupName> wave_ports{};  ///< their surfaces, which do likewise
};

/// Puts all cells in a region "all", if the mesh has no regions.
void add_default_region(Elements& elements);

/// A mesh file may hold only some of its outer faces and interfaces as facets. This adds the others, so that
/// they can be picked.
void add_missing_facets(Elements& elements);

/// Adds the picked surfaces as groups of facets, and those of the needed ones that are the side of a shape or
/// a region (such as "air.zmax") or "unlisted". Throws an InputError for any other needed surface that is
/// missing.
void select_surfaces(const SurfaceRequests& requests, const ShapeBoxes& shape_boxes, const KeyLocator& locate,
                     Elements& elements);

}  // namespace barywave
