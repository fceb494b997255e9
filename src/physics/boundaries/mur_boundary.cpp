#include "physics/boundaries/mur_boundary.hpp"

#include "core/errors.hpp"
#include "physics/boundaries/absorbing_wall.hpp"

namespace barywave {
namespace {

void set_mur_stretching(const Band& /*band*/, double index, PmlRegion& region) {
  region.mur = true;
  region.rate = c0 * region.layers / (region.thickness * index);
  region.shift = 0;
}

void refuse_second_order_mur(const std::string& where) {
  bad_input(
      "{}.order: on a mesh, Mur's boundary is of the first order. Use order = 1, a pml, or --engine yee.",
      where);
}

}  // namespace

AdmittanceReport add_mur_admittance(const Boundary& boundary, const std::vector<Face>& faces,
                                    const Band& band, const std::string& where, Domain& domain) {
  if (boundary.order != 1) return {};
  return add_absorbing_wall(boundary, faces, band, where, domain);
}

StretchedLayerRules mur_layer_rules() {
  return {.has_layers = [](const Boundary& boundary) { return boundary.order == 2; },
          .layer_count = [](const Boundary&, const Vec3&, const std::string&) { return 1; },
          .set_stretching = set_mur_stretching,
          .refuse_unstructured_mesh = refuse_second_order_mur};
}

}  // namespace barywave
