#include "physics/boundaries/outer_walls.hpp"

#include "core/constants.hpp"
#include "core/errors.hpp"
#include "model/wires.hpp"
#include "physics/space/groups.hpp"

namespace barywave {

Wall outer_sides(const Boundary& boundary, const Mesh& mesh, const Extruder& extruder,
                 const std::string& where) {
  Wall sides;
  std::set<int> seen;
  for (const GroupName& name : boundary.surfaces) {
    const Group<Face>& surface = find_surface(mesh, name, where);
    if (std::ranges::none_of(surface.members, [&](Face face) { return mesh.on_boundary(face); }))
      bad_input("{}: '{}' is not on the outside, where an absorber must be.", where, name);
    for (const Extruder::Side& side : extruder.outer_sides(surface.number)) {
      if (seen.insert(side.facet).second) sides.push_back(side);
    }
  }
  return sides;
}

Wall next_wall(const Wall& sides, const LengthUnit& unit, const std::string& where) {
  Wall wall;
  for (const Extruder::Side& side : sides) {
    const Vec3 normal = sides[0].area.normalized();
    const double alike = normal.dot(side.area.normalized());
    if (std::abs(alike) > 1e-4 && std::abs(alike) < 1 - 1e-8)
      bad_input(
          "{}: the surface curves or slants at {}. These layers need flat walls that meet at right angles; "
          "an absorbing wall does not.",
          where, unit.text(side.centre));

    if (alike > 0.5 && square(normal.dot(side.centre - sides[0].centre)) < 1e-6 * sides[0].area.norm())
      wall.push_back(side);
  }
  return wall;
}

double cell_depth_at(const Wall& wall) {
  double area = 0, volume = 0;
  for (const Extruder::Side& side : wall) {
    area += side.area.norm();
    volume += side.area.norm() * side.depth;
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
