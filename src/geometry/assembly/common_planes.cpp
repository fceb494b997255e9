#include "geometry/assembly/common_planes.hpp"

#include <gmsh.h>

#include "geometry/gmsh/model_queries.hpp"

namespace barywave {
namespace {

Plane plane_of_surface(int surface, double metres) {
  std::vector<double> point, normal;
  gmsh::model::getValue(2, surface, {0, 0}, point);
  gmsh::model::getNormal(surface, {0, 0}, normal);
  return {Vec3(normal.data()), metres * Vec3(normal.data()).dot(Vec3(point.data()))};
}

/// The nearest point that lies in all the planes. They nearly meet there, so projecting in turn converges.
Vec3 nearest_in_planes(Vec3 point, const std::set<int>& chosen, const std::vector<Plane>& planes) {
  constexpr int rounds = 30;
  for (int round = 0; round < rounds; ++round) {
    for (const int k : chosen) point -= (planes[k].normal.dot(point) - planes[k].start) * planes[k].normal;
  }
  return point;
}

}  // namespace

void move_into_common_planes(Elements& elements, double tolerance) {
  constexpr double parallel_cosine = 0.9999;
  std::map<int, std::set<Node>> nodes_of_surfaces;
  for (const int facet : elements.facets.ids())
    nodes_of_surfaces[elements.facet_patches[facet].id].insert(elements.facets[facet].begin(),
                                                               elements.facets[facet].end());
  std::multimap<double, int, std::greater<>> by_area;
  for (const auto& entry : nodes_of_surfaces) {
    if (is_plane(entry.first)) by_area.emplace(measure_of({2, entry.first}), entry.first);
  }
  std::vector<Plane> planes;
  std::map<Node, std::set<int>> planes_at_nodes;
  for (const auto& entry : by_area) {
    const std::set<Node>& nodes = nodes_of_surfaces.at(entry.second);
    const Plane own = plane_of_surface(entry.second, elements.unit.metres);
    const auto holds_it = [&](const Plane& plane) {
      return std::abs(plane.normal.dot(own.normal)) > parallel_cosine &&
             std::ranges::all_of(nodes, [&](Node node) {
               return std::abs(plane.normal.dot(elements.points[node]) - plane.start) <= tolerance;
             });
    };
    const auto found = static_cast<int>(std::ranges::find_if(planes, holds_it) - planes.begin());
    if (found == count_of(planes)) planes.push_back(own);
    for (const Node node : nodes) planes_at_nodes[node].insert(found);
  }
  for (const auto& [node, chosen] : planes_at_nodes) {
    const Vec3 moved = nearest_in_planes(elements.points[node], chosen, planes);
    if ((moved - elements.points[node]).norm() <= 2 * tolerance) elements.points[node] = moved;
  }
}

void fit_boxes_to_mesh(const Elements& elements, double tolerance, ShapeBoxes& boxes) {
  constexpr double flat_extent_in_tolerances = 1e-6;
  std::array<std::set<double>, 3> coordinates;
  for (const int facet : elements.facets.ids()) {
    Box extent;
    for (const Node node : elements.facets[facet]) extent.extend(elements.points[node]);
    for (int axis = 0; axis < 3; ++axis) {
      if (extent.sizes()[axis] < flat_extent_in_tolerances * tolerance)
        coordinates[axis].insert(extent.min()[axis]);
    }
  }
  for (auto& entry : boxes) {
    for (int axis = 0; axis < 3; ++axis) {
      for (double* side : {&entry.second.min()[axis], &entry.second.max()[axis]}) {
        const auto near = coordinates[axis].lower_bound(*side - tolerance);
        if (near != coordinates[axis].end() && *near <= *side + tolerance) *side = *near;
      }
    }
  }
}

}  // namespace barywave
