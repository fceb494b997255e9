#include "geometry/assembly/undrawn_space.hpp"

#include <fmt/format.h>

#include <set>

#include "mesh/visible_faces.hpp"

namespace barywave {

bool ray_hits_triangle(const Vec3& origin, const Vec3& direction, const std::array<Vec3, 3>& corners) {
  const Vec3 a = corners[0] - origin;
  const Vec3 b = corners[1] - origin;
  const Vec3 c = corners[2] - origin;
  const double volume = a.dot(b.cross(c));
  return direction.dot(a.cross(b)) * volume > 0 && direction.dot(b.cross(c)) * volume > 0 &&
         direction.dot(c.cross(a)) * volume > 0;
}

std::optional<std::string> undrawn_space_warning(const Elements& elements) {
  std::vector<bool> is_named(elements.facets.size(), false);
  for (const Group<int>& surface : elements.surfaces) {
    for (const int facet : surface.members) is_named[facet] = true;
  }
  const VisibleFaces visible = visible_faces_of(elements);
  std::vector<std::array<Vec3, 3>> outside;
  std::vector<std::pair<Vec3, Vec3>> rays;  // from one face of each unnamed patch, outwards
  std::set<int> patches;
  for (const int k : visible.loops.ids()) {
    const auto& [cell, other, facet] = visible.sides[k];
    if (other != Cell::none) continue;
    const auto loop = visible.loops[k];
    for (std::size_t last = 2; last < loop.size(); ++last)
      outside.push_back(
          {elements.points[loop[0]], elements.points[loop[last - 1]], elements.points[loop[last]]});
    if (facet < 0 || is_named[facet] || !patches.insert(elements.facet_patches[facet].id).second) continue;
    const auto& [a, b, c] = outside.back();
    constexpr double offset_in_sides = 1e-4;
    constexpr double tilt = 0.01;  // Keeps the ray off the sides of the triangles that it meets.
    const Vec3 centre = (a + b + c) / 3;
    Vec3 normal = (b - a).cross(c - a).normalized();
    Vec3 inward = Vec3::Zero();
    for (const Node node : elements.cell_nodes[cell]) inward += elements.points[node] - centre;
    if (normal.dot(inward) > 0) normal = -normal;
    rays.emplace_back(centre + offset_in_sides * (b - a).norm() * normal,
                      normal + tilt * generic_direction());
  }
  for (const auto& ray : rays) {
    const auto is_hit = [&](const std::array<Vec3, 3>& corners) {
      return ray_hits_triangle(ray.first, ray.second, corners);
    };
    if (std::ranges::none_of(outside, is_hit)) continue;
    return fmt::format(
        "No shape fills the space at {}, so it is a perfect conductor. If it is air between the parts, list "
        "a box of "
        "air before them.",
        elements.unit.text(ray.first));
  }
  return std::nullopt;
}

}  // namespace barywave
