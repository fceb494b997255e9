#include "physics/boundaries/outer_walls.hpp"

#include "core/constants.hpp"
#include "core/errors.hpp"
#include "model/wires.hpp"
#include "physics/boundaries/boundary_kinds.hpp"
#include "physics/space/groups.hpp"

namespace barywave {

OuterFaces outer_faces_of(const Boundary& boundary, const Mesh& mesh, const Extruder& extruder,
                          const std::string& where) {
  OuterFaces faces;
  std::set<int> seen;
  for (const GroupName& name : boundary.surfaces) {
    const Group<Face>& surface = find_surface(mesh, name, where);
    if (std::ranges::none_of(surface.members, [&](Face face) { return mesh.on_boundary(face); }))
      bad_input("{}: '{}' is not on the outside, where an absorber must be.", where, name);
    for (const Extruder::Side& side : extruder.outer_sides(surface.number)) {
      const bool is_new = seen.insert(side.facet).second;
      if (is_new) faces.push_back(side);
    }
  }
  return faces;
}

OuterFaces first_flat_wall(const OuterFaces& faces, const LengthUnit& unit, const std::string& where) {
  // Both tolerances on the cosine allow an angle of about 1e-4 radians.
  constexpr double perpendicular_cosine = 1e-4;
  constexpr double parallel_cosine = 1 - 1e-8;
  // A face is in the plane if the square of its distance from it is under this fraction of a face's area.
  constexpr double coplanar_tolerance = 1e-6;
  OuterFaces wall;
  for (const Extruder::Side& side : faces) {
    const Vec3 normal = faces[0].area.normalized();
    const double cosine = normal.dot(side.area.normalized());
    if (std::abs(cosine) > perpendicular_cosine && std::abs(cosine) < parallel_cosine) {
      bad_input(
          "{}: the surface curves or slants at {}. These layers need flat walls that meet at right angles; "
          "an absorbing wall does not.",
          where, unit.text(side.centre));
    }
    const bool faces_the_same_way = cosine > 0.5;  // The cosine is now near -1, 0 or 1.
    const double distance = normal.dot(side.centre - faces[0].centre);
    if (faces_the_same_way && square(distance) < coplanar_tolerance * faces[0].area.norm())
      wall.push_back(side);
  }
  return wall;
}

double mean_cell_depth(const OuterFaces& wall) {
  double area = 0;
  double volume = 0;
  for (const Extruder::Side& side : wall) {
    area += side.area.norm();
    volume += side.area.norm() * side.depth;
  }
  return volume / area;
}

std::set<int> surfaces_ending_at_absorbers(const std::vector<Port>& ports, const std::vector<Lumped>& parts,
                                           const std::vector<Wire>& wires, const Mesh& mesh) {
  std::set<int> numbers;
  const auto add = [&](const GroupName& name) {
    // The gap in a thin wire has a name, but is not a surface of the mesh.
    if (wire_with_gap(wires, name) == nullptr) numbers.insert(find_surface(mesh, name, "").number);
  };
  for (const Port& port : ports) add(port.surface);
  for (const Lumped& part : parts) add(part.surface);
  return numbers;
}

std::vector<Plane> open_wall_planes(const std::vector<Boundary>& boundaries, const Mesh& mesh) {
  constexpr double relative_tolerance = 1e-6;  // Planes this close, in sizes of the model, are the same.
  const double tolerance = relative_tolerance * mesh.bounds().diagonal().norm();
  std::vector<Plane> planes;
  for (const Boundary& boundary : boundaries) {
    if (!boundary_kind(boundary.type).is_open) continue;
    for (const GroupName& name : boundary.surfaces) {
      for (const Face face : find_surface(mesh, name, "").members) {
        const auto corner = [&](int k) { return mesh.points[mesh.face_nodes[face][k]]; };
        const Vec3 normal = (corner(1) - corner(0)).cross(corner(2) - corner(0)).normalized();
        const Plane plane{normal, normal.dot(corner(0))};
        const auto is_same = [&](const Plane& other) { return other.same_as(plane, tolerance); };
        if (std::ranges::none_of(planes, is_same)) planes.push_back(plane);
      }
    }
  }
  return planes;
}

}  // namespace barywave
