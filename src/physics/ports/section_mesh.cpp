#include "physics/ports/section_mesh.hpp"

#include <algorithm>
#include <numeric>
#include <set>

#include "core/disjoint_sets.hpp"
#include "core/distance.hpp"
#include "mesh/conductors.hpp"
#include "physics/ports/section_thin_layers.hpp"

namespace barywave {
namespace {

using Point = SectionMesh::Point;
using EdgeKey = SectionMesh::EdgeKey;
using Triangle = SectionMesh::Triangle;

/// A wall that turns by more than this at a node has a corner there. A circle in six facets turns by 60.
constexpr double sharpest_smooth_turn = 61 * pi / 180;
/// Curved walls are refined until an edge spans this angle, which leaves 0.05 % of a circle's area out.
constexpr double finest_arc = 3 * pi / 180;

double cross(const Point& a, const Point& b) { return a.x() * b.y() - a.y() * b.x(); }

double twice_area(const SectionMesh& mesh, const std::array<int, 3>& nodes) {
  const Point& first = mesh.points[nodes[0]];
  return cross(mesh.points[nodes[1]] - first, mesh.points[nodes[2]] - first);
}

int longest_side(const SectionMesh& mesh, const Triangle& triangle) {
  const auto length = [&](int side) { return mesh.length_of(edge_of(triangle, side)); };
  return std::max({0, 1, 2}, [&](int a, int b) { return length(a) < length(b); });
}

/// For each edge of a curved surface other than the port itself, that surface's number.
std::unordered_map<Edge, int> curved_surface_edges(const Mesh& mesh, const std::vector<Face>& port_faces) {
  const std::set<Face> in_port(port_faces.begin(), port_faces.end());
  std::unordered_map<Edge, int> surfaces;
  for (const auto& [face, patch] : mesh.patches) {
    if (patch.flat || in_port.contains(face)) continue;
    for (const Signed<Edge> edge : mesh.face_edges[face]) surfaces[edge.id()] = patch.id;
  }
  return surfaces;
}

/// The curvature of the circle through `from`, `node` and the next node along a wall; nothing at a corner or
/// where the wall ends. `neighbours` are the nodes that the wall joins to `node`.
std::optional<double> wall_curvature_at(const SectionMesh& mesh, int from, int node,
                                        const std::vector<int>& neighbours) {
  if (neighbours.size() != 2) return std::nullopt;
  const int next = neighbours[0] == from ? neighbours[1] : neighbours[0];
  const Point before = mesh.points[node] - mesh.points[from];
  const Point after = mesh.points[next] - mesh.points[node];
  const double turn = std::atan2(cross(before, after), before.dot(after));
  if (std::abs(turn) > sharpest_smooth_turn) return std::nullopt;
  return 2 * std::sin(turn) / (before + after).norm();
}

/// Gives each curved edge the curvature of the circles through it and its neighbours on the same surface.
/// Two similar curvatures are averaged. Otherwise the smaller counts, so that a straight edge beside a bend
/// stays straight.
void estimate_curvatures(const std::map<EdgeKey, int>& curved_edges, SectionMesh& mesh) {
  std::map<std::pair<int, int>, std::vector<int>> neighbours;  // by node and surface
  for (const auto& [edge, surface] : curved_edges) {
    neighbours[{edge.first, surface}].push_back(edge.second);
    neighbours[{edge.second, surface}].push_back(edge.first);
  }
  for (const auto& [edge, surface] : curved_edges) {
    const auto ahead =
        wall_curvature_at(mesh, edge.first, edge.second, neighbours.at({edge.second, surface}));
    const auto behind =
        wall_curvature_at(mesh, edge.second, edge.first, neighbours.at({edge.first, surface}));
    std::vector<double> estimates;
    if (ahead) estimates.push_back(*ahead);
    if (behind) estimates.push_back(-*behind);
    if (estimates.empty() || estimates.front() * estimates.back() <= 0) continue;
    const double smaller = std::ranges::min(estimates, {}, [](double x) { return std::abs(x); });
    const double mean = (estimates.front() + estimates.back()) / 2;
    constexpr double similar_ratio = 1.5;
    mesh.walls[edge].curvature = mean / smaller < similar_ratio ? mean : smaller;
    constexpr double negligible_angle = 1e-4;  // in radians; it displaces the wall by 1e-5 of the edge
    if (std::abs(mean - smaller) * mesh.length_of(edge) > negligible_angle)
      mesh.has_interpolated_curves = true;
  }
}

/// Bisects the edges of curved walls until none spans more than `finest_arc`.
void follow_curved_walls(SectionMesh& mesh) {
  constexpr int most_passes = 5;  // They take the 60 degrees of a hexagon's side to under `finest_arc`.
  for (int pass = 0; pass < most_passes; ++pass) {
    std::vector<EdgeKey> coarse;
    for (const auto& [edge, wall] : mesh.walls) {
      if (std::abs(wall.curvature) * mesh.length_of(edge) > finest_arc) coarse.push_back(edge);
    }
    if (coarse.empty()) return;
    bisect(mesh, coarse);
  }
}

/// Adds the longest edge of every triangle that has an edge in the set, until none is missing.
void close_under_longest_edges(const SectionMesh& mesh, std::set<EdgeKey>& edges) {
  bool grew = true;
  while (grew) {
    grew = false;
    for (const Triangle& triangle : mesh.triangles) {
      const auto is_split = [&](int k) { return edges.contains(edge_of(triangle, k)); };
      if (!is_split(0) && !is_split(1) && !is_split(2)) continue;
      const bool is_new = edges.insert(edge_of(triangle, longest_side(mesh, triangle))).second;
      if (is_new) grew = true;
    }
  }
}

/// Moves the middle of a curved edge onto the arc, unless that would nearly flatten a triangle. `bulges` has
/// the displacement of each such node.
void move_onto_arcs(const std::map<int, Point>& bulges, SectionMesh& mesh) {
  const std::vector<Point> straight = mesh.points;
  std::vector<double> areas;
  areas.reserve(mesh.triangles.size());
  for (const Triangle& triangle : mesh.triangles) areas.push_back(twice_area(mesh, triangle.nodes));
  for (const auto& [node, bulge] : bulges) mesh.points[node] += bulge;
  constexpr double least_area_kept = 0.2;
  for (std::size_t k = 0; k < mesh.triangles.size(); ++k) {
    if (twice_area(mesh, mesh.triangles[k].nodes) > least_area_kept * areas[k]) continue;
    for (const int node : mesh.triangles[k].nodes) mesh.points[node] = straight[node];
  }
}

/// The nodes of an edge before the mesh was cut along its sheets. Both sides of a sheet have the same ones.
std::pair<Node, Node> uncut_ends(const Mesh& mesh, Edge edge) {
  const auto [from, to] = mesh.edge_nodes[edge];
  return std::minmax(original_of(mesh, from), original_of(mesh, to));
}

/// Marks the walls that are of lossy metal. `metal_edges` has the edge of the 3-D mesh for each metal wall.
void find_lossy_surfaces(const Domain& domain, const std::map<EdgeKey, Edge>& metal_edges, const Vec3& normal,
                         SectionMesh& section) {
  if (domain.sheets.empty()) return;
  const Mesh& mesh = domain.mesh;
  DisjointSets field_regions(count_of(section.points));
  for (const Triangle& triangle : section.triangles) {
    field_regions.join(triangle.nodes[0], triangle.nodes[1]);
    field_regions.join(triangle.nodes[0], triangle.nodes[2]);
  }
  std::map<std::pair<Node, Node>, std::vector<EdgeKey>> sides_of_edges;
  for (const auto& [key, edge] : metal_edges) sides_of_edges[uncut_ends(mesh, edge)].push_back(key);

  std::map<std::tuple<int, int, bool>, int> numbers;
  const auto mark = [&](const std::vector<EdgeKey>& sides, const Sheet& sheet) {
    const bool both_sides =
        sides.size() == 2 && field_regions.root(sides[0].first) == field_regions.root(sides[1].first);
    for (const EdgeKey& side : sides) {
      SectionMesh::Wall& wall = section.walls.at(side);
      const auto [entry, is_new] =
          numbers.try_emplace({wall.conductor, sheet.admittance, both_sides}, count_of(numbers));
      if (is_new) section.lossy_surfaces.push_back({sheet, both_sides, 0});
      wall.lossy_surface = entry->second;
      section.lossy_surfaces[entry->second].length += section.length_of(side);
    }
  };
  for (const auto& [face, sheet] : domain.sheets) {
    // A wall in the port's own plane is not part of the line.
    constexpr double parallel_cosine = 0.999;
    if (!sheet.conductor || std::abs(normal.dot(domain.dual.face_areas[face].normalized())) > parallel_cosine)
      continue;
    for (const Signed<Edge> edge : mesh.face_edges[face]) {
      const auto sides = sides_of_edges.extract(uncut_ends(mesh, edge.id()));
      if (!sides.empty()) mark(sides.mapped(), sheet);
    }
  }
}

}  // namespace

SectionMesh::Point SectionMesh::bulge_of(const EdgeKey& edge, double curvature) const {
  const Point along = points[edge.second] - points[edge.first];
  // The sagitta of the arc is tan(half_angle / 2) times half of the chord.
  const double half_angle = std::asin(std::clamp(curvature * along.norm() / 2, -1.0, 1.0));
  return std::tan(half_angle / 2) / 2 * Point(along.y(), -along.x());
}

int SectionMesh::conductor_near(const Vec3& point) const {
  const auto in_3d = [](const Point& p) { return Vec3(p.x(), p.y(), 0); };
  const Vec3 target = in_3d(axes * point);
  std::pair<double, int> nearest{infinity, -1};
  for (const auto& [edge, wall] : walls) {
    if (wall.conductor < 0) continue;
    const double distance =
        distance_to_segment(target, in_3d(points[edge.first]), in_3d(points[edge.second]));
    nearest = std::min(nearest, {distance, wall.conductor});
  }
  return nearest.second;
}

SectionMesh::Material material_in_plane(const Medium& medium, const Eigen::Matrix<double, 2, 3>& axes) {
  // B is the gradient of the vector potential, turned by a right angle.
  Eigen::Matrix<double, 2, 3> turned;
  turned << axes.row(1), -axes.row(0);
  return {axes * medium.eps * axes.transpose() * (medium.band_centre_eps_ratio / eps0),
          turned * medium.nu * turned.transpose() * mu0, medium};
}

SectionMesh section_mesh(const Domain& domain, const std::vector<Face>& faces) {
  const Mesh& mesh = domain.mesh;
  SectionMesh section;
  const Vec3 normal = domain.dual.face_areas[faces[0]].normalized();
  section.axes << normal.unitOrthogonal().transpose(), normal.cross(normal.unitOrthogonal()).transpose();
  for (const Medium& medium : domain.media)
    section.materials.push_back(material_in_plane(medium, section.axes));

  std::unordered_map<Node, int> numbers;
  const auto number_of = [&](Node node) {
    const auto [entry, is_new] = numbers.try_emplace(node, count_of(section.points));
    if (is_new) section.points.emplace_back(section.axes * mesh.points[node]);
    return entry->second;
  };
  const std::unordered_map<Edge, int> surface_of = curved_surface_edges(mesh, faces);
  std::map<EdgeKey, int> curved_edges;
  std::map<EdgeKey, Edge> metal_edges;
  DisjointSets conductors(count_of(mesh.points));
  for (const Face face : faces) {
    const auto loop = mesh.face_nodes[face];
    const int material = domain.uncorrected_medium_of(mesh.face_cells[face][0]);
    for (std::size_t k = 2; k < loop.size(); ++k)
      section.triangles.push_back(
          {{number_of(loop[0]), number_of(loop[k - 1]), number_of(loop[k])}, material});
    for (const Signed<Edge> side : mesh.face_edges[face]) {
      const auto [from, to] = mesh.edge_nodes[side.id()];
      const EdgeKey edge = std::minmax(numbers.at(from), numbers.at(to));
      if (surface_of.contains(side.id())) curved_edges[edge] = surface_of.at(side.id());
      if (!domain.metal_edges[side.id()]) continue;
      metal_edges[edge] = side.id();
      conductors.join(to_int(original_of(mesh, from)), to_int(original_of(mesh, to)));
    }
  }
  for (const auto& [key, edge] : metal_edges)
    section.walls[key].conductor = conductors.root(to_int(uncut_ends(mesh, edge).first));
  find_lossy_surfaces(domain, metal_edges, normal, section);
  estimate_curvatures(curved_edges, section);
  follow_curved_walls(section);
  if (domain.thin_layers)
    add_thin_layers(*domain.thin_layers, {-normal, -normal.dot(domain.dual.face_points[faces[0]])}, section);
  return section;
}

void bisect(SectionMesh& mesh, const std::vector<EdgeKey>& edges) {
  std::set<EdgeKey> split(edges.begin(), edges.end());
  close_under_longest_edges(mesh, split);

  std::map<EdgeKey, int> middles;
  std::map<int, Point> bulges;
  for (const EdgeKey& edge : split) {
    const int middle = count_of(mesh.points);
    const Point along = mesh.points[edge.second] - mesh.points[edge.first];
    middles[edge] = middle;
    mesh.points.emplace_back(Point(mesh.points[edge.first] + along / 2));
    const auto wall = mesh.walls.extract(edge);
    if (wall.empty()) continue;
    mesh.walls[{edge.first, middle}] = wall.mapped();
    mesh.walls[{edge.second, middle}] = wall.mapped().reversed();
    if (wall.mapped().curvature != 0) bulges[middle] = mesh.bulge_of(edge, wall.mapped().curvature);
  }

  // Each half has the new node last, so that its side 0 is the one that it takes over from the parent.
  const auto halves = [&](const Triangle& whole, int side) {
    const int middle = middles.at(edge_of(whole, side));
    const int opposite = whole.nodes[(side + 2) % 3];
    return std::array{Triangle{{opposite, whole.nodes[side], middle}, whole.material},
                      Triangle{{whole.nodes[(side + 1) % 3], opposite, middle}, whole.material}};
  };
  const std::vector<Triangle> parents = std::exchange(mesh.triangles, {});
  for (const Triangle& triangle : parents) {
    const int longest = longest_side(mesh, triangle);
    if (!middles.contains(edge_of(triangle, longest))) {
      mesh.triangles.push_back(triangle);
      continue;
    }
    for (const Triangle& half : halves(triangle, longest)) {
      if (middles.contains(edge_of(half, 0))) {
        std::ranges::copy(halves(half, 0), std::back_inserter(mesh.triangles));
      } else {
        mesh.triangles.push_back(half);
      }
    }
  }
  if (!bulges.empty()) move_onto_arcs(bulges, mesh);
}

void refine_largest_errors(SectionMesh& mesh, const Eigen::VectorXd& errors) {
  constexpr double marked_share = 0.7;  // of the sum of the errors
  std::vector<int> order(mesh.triangles.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, std::greater(), [&](int triangle) { return errors[triangle]; });
  std::vector<EdgeKey> edges;
  double still_to_mark = marked_share * errors.sum();
  for (const int triangle : order) {
    if (still_to_mark <= 0) break;
    still_to_mark -= errors[triangle];
    for (int k = 0; k < 3; ++k) edges.push_back(edge_of(mesh.triangles[triangle], k));
  }
  bisect(mesh, edges);
}

double refine_sharp_corners(SectionMesh& mesh, double perimeter_fraction) {
  constexpr double sharp_angle = 200 * pi / 180;  // The field fills more than this around a sharp corner.
  std::vector<double> angles(mesh.points.size(), 0);
  for (const Triangle& triangle : mesh.triangles) {
    for (int k = 0; k < 3; ++k) {
      const Point first = mesh.points[triangle.nodes[(k + 1) % 3]] - mesh.points[triangle.nodes[k]];
      const Point second = mesh.points[triangle.nodes[(k + 2) % 3]] - mesh.points[triangle.nodes[k]];
      angles[triangle.nodes[k]] += std::atan2(std::abs(cross(first, second)), first.dot(second));
    }
  }
  std::map<int, double> perimeters;
  std::set<int> corners;
  for (const auto& [edge, wall] : mesh.walls) {
    if (wall.conductor < 0) continue;
    perimeters[wall.conductor] += mesh.length_of(edge);
    for (const int node : {edge.first, edge.second}) {
      if (angles[node] > sharp_angle) corners.insert(node);
    }
  }
  double finest = infinity;
  for (const auto& entry : perimeters) finest = std::min(finest, perimeter_fraction * entry.second);
  for (int pass = 0; pass < most_refinement_passes; ++pass) {
    std::vector<EdgeKey> coarse;
    for (const Triangle& triangle : mesh.triangles) {
      for (int k = 0; k < 3; ++k) {
        const EdgeKey edge = edge_of(triangle, k);
        const bool at_corner = corners.contains(edge.first) || corners.contains(edge.second);
        if (at_corner && mesh.length_of(edge) > finest) coarse.push_back(edge);
      }
    }
    if (coarse.empty()) break;
    bisect(mesh, coarse);
  }
  return finest;
}

void exchange_wall_types(SectionMesh& mesh) {
  std::map<EdgeKey, int> uses;
  for (const Triangle& triangle : mesh.triangles) {
    for (int k = 0; k < 3; ++k) ++uses[edge_of(triangle, k)];
  }
  for (const auto& [edge, count] : uses) {
    if (count > 1) continue;
    int& conductor = mesh.walls[edge].conductor;
    conductor = conductor < 0 ? 0 : -1;
  }
}

}  // namespace barywave
