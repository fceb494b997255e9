#include "physics/boundaries/boundary_kinds.hpp"

#include "physics/boundaries/absorbing_wall.hpp"
#include "physics/boundaries/conducting_sheet.hpp"
#include "physics/boundaries/mur_boundary.hpp"
#include "physics/boundaries/pml.hpp"

namespace barywave {

const BoundaryKind& boundary_kind(BoundaryType type) {
  static const std::map<BoundaryType, BoundaryKind> kinds = {
      {BoundaryType::pec, {.role = "perfect conductor", .is_wall = true, .is_metal = true}},
      {BoundaryType::pmc, {.role = "magnetic wall", .is_wall = true}},
      {BoundaryType::graded, {.role = "graded absorber", .is_open = true, .has_lossy_layers = true}},
      {BoundaryType::sheet,
       {.role = "conducting sheet", .role_names_entry = true, .add_admittance = add_conducting_sheet}},
      {BoundaryType::absorbing,
       {.role = "first-order absorbing wall", .is_open = true, .add_admittance = add_absorbing_wall}},
      {BoundaryType::mur,
       {.role = "Mur's wall",
        .is_open = true,
        .stretched_layers = mur_layer_rules(),
        .add_admittance = add_mur_admittance}},
      {BoundaryType::pml, {.role = "PML", .is_open = true, .stretched_layers = pml_layer_rules()}}};
  return kinds.at(type);
}

}  // namespace barywave
