#include "geometry/shapes/coaxial_axis.hpp"

#include <algorithm>

#include "geometry/shapes/body_builder.hpp"

namespace barywave {
namespace {

/// A point is on the axis if it is within this fraction of the shape's radius.
constexpr double coaxial_tolerance = 1e-7;

bool is_round_solid(const CaseShape& shape) {
  return shape.type == ShapeType::cylinder || shape.type == ShapeType::via || shape.type == ShapeType::tube;
}

/// The copies of a shape on the axis must follow each other along it, without turning.
bool may_be_coaxial(const CaseShape& shape) {
  return is_round_solid(shape) && (shape.count == 1 || shape.step_angle == 0);
}

std::array<Vec3, 2> axis_ends(const CaseShape& shape, int copy, const Eigen::Isometry3d& motion) {
  const Eigen::Isometry3d whole_motion = motion * placement_of(shape, copy);
  return {whole_motion * to_vec(shape.from), whole_motion * to_vec(shape.to)};
}

/// Whether a shape takes the fields out of an earlier one, where they overlap.
bool displaces_fields(const CaseShape& shape, const CaseShape& earlier) {
  if (shape.subtract_from.empty()) return shape.metal;
  return std::ranges::count(shape.subtract_from, earlier.name) > 0;
}

/// Whether the shapes after `filling` take all of its axis between the heights `low` and `high`.
bool axis_is_taken(std::span<const CaseShape> later, const CaseShape& filling, double low, double high,
                   const Eigen::Isometry3d& motion) {
  std::vector<std::pair<double, double>> ranges;
  for (const CaseShape& shape : later) {
    if (shape.type == ShapeType::tube || !displaces_fields(shape, filling)) continue;
    for (int copy = 0; copy < shape.count; ++copy) {
      const auto [from, to] = axis_ends(shape, copy, motion);
      ranges.emplace_back(std::minmax(from.z(), to.z()));
    }
  }
  std::ranges::sort(ranges);
  const double tolerance = coaxial_tolerance * filling.radius;
  double reached = low;
  for (const auto& [start, end] : ranges) {
    if (start < reached + tolerance) reached = std::max(reached, end);
  }
  return reached > high - tolerance;
}

}  // namespace

std::optional<Eigen::Isometry3d> motion_onto_z_axis(const std::vector<CaseShape>& shapes) {
  if (shapes.empty() || !std::ranges::all_of(shapes, may_be_coaxial)) return std::nullopt;
  const auto [start, end] = axis_ends(shapes[0], 0, Eigen::Isometry3d::Identity());
  const Vec3 direction = end.z() < start.z() ? Vec3(start - end) : Vec3(end - start);
  Eigen::Isometry3d motion(Eigen::Quaterniond::FromTwoVectors(direction, Vec3::UnitZ()));
  motion.translation().head<2>() = -(motion.linear() * start).head<2>();

  for (std::size_t index = 0; index < shapes.size(); ++index) {
    const CaseShape& shape = shapes[index];
    const bool fills_axis = shape.type != ShapeType::tube && !shape.metal && shape.subtract_from.empty();
    for (int copy = 0; copy < shape.count; ++copy) {
      const auto [from, to] = axis_ends(shape, copy, motion);
      const double off_axis = std::max(from.head<2>().norm(), to.head<2>().norm());
      if (off_axis > coaxial_tolerance * shape.radius) return std::nullopt;
      const auto [low, high] = std::minmax(from.z(), to.z());
      if (fills_axis && !axis_is_taken(std::span(shapes).subspan(index + 1), shape, low, high, motion))
        return std::nullopt;
    }
  }
  return motion;
}

std::vector<CaseShape> moved_onto_z_axis(std::vector<CaseShape> shapes, const Eigen::Isometry3d& motion) {
  for (CaseShape& shape : shapes) {
    const auto [from, to] = axis_ends(shape, 0, motion);
    const Vec3 next_from = axis_ends(shape, 1, motion)[0];
    shape.from = {0, 0, from.z()};
    shape.to = {0, 0, to.z()};
    shape.step = {0, 0, next_from.z() - from.z()};
    shape.move = {};
    shape.angle = 0;
    shape.step_angle = 0;
  }
  return shapes;
}

}  // namespace barywave
