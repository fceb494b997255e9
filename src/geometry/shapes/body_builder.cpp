#include "geometry/shapes/body_builder.hpp"

#include <gmsh.h>

#include <algorithm>

#include "core/constants.hpp"
#include "core/ids.hpp"
#include "geometry/shapes/cad_primitives.hpp"
#include "geometry/shapes/round_solids.hpp"
#include "geometry/shapes/slanted_strips.hpp"
#include "model/outlines.hpp"
#include "model/wires.hpp"

namespace barywave {
namespace {

namespace occ = gmsh::model::occ;

double in_radians(double degrees) { return degrees * pi / 180; }

Entity subtract_entity(const Entity& whole, const Entity& hole) {
  gmsh::vectorpair remainder;
  std::vector<gmsh::vectorpair> unused;
  occ::cut({whole}, {hole}, remainder, unused);
  return remainder.at(0);
}

/// A horizontal sector of a disk or a ring. The angles are in radians.
Entity add_sector(const Vec3& at, double inner_radius, double outer_radius, double from_angle,
                  double to_angle) {
  const auto add_point = [&](double radius, double angle) {
    return occ::addPoint(at.x() + radius * std::cos(angle), at.y() + radius * std::sin(angle), at.z());
  };
  const bool has_hole = inner_radius > 0;
  const int centre = add_point(0, 0);
  const int inner_start = has_hole ? add_point(inner_radius, from_angle) : centre;
  const int outer_start = add_point(outer_radius, from_angle);
  const int outer_end = add_point(outer_radius, to_angle);
  const int inner_end = has_hole ? add_point(inner_radius, to_angle) : centre;

  std::vector<int> curves;
  // Each arc is made of two, since one of Gmsh's arcs must be less than half a circle.
  const auto add_arc = [&](double radius, int first, int last) {
    const int middle = add_point(radius, (from_angle + to_angle) / 2);
    curves.push_back(occ::addCircleArc(first, centre, middle));
    curves.push_back(occ::addCircleArc(middle, centre, last));
  };
  curves.push_back(occ::addLine(inner_start, outer_start));
  add_arc(outer_radius, outer_start, outer_end);
  curves.push_back(occ::addLine(outer_end, inner_end));
  if (has_hole) add_arc(inner_radius, inner_end, inner_start);
  return {2, occ::addPlaneSurface({occ::addCurveLoop(curves)})};
}

/// A horizontal sector, ring, disk or ellipse about the point `at`.
Entity add_round_sheet(const CaseShape& shape, const Vec3& at, double metres) {
  const auto add_circle = [&](double radius) {
    return occ::addCurveLoop({occ::addCircle(at.x(), at.y(), at.z(), radius / metres)});
  };
  if (shape.type == ShapeType::sector) {
    return add_sector(at, shape.inner_radius / metres, shape.radius / metres, in_radians(shape.from_angle),
                      in_radians(shape.to_angle));
  }
  if (shape.type == ShapeType::ring)
    return {2, occ::addPlaneSurface({add_circle(shape.radius), add_circle(shape.inner_radius)})};
  if (shape.type == ShapeType::disk) return {2, occ::addPlaneSurface({add_circle(shape.radius)})};
  // OpenCASCADE needs the major axis of an ellipse along x.
  const double major_radius = std::max(shape.radius_x, shape.radius_y) / metres;
  const double minor_radius = std::min(shape.radius_x, shape.radius_y) / metres;
  const Entity ellipse{2, occ::addDisk(at.x(), at.y(), at.z(), major_radius, minor_radius)};
  if (shape.radius_y > shape.radius_x) rotate_entity(ellipse, at, Vec3::UnitZ(), pi / 2);
  return ellipse;
}

/// A flat shape: a sheet, or a solid if it has a thickness along its normal.
Entity add_flat_shape(const CaseShape& shape, const Eigen::Isometry3d& placement, double metres) {
  std::vector<Vec3> corners;
  corners.reserve(shape.points.size());
  for (const Triple& point : shape.points) corners.emplace_back(to_vec(point) / metres);
  Vec3 normal = to_vec(shape.normal).normalized();
  if (shape.type == ShapeType::trace) corners = trace_outline(corners, normal, shape.width / metres);
  if (shape.type == ShapeType::rectangle) {
    const Vec3 from = to_vec(shape.from) / metres;
    const Vec3 span = to_vec(shape.to) / metres - from;
    int normal_axis = 0;
    span.cwiseAbs().minCoeff(&normal_axis);
    const Vec3 side = span.cwiseProduct(Vec3::Unit((normal_axis + 1) % 3));
    corners = {from, from + side, from + span, from + span - side};
    normal = Vec3::Unit(normal_axis);
  }

  Entity sheet;
  if (corners.empty()) {
    const Vec3 centre = placement * (to_vec(shape.center) / metres);
    const Mat3 tilt = Eigen::Quaterniond::FromTwoVectors(Vec3::UnitZ(), normal).toRotationMatrix();
    sheet = add_round_sheet(shape, centre, metres);
    turn_entity(sheet, centre, placement.linear() * tilt);
  } else {
    for (Vec3& corner : corners) corner = placement * corner;
    sheet = add_polygon_sheet(corners);
  }
  if (shape.thickness == 0) return sheet;

  const Vec3 extrusion = placement.linear() * normal * (shape.thickness / metres);
  gmsh::vectorpair extruded;  // the top face, then the solid, then the side faces
  occ::extrude({sheet}, extrusion.x(), extrusion.y(), extrusion.z(), extruded);
  return extruded.at(1);
}

/// One copy of a shape. It is built in its place as far as possible, since Gmsh takes time in proportion to
/// the whole model to move one entity. The placement is in the model's unit.
Entity add_shape(const CaseShape& shape, const Eigen::Isometry3d& placement, double metres) {
  const Vec3 from = placement * (to_vec(shape.from) / metres);
  const Vec3 span = to_vec(shape.to) / metres - to_vec(shape.from) / metres;
  const auto add_cylinder = [&](double radius) {
    const Vec3 axis = placement.linear() * span;
    return Entity{
        3, occ::addCylinder(from.x(), from.y(), from.z(), axis.x(), axis.y(), axis.z(), radius / metres)};
  };
  switch (shape.type) {
    case ShapeType::box: {
      const Vec3 low = from + span.cwiseMin(0);
      const Vec3 sizes = span.cwiseAbs();
      const Entity box{3, occ::addBox(low.x(), low.y(), low.z(), sizes.x(), sizes.y(), sizes.z())};
      turn_entity(box, from, placement.linear());
      return box;
    }
    case ShapeType::cylinder:
    case ShapeType::via:
      return add_cylinder(shape.radius);
    case ShapeType::tube:
      return subtract_entity(add_cylinder(shape.radius), add_cylinder(shape.inner_radius));
    case ShapeType::sphere: {
      const Vec3 centre = placement * (to_vec(shape.center) / metres);
      return {3, occ::addSphere(centre.x(), centre.y(), centre.z(), shape.radius / metres)};
    }
    case ShapeType::cone:
    case ShapeType::revolution:
      return add_revolution(shape, placement, metres);
    case ShapeType::sweep:
      return add_sweep(shape, placement, metres);
    default:
      if (has_slanted_sides(shape)) return add_slanted_strip(shape, placement, metres);
      return add_flat_shape(shape, placement, metres);
  }
}

}  // namespace

Eigen::Isometry3d placement_of(const CaseShape& shape, int copy) {
  const Eigen::AngleAxisd rotation(in_radians(shape.angle + copy * shape.step_angle),
                                   to_vec(shape.axis).normalized());
  const Vec3 about = to_vec(shape.about);
  Eigen::Isometry3d placement = Eigen::Isometry3d::Identity();
  if (rotation.angle() != 0) placement.linear() = rotation.toRotationMatrix();
  placement.translation() =
      about - placement.linear() * about + to_vec(shape.move) + copy * to_vec(shape.step);
  return placement;
}

std::vector<Body> build_shapes(const std::vector<CaseShape>& shapes, double metres, PartLibrary& parts,
                               const std::optional<Eigen::Isometry3d>& motion) {
  std::vector<Body> bodies;
  for (int index = 0; index < count_of(shapes); ++index) {
    const CaseShape& shape = shapes[index];
    for (int copy = 0; copy < shape.count; ++copy) {
      Eigen::Isometry3d placement = placement_of(shape, copy);
      if (motion) placement = *motion * placement;
      placement.translation() /= metres;
      Body body{shape.name, {}, shape.metal, shape.subtract_from, index};
      if (shape.type != ShapeType::file) {
        body.entity = add_shape(shape, placement, metres);
        bodies.push_back(body);
        continue;
      }
      for (const PlacedSolid& solid : parts.place(shape, index, placement)) {
        body.entity = solid.entity;
        body.part = solid.label;
        body.smooth_angle = solid.is_faceted ? in_radians(shape.sharp_angle) : 0;
        bodies.push_back(body);
      }
    }
  }
  occ::synchronize();
  return bodies;
}

std::vector<Body> import_solids(const std::filesystem::path& file) {
  gmsh::vectorpair entities;
  gmsh::option::setString("Geometry.OCCTargetUnit", "MM");
  occ::importShapes(file.string(), entities);
  occ::synchronize();
  std::vector<Body> bodies;
  for (const Entity& entity : entities) {
    if (entity.first == 3) bodies.push_back({std::to_string(bodies.size() + 1), entity});
  }
  return bodies;
}

void add_wire_lines(const std::vector<Wire>& wires, double metres, std::vector<Body>& bodies) {
  const auto add_point = [&](const Vec3& point) {
    return occ::addPoint(point.x() / metres, point.y() / metres, point.z() / metres);
  };
  for (const Wire& wire : wires) {
    const std::vector<Vec3> joints = joints_of(wire);
    for (std::size_t k = 1; k < joints.size(); ++k) {
      const int line = occ::addLine(add_point(joints[k - 1]), add_point(joints[k]));
      bodies.push_back({"", {1, line}});
    }
  }
  occ::synchronize();
}

}  // namespace barywave
