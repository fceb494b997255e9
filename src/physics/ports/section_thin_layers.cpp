#include "physics/ports/section_thin_layers.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "physics/thin_layers/thin_layers.hpp"

namespace barywave {
namespace {

class SectionSplitter {
 public:
  SectionSplitter(const ThinLayers& layers, const Plane& plane, SectionMesh& mesh)
      : layers_(layers), origin_(plane.start * plane.normal), mesh_(mesh) {}

  Box bounds_of(const SectionMesh::Triangle& triangle) const {
    Box box;
    for (const int node : triangle.nodes) box.extend(in_space(mesh_.points[node]));
    return box;
  }

  /// Splits the triangles that reach into a box along a plane.
  void split(const Plane& plane, const Box& box) {
    constexpr double least_fraction =
        1e-3;  // A plane that is nearer to the end of an edge passes through it.
    std::map<SectionMesh::EdgeKey, int> new_nodes;
    for (const SectionMesh::Triangle& triangle : mesh_.triangles) {
      const Box bounds = bounds_of(triangle);
      if (bounds.exteriorDistance(box) > least_fraction * bounds.diagonal().norm()) continue;
      for (int k = 0; k < 3; ++k) {
        const SectionMesh::EdgeKey edge = edge_of(triangle, k);
        const SectionMesh::Point from = mesh_.points[edge.first];
        const SectionMesh::Point to = mesh_.points[edge.second];
        const double before = plane.start - plane.normal.dot(in_space(from));
        const double after = plane.normal.dot(in_space(to)) - plane.start;
        if (before * after <= least_fraction * square(before + after) || new_nodes.contains(edge)) continue;
        if (std::abs(before + after) < least_fraction * (to - from).norm()) continue;
        new_nodes[edge] = count_of(mesh_.points);
        mesh_.points.emplace_back(from + before / (before + after) * (to - from));
      }
    }
    insert_nodes(new_nodes);
  }

  /// The layer at a triangle's centroid, if any.
  std::optional<LayerCrossing> layer_in(const SectionMesh::Triangle& triangle) const {
    constexpr double relative_length = 1e-6;
    const Vec3 point = centroid_of(triangle);
    const double length = relative_length * bounds_of(triangle).diagonal().norm();
    const auto crossings =
        layers_.crossings(layers_.near(Box(point)), point, Vec3::UnitZ(), {-length, length});
    if (crossings.empty()) return std::nullopt;
    return crossings[0];
  }

  Vec3 centroid_of(const SectionMesh::Triangle& triangle) const {
    const auto [a, b, c] = triangle.nodes;
    return in_space((mesh_.points[a] + mesh_.points[b] + mesh_.points[c]) / 3);
  }

 private:
  Vec3 in_space(const SectionMesh::Point& point) const { return origin_ + mesh_.axes.transpose() * point; }

  void insert_nodes(const std::map<SectionMesh::EdgeKey, int>& new_nodes) {
    for (const auto& [edge, node] : new_nodes) {
      const auto wall = mesh_.walls.extract(edge);
      if (wall.empty()) continue;
      mesh_.walls[{edge.first, node}] = wall.mapped();
      mesh_.walls[{edge.second, node}] = wall.mapped().reversed();
    }
    // After a split, the sides of the first half are tried again, and the second half gets its turn later.
    for (std::size_t t = 0; t < mesh_.triangles.size() && !new_nodes.empty(); ++t) {
      for (int side = 0; side < 3; ++side) {
        const auto found = new_nodes.find(edge_of(mesh_.triangles[t], side));
        if (found == new_nodes.end()) continue;
        const auto [nodes, material] = mesh_.triangles[t];
        const int opposite = nodes[(side + 2) % 3];
        mesh_.triangles[t] = {{opposite, nodes[side], found->second}, material};
        mesh_.triangles.push_back({{nodes[(side + 1) % 3], opposite, found->second}, material});
        side = -1;
      }
    }
  }

