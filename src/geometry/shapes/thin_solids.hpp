// Finds the solids of a layered model that are too thin to be worth cells of their own: copper foil, and
// coatings such as solder mask. Meshing them would shorten the time step several times. Instead the foil is
// meshed as a sheet and the coating not at all, and both change the materials of the cells that they reach
// into (see physics/thin_layers). Lengths are in the model's unit.
#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "barywave/model/case.hpp"
#include "core/constants.hpp"
#include "geometry/shapes/plan_view.hpp"
#include "geometry/shapes/shape_inventory.hpp"

namespace barywave {

/// What the rest of a case allows to be left unmeshed.
struct ThinSolidRules {
  std::set<std::string> meshed;         ///< the shapes that must have cells and faces of their own
  std::set<std::string> with_material;  ///< the regions that are not vacuum
  std::set<std::string> coatings;       ///< those of them whose material can be mixed into other cells
  std::map<std::string, double> sheet_thicknesses;  ///< of lossy metal, by the name of its surface
  std::vector<HeightRange> picked;  ///< the extents of the places where `[[surfaces]]` select faces
};

/// Returns nothing for a case that needs all its solids meshed.
std::optional<ThinSolidRules> thin_solid_rules(const Case& description);

/// The thin solids on one side of one horizontal plane.
struct ThinStack {
  double base = 0;             ///< the height of that plane
  double least_edge_size = 0;  ///< smaller cells at the metal's edges resolve the stack, which is then meshed
  double clearance = infinity;  ///< from the stack to the next level of another body beyond it
  BodyIndices flattened;        ///< foil, and the solids that cut holes in it
  BodyIndices coatings;
  std::map<int, HeightRange> shortened;  ///< the vias that end in the stack, with their extent up to the base
};

/// The bodies must be layered. `largest` is the maximum cell size.
std::vector<ThinStack> find_thin_stacks(const std::vector<Body>& bodies, const ThinSolidRules& rules,
                                        double largest);

/// Describes the stacks' solids as they are drawn. `metres` is the length of the model's unit.
std::vector<ThinSolid> thin_solids_of(const std::vector<ThinStack>& stacks, const std::vector<Body>& bodies,
                                      double metres);

/// As `project_to_plan`, with each stack flattened onto its base. Foil becomes a sheet among the `bodies`.
PlanView project_without_thin_solids(const std::vector<ThinStack>& stacks, std::vector<Body>& bodies,
                                     ShapeInventory& inventory);

/// Tells the user which solids were not meshed, if any.
std::vector<std::string> thin_solid_notes(const std::vector<ThinSolid>& solids);

}  // namespace barywave
