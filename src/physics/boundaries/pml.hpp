#pragma once

#include <functional>

#include "barywave/model/case.hpp"
#include "hodge/domain.hpp"

namespace barywave {

/// For a grid: how deep its last cell is at the side with this outward normal.
using LastCell = std::function<double(const Vec3& normal)>;

/// Whether a boundary is built of stretched layers: a PML, or Mur's wall of the second order.
bool has_pml_regions(const Boundary& boundary);

/// Extrudes those boundaries outwards, wall by wall, which fills the corners too. Regions, and the surfaces
/// that meet them, run on through the layers, which end on metal. For a grid, which needs only the surfaces,
/// all layers are one.
///
/// The magnetic wall of a port's face runs on too, as the last of the mesh's surfaces. Metal there would trap
/// waves between two such ports, and a PML can feed a trapped wave through its evanescent tail.
std::vector<PmlRegion> add_pml_regions(const Case& description, const std::vector<Medium>& media,
                                       Table<Cell, int> medium_of, const LastCell& last_cell, Mesh& mesh);

}  // namespace barywave