  const ThinLayers& layers_;
  Vec3 origin_;
  SectionMesh& mesh_;
};

/// Makes the edges of these triangles walls of the conductors that the triangles are joined to.
void extend_conductors(std::vector<SectionMesh::Triangle> triangles, SectionMesh& mesh) {
  const auto joins_conductor = [&](const SectionMesh::Triangle& triangle) {
    for (int side = 0; side < 3; ++side) {
      const auto wall = mesh.walls.find(edge_of(triangle, side));
      if (wall == mesh.walls.end() || wall->second.conductor < 0) continue;
      for (int k = 0; k < 3; ++k)
        mesh.walls.try_emplace(edge_of(triangle, k),
                               SectionMesh::Wall{wall->second.conductor, 0, wall->second.lossy_surface});
      return true;
    }
    return false;
  };
  std::size_t joined = 1;
  while (joined > 0) joined = std::erase_if(triangles, joins_conductor);
}

/// Renumbers the points without those that no triangle has, and drops the walls that no triangle has.
void remove_unused_points(SectionMesh& mesh) {
  std::set<int> used;
  std::set<SectionMesh::EdgeKey> edges;
  for (const SectionMesh::Triangle& triangle : mesh.triangles) {
    used.insert(triangle.nodes.begin(), triangle.nodes.end());
    for (int k = 0; k < 3; ++k) edges.insert(edge_of(triangle, k));
  }
  // The order is kept, because the sign of a wall's curvature depends on it.
  std::vector<int> numbers(mesh.points.size(), -1);
  const std::vector<SectionMesh::Point> points = std::exchange(mesh.points, {});
  for (const int node : used) {
    numbers[node] = count_of(mesh.points);
    mesh.points.push_back(points[node]);
  }
  for (SectionMesh::Triangle& triangle : mesh.triangles) {
    for (int& node : triangle.nodes) node = numbers[node];
  }
  for (const auto& [edge, wall] : std::exchange(mesh.walls, {})) {
    if (edges.contains(edge)) mesh.walls[{numbers[edge.first], numbers[edge.second]}] = wall;
  }
}

}  // namespace

void add_thin_layers(const ThinLayers& layers, const Plane& plane, SectionMesh& mesh) {
  constexpr double relative_inset = 1e-6;  // In the plane itself, points lie on the boundary of the layers.
  Eigen::AlignedBox2d extent;
  for (const SectionMesh::Point& point : mesh.points) extent.extend(point);
  const Plane inside{plane.normal, plane.start + relative_inset * extent.diagonal().norm()};
  const ThinLayers line = layers.continued_from(inside);
  SectionSplitter splitter(line, plane, mesh);
  Box window;
  for (const SectionMesh::Triangle& triangle : mesh.triangles) window.extend(splitter.bounds_of(triangle));
  const std::vector<LayerSurface> surfaces = line.surfaces_in(window);
  if (surfaces.empty()) return;
  for (const LayerSurface& surface : surfaces) splitter.split(surface.plane, surface.box);

  std::vector<SectionMesh::Triangle> kept;
  std::vector<SectionMesh::Triangle> in_metal;
  std::map<const Medium*, int> coating_materials;
  for (SectionMesh::Triangle triangle : mesh.triangles) {
    const std::optional<LayerCrossing> layer = splitter.layer_in(triangle);
    if (layer && layer->coating == nullptr) {
      in_metal.push_back(triangle);
      continue;
    }
    if (layer) {
      const auto [entry, is_new] = coating_materials.try_emplace(layer->coating, count_of(mesh.materials));
      triangle.material = entry->second;
      if (is_new) mesh.materials.push_back(material_in_plane(*layer->coating, mesh.axes));
    }
    kept.push_back(triangle);
  }
  mesh.triangles = std::move(kept);
  extend_conductors(std::move(in_metal), mesh);
  remove_unused_points(mesh);
}

}  // namespace barywave
