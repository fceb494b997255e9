// Turns the layers of a cut-out into the solids and sheets that the mesher takes. Metal that is thin beside
// the cells at its edges is a sheet, and the cells around it account for its thickness. So they do for
// coatings.
#pragma once

#include "layout/cut_out/conductors.hpp"
#include "layout/simplify/simplify.hpp"
#include "mesh/elements.hpp"

namespace barywave {

/// An area that is extruded along z. It is a flat sheet if it has no height, and an upright sheet if its
/// outline has only two corners.
struct LayoutBody {
  std::string name;
  OutlinedArea area;
  double bottom = 0;
  double top = 0;

  std::optional<IslandId> island{};  ///< for metal
};

/// How a metal or via layer is meshed.
struct MeshedMetal {
  double bottom = 0;
  double top = 0;    ///< the same for a sheet
  double level = 0;  ///< the face that a sheet lies in, or would lie in
};

struct LayoutBodies {
  std::vector<LayoutBody> bodies;  ///< where solids overlap, the later one holds
  std::vector<ThinSolid> thin_solids;
  std::vector<MeshedMetal> metal;  ///< for each layer of the cut-out
  std::vector<Material> materials;
  std::vector<Boundary> boundaries;  ///< of the metal
};

struct ThinLayerRules {
  bool can_mix = true;        ///< whether the engine can account for layers that have no cells
  bool meshes_metal = false;  ///< whether all metal that has edges is to be solid
  double cell_scale = 1;      ///< the size of the cells, over that for which the outlines were simplified
};

LayoutBodies make_layout_bodies(const SimplifiedCutOut& simplified,
                                const std::vector<LayoutLayer>& mask_openings, const ThinLayerRules& rules);

}  // namespace barywave
