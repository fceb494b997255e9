#include "geometry/hybrid/zone_walls.hpp"

#include <gmsh.h>

#include "core/box_index.hpp"
#include "core/distance.hpp"
#include "geometry/named_groups.hpp"
#include "geometry/shapes/plan_mesh.hpp"

namespace barywave {
namespace {

/// The patches of the tetrahedra are numbered from here, above those of the layers.
constexpr int first_patch_of_zones = 2000000;

/// Within this distance, in the model's unit, a point of the zones is a node of the layers.
double wall_tolerance() { return 2 * boolean_tolerance() + 10 * height_tolerance; }

/// Whether all the nodes of a face lie in one wall of a zone.
bool lies_in_wall(std::span<const Node> loop, const Elements& layers, const std::vector<Box>& zones,
                  double tolerance) {
  Box box;
  for (const Node node : loop) box.extend(Vec3(layers.points[node] / layers.unit.metres));
  if (box.sizes().head<2>().minCoeff() > tolerance || box.sizes().z() < height_tolerance) return false;
  return std::ranges::any_of(zones, [&](const Box& zone) {
    return std::max(zone.exteriorDistance(box.min()), zone.exteriorDistance(box.max())) < tolerance;
  });
}

/// Appends the facets that `keeps` accepts, with their patches and groups. `node_of` translates their nodes.
void copy_facets(const Elements& source, const std::function<bool(std::span<const Node>)>& keeps,
                 const std::function<Node(Node)>& node_of, int first_patch, Elements& target) {
  std::vector<int> new_facets;
  for (const int facet : source.facets.ids()) {
    std::vector<Node> loop;
    std::ranges::transform(source.facets[facet], std::back_inserter(loop), node_of);
    new_facets.push_back(keeps(loop) ? target.facets.add(loop) : -1);
    const SurfacePatch& patch = source.facet_patches[facet];
    if (new_facets.back() >= 0) target.facet_patches.push_back({first_patch + patch.id, patch.flat});
  }
  for (const Group<int>& surface : source.surfaces) {
    std::vector<int>& members = members_of_group(target.surfaces, surface.name);
    for (const int facet : surface.members) {
      if (new_facets[facet] >= 0) members.push_back(new_facets[facet]);
    }
  }
}

void divide_cell_at_wall(const Elements& layers, Cell cell, const std::vector<Box>& zones,
                         LayersWithWalls& result) {
  Vec3 centre = Vec3::Zero();
  for (const Node node : layers.cell_nodes[cell])
    centre += layers.points[node] / count_of(layers.cell_nodes[cell]);
  const double tolerance = wall_tolerance();
  const Node apex = result.elements.points.add(centre);
  layers.for_each_face(cell, [&](std::span<const Node> loop) {
    if (loop.size() == 3) {
      result.elements.add(Shape::tetrahedron, std::array{loop[0], loop[2], loop[1], apex});
    } else if (!lies_in_wall(loop, layers, zones, tolerance)) {
      result.elements.add(Shape::pyramid, std::array{loop[0], loop[3], loop[2], loop[1], apex});
    } else {
      for (const int k : {1, 2}) {
        result.elements.add(Shape::tetrahedron, std::array{loop[0], loop[k + 1], loop[k], apex});
        result.wall_triangles.push_back({loop[0], loop[k], loop[k + 1]});
      }
    }
  });
}

/// The nodes of the walls, in a spatial index. Positions are in the model's unit.
class WallNodes {
 public:
  explicit WallNodes(const LayersWithWalls& layers) : layers_(layers.elements) {
    std::set<Node> nodes;
    for (const std::array<Node, 3>& triangle : layers.wall_triangles)
      nodes.insert(triangle.begin(), triangle.end());
    nodes_.assign(nodes.begin(), nodes.end());
    std::vector<Box> boxes;
    for (const Node node : nodes_) boxes.emplace_back(position(node));
    index_ = BoxIndex(boxes);
  }

  Vec3 position(Node node) const { return layers_.points[node] / layers_.unit.metres; }

  /// The nodes on a segment, by their distance from its start.
  std::map<double, Node> along(const Vec3& from, const Vec3& to) const {
    std::map<double, Node> found;
    for (const int k : index_.near(Box(from).extend(to), tolerance_)) {
      const Vec3 point = position(nodes_[k]);
      if (distance_to_segment(point, from, to) < tolerance_) found[(point - from).norm()] = nodes_[k];
    }
    return found;
  }

