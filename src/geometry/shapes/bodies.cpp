#include "geometry/shapes/bodies.hpp"

#include <gmsh.h>

#include <algorithm>

#include "core/ids.hpp"
#include "core/names.hpp"
#include "core/units.hpp"
#include "geometry/shapes/bounding_box.hpp"
#include "geometry/sizing/sizing.hpp"
#include "model/shapes.hpp"
#include "model/wires.hpp"

namespace barywave {
namespace {

namespace occ = gmsh::model::occ;

int polygon_through(const std::vector<Vec3>& corners) {
  std::vector<int> points, lines;
  points.reserve(corners.size());
  for (const Vec3& p : corners) points.push_back(occ::addPoint(p.x(), p.y(), p.z()));
  lines.reserve(corners.size());
  for (std::size_t k = 0; k < points.size(); ++k)
    lines.push_back(occ::addLine(points[k], points[(k + 1) % points.size()]));
  return occ::addPlaneSurface({occ::addCurveLoop(lines)});
}

/// Its ends are square, and its bends come to a point.
std::vector<Vec3> trace_outline(const std::vector<Vec3>& path, const Vec3& normal, double width) {
  std::vector<Vec3> outline(2 * path.size());
  const auto left_of = [&](std::size_t k) -> Vec3 {
    return normal.cross(path[k + 1] - path[k]).normalized();
  };
  for (std::size_t k = 0; k < path.size(); ++k) {
    const Vec3 before = left_of(k == 0 ? 0 : k - 1), after = left_of(std::min(k, path.size() - 2));
    const Vec3 offset = (before + after) * width / (2 * (1 + before.dot(after)));
    outline[k] = path[k] - offset;
    outline[outline.size() - 1 - k] = path[k] + offset;
  }
  return outline;
}

Entity without(const Entity& whole, const Entity& hole) {
  gmsh::vectorpair left;
  std::vector<gmsh::vectorpair> unused;
  occ::cut({whole}, {hole}, left, unused);
  return left.at(0);
}

void turn(const Entity& entity, const Vec3& about, const Vec3& axis, double angle) {
  if (angle != 0) occ::rotate({entity}, about.x(), about.y(), about.z(), axis.x(), axis.y(), axis.z(), angle);
}

void shift(const Entity& entity, const Vec3& by) {
  if (!by.isZero(0)) occ::translate({entity}, by.x(), by.y(), by.z());
}

int sector_of(double inner, double outer, double from, double to) {
  const auto point = [](double r, double angle) {
    return occ::addPoint(r * std::cos(angle), r * std::sin(angle), 0);
  };
  const int centre = point(0, 0);
  const auto arc = [&](double r, int first, int last, std::vector<int>& curves) {
    const int middle = point(r, (from + to) / 2);
    curves.insert(curves.end(),
                  {occ::addCircleArc(first, centre, middle), occ::addCircleArc(middle, centre, last)});
  };
  const int a = inner > 0 ? point(inner, from) : centre, b = point(outer, from), c = point(outer, to),
            d = inner > 0 ? point(inner, to) : centre;
  std::vector<int> curves = {occ::addLine(a, b)};
  arc(outer, b, c, curves);
  curves.push_back(occ::addLine(c, d));
  if (inner > 0) arc(inner, d, a, curves);
  return occ::addPlaneSurface({occ::addCurveLoop(curves)});
}

/// About the origin, in the plane z = 0.
Entity round_sheet(const CaseShape& s, double metres) {
  const auto disk = [&](double radius) {
    return Entity{2, occ::addDisk(0, 0, 0, radius / metres, radius / metres)};
  };
  if (s.type == ShapeType::sector)
    return {2, sector_of(s.inner_radius / metres, s.radius / metres, s.from_angle * pi / 180,
                         s.to_angle * pi / 180)};
  if (s.type == ShapeType::ring) return without(disk(s.radius), disk(s.inner_radius));
  if (s.type == ShapeType::disk) return disk(s.radius);
  const Entity ellipse{2, occ::addDisk(0, 0, 0, std::max(s.radius_x, s.radius_y) / metres,
                                       std::min(s.radius_x, s.radius_y) / metres)};
  turn(ellipse, Vec3::Zero(), Vec3::UnitZ(), s.radius_y > s.radius_x ? pi / 2 : 0);
  return ellipse;
}

Entity sheet_of(const CaseShape& s, double metres) {
  std::vector<Vec3> points;
  points.reserve(s.points.size());
  for (const Triple& point : s.points) points.emplace_back(to_vec(point) / metres);
  Vec3 normal = to_vec(s.normal).normalized();
  if (s.type == ShapeType::trace) points = trace_outline(points, normal, s.width / metres);
  if (s.type == ShapeType::rectangle) {
    const Vec3 from = to_vec(s.from) / metres, span = to_vec(s.to) / metres - from;
    int flat = 0;
    span.cwiseAbs().minCoeff(&flat);
    const Vec3 side = span.cwiseProduct(Vec3::Unit((flat + 1) % 3));
    points = {from, from + side, from + span, from + span - side};
    normal = Vec3::Unit(flat);
  }
  Entity sheet = points.empty() ? round_sheet(s, metres) : Entity{2, polygon_through(points)};
  if (points.empty()) {
    const Eigen::AngleAxisd tilt(Eigen::Quaterniond::FromTwoVectors(Vec3::UnitZ(), normal));
    turn(sheet, Vec3::Zero(), tilt.axis(), tilt.angle());
    shift(sheet, to_vec(s.center) / metres);
  }
  if (s.thickness == 0) return sheet;
  gmsh::vectorpair made;
  normal *= s.thickness / metres;
  occ::extrude({sheet}, normal.x(), normal.y(), normal.z(), made);
  return made.at(1);
}

Entity entity_of(const CaseShape& s, double metres) {
  const Vec3 from = to_vec(s.from) / metres, span = to_vec(s.to) / metres - from,
             low = from + span.cwiseMin(0), centre = to_vec(s.center) / metres;
  const auto rod = [&](double radius) {
    return Entity{
        3, occ::addCylinder(from.x(), from.y(), from.z(), span.x(), span.y(), span.z(), radius / metres)};
  };
  switch (s.type) {
    case ShapeType::box:
      return {3, occ::addBox(low.x(), low.y(), low.z(), std::abs(span.x()), std::abs(span.y()),
                             std::abs(span.z()))};
    case ShapeType::cylinder:
    case ShapeType::via:
      return rod(s.radius);
    case ShapeType::tube:
      return without(rod(s.radius), rod(s.inner_radius));
    case ShapeType::sphere:
      return {3, occ::addSphere(centre.x(), centre.y(), centre.z(), s.radius / metres)};
    default:
      return sheet_of(s, metres);
  }
}

/// Open sides stand a quarter of a wavelength off at the band's centre. The others are flush with the part.
Box air_around(const Case& description, const std::vector<Body>& bodies) {
  const double metres = metres_per(description.units);
  Box part;
  for (const Body& body : bodies) {
    if (body.subtract_from.empty()) part.extend(box_of(body.entity));
  }
  Box air = part;
  for (const Boundary& boundary : description.boundaries) {
    const bool closed = boundary.type == BoundaryType::pec || boundary.type == BoundaryType::pmc ||
                        boundary.type == BoundaryType::sheet;
    const double padding =
        closed
            ? 0
            : boundary.padding.value_or(c0 / (2 * (description.frequency.min + description.frequency.max))) /
                  metres;
    for (int side = 0; side < 6; ++side) {
      if (std::ranges::count(boundary.surfaces, "outside") +
              std::ranges::count(boundary.surfaces, "outside" + side_names()[side]) ==
          0)
        continue;
      (side % 2 == 0 ? air.min() : air.max())[side / 2] =
          side % 2 == 0 ? part.min()[side / 2] - padding : part.max()[side / 2] + padding;
    }
  }
  return air;
}

bool is_cut_away(const std::vector<Body>& bodies, const Members& members, int body) {
  return std::ranges::any_of(members, [&](int other) {
    return other > body && std::ranges::count(bodies[other].subtract_from, bodies[body].name) > 0;
  });
}

}  // namespace

double measure_of(const Entity& entity) {
  double measure = 0;
  occ::getMass(entity.first, entity.second, measure);
  return std::abs(measure);
}

std::vector<Body> build_shapes(const Case& description) {
  const double metres = metres_per(description.units);
  std::vector<Body> bodies;
  for (const CaseShape& shape : description.shapes) {
    for (int copy = 0; copy < shape.count; ++copy) {
      const Entity entity = entity_of(shape, metres);
      turn(entity, to_vec(shape.about) / metres, to_vec(shape.axis),
           (shape.angle + copy * shape.step_angle) * pi / 180);
      shift(entity, (to_vec(shape.move) + copy * to_vec(shape.step)) / metres);
      const int index = static_cast<int>(&shape - description.shapes.data());
      bodies.push_back({shape.name, entity, shape.metal, shape.subtract_from, index});
    }
  }
  occ::synchronize();
  return bodies;
}

std::vector<Body> import_solids(const Case& description) {
  gmsh::vectorpair entities;
  gmsh::option::setString("Geometry.OCCTargetUnit", "MM");
  occ::importShapes(description.mesh.file.string(), entities);
  occ::synchronize();
  std::vector<Body> bodies;
  for (const Entity& entity : entities) {
    if (entity.first == 3) bodies.push_back({std::to_string(bodies.size() + 1), entity});
  }
  return bodies;
}

void add_wires_and_air(const Case& description, std::vector<Body>& bodies) {
  const double metres = metres_per(description.units);
  for (const Wire& wire : description.wires) {
    const std::vector<Vec3> joints = joints_of(wire);
    const auto point = [&](std::size_t k) {
      return occ::addPoint(joints[k].x() / metres, joints[k].y() / metres, joints[k].z() / metres);
    };
    for (std::size_t k = 1; k < joints.size(); ++k)
      bodies.push_back({"", {1, occ::addLine(point(k - 1), point(k))}});
  }
  occ::synchronize();
  const auto names_outside = [](const Boundary& boundary) {
    return std::ranges::any_of(boundary.surfaces, is_outside_name);
  };
  if (std::ranges::none_of(description.boundaries, names_outside) ||
      std::ranges::count(bodies, "outside", &Body::name) > 0)
    return;
  const Box air = air_around(description, bodies);
  if (air.sizes().minCoeff() <= 0)
    throw std::runtime_error("the air around the part would be flat; open a side across it");
  bodies.insert(bodies.begin(), Body{"outside",
                                     {3, occ::addBox(air.min().x(), air.min().y(), air.min().z(),
                                                     air.sizes().x(), air.sizes().y(), air.sizes().z())}});
  occ::synchronize();
}

const Body* owner_of(const std::vector<Body>& bodies, const Members& members) {
  for (auto body = members.rbegin(); body != members.rend(); ++body) {
    if (bodies[*body].is_solid() && bodies[*body].subtract_from.empty() &&
        !is_cut_away(bodies, members, *body))
      return &bodies[*body];
  }
  return nullptr;
}

bool is_open_space(const std::vector<Body>& bodies, const Members& members) {
  const Body* owner = owner_of(bodies, members);
  return owner != nullptr && !owner->metal;
}

std::set<std::string> surface_names(const std::vector<Body>& bodies, Members own,
                                    const std::array<Members, 2>& sides) {
  std::set<std::string> names;
  for (const Members& side : sides) {
    if (const Body* owner = owner_of(bodies, side); owner != nullptr && owner->metal)
      names.insert(owner->name);
    own.insert(side.begin(), side.end());
  }
  // A sheet on a metal solid is part of that metal.
  const bool on_metal = !names.empty();
  for (const int body : own) {
    if (!bodies[body].is_solid() && bodies[body].subtract_from.empty() && !is_cut_away(bodies, own, body) &&
        !(on_metal && bodies[body].metal))
      names.insert(bodies[body].name);
  }
  return names;
}

std::map<Entity, Members> fragment(const std::vector<Entity>& entities) {
  std::vector<gmsh::vectorpair> pieces = {entities};
  gmsh::vectorpair unused;
  if (entities.size() > 1)
    occ::fragment({entities[0]}, {entities.begin() + 1, entities.end()}, unused, pieces);
  occ::synchronize();
  std::map<Entity, Members> members;
  for (int body = 0; body < count_of(pieces); ++body) {
    for (const Entity& piece : pieces[body]) members[piece].insert(body);
  }
  return members;
}

}  // namespace barywave
