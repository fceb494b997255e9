#include "physics/outer_walls.hpp"

#include "core/constants.hpp"
#include "core/fail.hpp"
#include "model/wires.hpp"
#include "physics/groups.hpp"

namespace barywave {

std::vector<Face> next_wall(const Mesh& mesh, const Dual& dual, const Group<Face>& surface,
                            const std::string& where) {
  std::vector<Face> wall;
  for (const Face face : surface.members) {
    if (!mesh.on_boundary(face)) continue;
    const Face first = wall.empty() ? face : wall[0];
    const Vec3 normal = dual.face_areas[first].normalized();
    const double alike = normal.dot(dual.face_areas[face].normalized());
    if (std::abs(alike) > 1e-4 && std::abs(alike) < 1 - 1e-8) {
      bad_input("{}: '{}' curves or slants at {}. An absorber needs flat walls that meet at right angles.",
                where, surface.label(), mesh.unit.text(dual.face_points[face]));
    }
    const double height = normal.dot(dual.face_points[face] - dual.face_points[first]);
    if (alike > 0.5 && square(height) < 1e-6 * dual.face_areas[first].norm()) wall.push_back(face);
  }
  return wall;
}

double cell_depth_at(const Mesh& mesh, const Dual& dual, const std::vector<Face>& wall) {
  double area = 0, volume = 0;
  for (const Face face : wall) {
    const auto below = [&](Node node) {
      return dual.face_areas[face].dot(dual.face_points[face] - mesh.points[node]);
    };
    area += dual.face_areas[face].norm();
    volume += below(std::ranges::max(mesh.cell_nodes[mesh.face_cells[face][0]], {}, below));
  }
  return volume / area;
}

std::set<int> ending_surfaces(const Case& description, const Mesh& mesh) {
  std::set<int> numbers;
  const auto add = [&](const GroupName& name) {
    if (wire_with_gap(description.wires, name) == nullptr)
      numbers.insert(find_surface(mesh, name, "").number);
  };
  for (const Port& port : description.ports) add(port.surface);
  for (const Lumped& part : description.lumped) add(part.surface);
  return numbers;
}

}  // namespace barywave