  Node at(const Vec3& point) const {
    const std::map<double, Node> found = along(point, point);
    return found.empty() ? Node::none : found.begin()->second;
  }

 private:
  const Elements& layers_;
  double tolerance_ = wall_tolerance();
  std::vector<Node> nodes_;
  BoxIndex index_;
};

/// Puts the layers' nodes and triangles on the curves and surfaces of Gmsh's model.
class WallMesher {
 public:
  explicit WallMesher(const LayersWithWalls& layers) : layers_(layers), nodes_(layers) {
    std::vector<std::size_t> tags;
    std::vector<double> xyz, unused;
    gmsh::model::mesh::getNodes(tags, xyz, unused, -1, -1, false, false);
    last_tag_ = std::ranges::max(tags);
  }

  bool mesh_curve(int curve) {
    const std::vector<Vec3> points = points_along(curve);
    const std::map<double, Node> along = nodes_.along(points.front(), points.back());
    if (along.size() < 2) return false;
    gmsh::vectorpair ends;
    gmsh::model::getBoundary({{1, curve}}, ends, false, false);
    for (const Entity& end : ends) {
      std::vector<std::size_t> tags;
      std::vector<double> xyz, unused;
      gmsh::model::mesh::getNodes(tags, xyz, unused, 0, std::abs(end.second), false, false);
      const Node node = nodes_.at(Vec3(xyz.data()));
      if (node == Node::none) return false;
      tags_[node] = tags.at(0);
    }
    gmsh::model::mesh::clear({{1, curve}});
    std::vector<std::size_t> lines;
    for (const auto& entry : along) lines.insert(lines.end(), 2, tag_on({1, curve}, entry.second));
    gmsh::model::mesh::addElementsByType(curve, gmsh_line_type, {}, {lines.begin() + 1, lines.end() - 1});
    return true;
  }

  /// Returns the number of triangles that it gave the surface.
  std::size_t mesh_surface(int surface) {
    const Box box = loose_box_of({2, surface});
    const double tolerance = boolean_tolerance();
    const int along = box.sizes().x() > box.sizes().y() ? 0 : 1;
    std::vector<std::vector<Vec3>> sides;
    for (const int curve : curves_of({2, surface})) sides.push_back(points_along(curve));
    std::vector<std::size_t> corners;
    for (const std::array<Node, 3>& triangle : layers_.wall_triangles) {
      const Vec3 centre =
          (nodes_.position(triangle[0]) + nodes_.position(triangle[1]) + nodes_.position(triangle[2])) / 3;
      if (box.exteriorDistance(centre) > tolerance) continue;
      // The sides are straight, and a ray upwards from an inner point crosses an odd number of them.
      const auto is_above = [&](const std::vector<Vec3>& side) {
        return side.front().z() > centre.z() &&
               (side.front()[along] > centre[along]) != (side.back()[along] > centre[along]);
      };
      if (std::ranges::count_if(sides, is_above) % 2 == 0) continue;
      for (const Node node : triangle) corners.push_back(tag_on({2, surface}, node));
    }
    gmsh::model::mesh::addElementsByType(surface, gmsh_triangle_type, {}, corners);
    return corners.size() / 3;
  }

 private:
  /// For a line or a plane, whose parameters are orthogonal. Gmsh's own search fails for a point that closing
  /// a gap has left beside the entity.
  static std::vector<double> parameters_of(const Entity& entity, const Vec3& point) {
    const auto point_at = [&](const std::vector<double>& parameters) {
      std::vector<double> xyz;
      gmsh::model::getValue(entity.first, entity.second, parameters, xyz);
      return Vec3(xyz.data());
    };
    std::vector<double> low, high;
    gmsh::model::getParametrizationBounds(entity.first, entity.second, low, high);
    const Vec3 origin = point_at(low);
    std::vector<double> parameters;
    for (std::size_t k = 0; k < low.size(); ++k) {
      std::vector<double> end = low;
      end[k] = high[k];
      const Vec3 span = point_at(end) - origin;
      parameters.push_back(std::lerp(low[k], high[k], span.dot(point - origin) / span.squaredNorm()));
    }
    return parameters;
  }

  /// Gmsh's tag for a node, which is added to this entity if it is new.
  std::size_t tag_on(const Entity& entity, Node node) {
    const auto [entry, is_new] = tags_.try_emplace(node, last_tag_ + 1);
    if (!is_new) return entry->second;
    const Vec3 point = nodes_.position(node);
    gmsh::model::mesh::addNodes(entity.first, entity.second, {++last_tag_}, {point.x(), point.y(), point.z()},
                                parameters_of(entity, point));
    return last_tag_;
  }

