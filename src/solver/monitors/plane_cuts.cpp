#include "solver/monitors/plane_cuts.hpp"

namespace barywave {

FieldCut picture_of(const PlaneCut& cut) {
  const int u = (cut.axis + 1) % 3;
  const int v = (cut.axis + 2) % 3;
  FieldCut picture{cut.axis, cut.level, {}, {cut.eps_r.begin(), cut.eps_r.end()}, {}};
  for (const std::vector<Vec3>& polygon : cut.polygons) {
    auto& corners = picture.polygons.emplace_back();
    for (const Vec3& point : polygon)
      corners.push_back({static_cast<float>(point[u]), static_cast<float>(point[v])});
  }
  return picture;
}

std::vector<Stencil> component_stencils(const PlaneCut& cut) {
  std::vector<Stencil> stencils;
  for (const auto& components : cut.components)
    stencils.insert(stencils.end(), components.begin(), components.end());
  return stencils;
}

}  // namespace barywave