  const LayersWithWalls& layers_;
  WallNodes nodes_;
  std::map<Node, std::size_t> tags_;
  std::size_t last_tag_ = 0;
};

std::array<Node, 3> sorted_corners(std::span<const Node> loop) {
  std::array<Node, 3> corners = {loop[0], loop[1], loop[2]};
  std::ranges::sort(corners);
  return corners;
}

}  // namespace

LayersWithWalls triangulate_zone_walls(const Elements& layers, const std::vector<Box>& zones) {
  const double tolerance = wall_tolerance();
  LayersWithWalls result;
  Elements& elements = result.elements;
  elements.origin = layers.origin;
  elements.unit = layers.unit;
  elements.points = layers.points;
  elements.patches_from_cad = true;
  for (const Group<Cell>& region : layers.regions) {
    std::vector<Cell>& members = members_of_group(elements.regions, region.name);
    for (const Cell cell : region.members) {
      const int first = count_of(elements.shapes);
      bool is_at_wall = false;
      layers.for_each_face(cell, [&](std::span<const Node> loop) {
        is_at_wall = is_at_wall || lies_in_wall(loop, layers, zones, tolerance);
      });
      if (is_at_wall) {
        divide_cell_at_wall(layers, cell, zones, result);
      } else {
        elements.add(layers.shapes[cell], layers.cell_nodes[cell]);
      }
      for (int added = first; added < count_of(elements.shapes); ++added) members.push_back(Cell{added});
    }
  }
  const auto is_off_walls = [&](std::span<const Node> loop) {
    return !lies_in_wall(loop, layers, zones, tolerance);
  };
  copy_facets(layers, is_off_walls, std::identity(), 0, elements);
  return result;
}

bool mesh_surfaces_with_walls(const LayersWithWalls& layers, const SolidFragments& fragments) {
  gmsh::model::mesh::generate(1);
  WallMesher mesher(layers);
  std::set<int> curves;
  for (const FaceFragment& face : fragments.faces) {
    if (face.is_zone_wall) std::ranges::copy(curves_of({2, face.tag}), std::inserter(curves, curves.end()));
  }
  if (!std::ranges::all_of(curves, [&](int curve) { return mesher.mesh_curve(curve); })) return false;
  std::size_t triangles = 0;
  for (const FaceFragment& face : fragments.faces) {
    if (face.is_zone_wall) triangles += mesher.mesh_surface(face.tag);
  }
  if (triangles != layers.wall_triangles.size()) return false;
  gmsh::option::setNumber("Mesh.MeshOnlyEmpty", 1);
  gmsh::model::mesh::generate(2);
  return true;
}

std::optional<Elements> join_at_walls(LayersWithWalls layers, const Elements& tetrahedra) {
  const WallNodes wall_nodes(layers);
  Elements& joined = layers.elements;
  Table<Node, Node> new_nodes(tetrahedra.points.size(), Node::none);
  for (const Node node : tetrahedra.facets.values())
    new_nodes[node] = wall_nodes.at(tetrahedra.points[node] / joined.unit.metres);
  for (const Node node : new_nodes.ids()) {
    if (new_nodes[node] == Node::none) new_nodes[node] = joined.points.add(tetrahedra.points[node]);
  }
  const auto node_of = [&](Node node) { return new_nodes[node]; };
  std::set<std::array<Node, 3>> walls;
  for (const std::array<Node, 3>& triangle : layers.wall_triangles) walls.insert(sorted_corners(triangle));

  std::size_t shared_faces = 0;
  for (const Group<Cell>& region : tetrahedra.regions) {
    std::vector<Cell>& members = members_of_group(joined.regions, region.name);
    for (const Cell cell : region.members) {
      std::vector<Node> corners;
      std::ranges::transform(tetrahedra.cell_nodes[cell], std::back_inserter(corners), node_of);
      members.push_back(joined.add(Shape::tetrahedron, corners));
      joined.for_each_face(members.back(), [&](std::span<const Node> loop) {
        shared_faces += walls.count(sorted_corners(loop));
      });
    }
  }
  if (shared_faces != walls.size()) return std::nullopt;
  const auto is_off_walls = [&](std::span<const Node> loop) { return !walls.contains(sorted_corners(loop)); };
  copy_facets(tetrahedra, is_off_walls, node_of, first_patch_of_zones, joined);
  return std::move(joined);
}

}  // namespace barywave
