#include "model/sweep_path.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/units.hpp"
#include "model/outlines.hpp"

namespace barywave {
namespace {

/// A corner of less than half a degree is mitred, since its arc would be a sliver.
constexpr double least_rounded_turn = 0.5 * pi / 180;
/// Beyond 179 degrees, the path is taken to turn back.
constexpr double sharpest_turn = 179 * pi / 180;
/// Arcs that leave less than this fraction of a segment take all of it, but for rounding.
constexpr double used_up_tolerance = 1e-9;
/// A face that is narrower than this fraction of the radius is a sliver, which cannot be meshed well.
constexpr double narrowest_face_in_radii = 1e-3;

/// A sweep's path with its corners. The lists run in parallel, and the two ends count as corners of no angle.
struct SweepCorners {
  Polyline points;
  std::vector<double> turns;  ///< in radians
  std::vector<double> arcs;   ///< the length that the arc takes from each of its segments; zero for a mitre

  Vec3 direction(std::size_t segment) const { return (points[segment + 1] - points[segment]).normalized(); }
  double length(std::size_t segment) const { return (points[segment + 1] - points[segment]).norm(); }
  double straight_length(std::size_t segment) const {
    const double rest = length(segment) - arcs[segment] - arcs[segment + 1];
    return std::abs(rest) < used_up_tolerance * length(segment) ? 0 : rest;
  }
  /// The length that a mitre takes from the inner side of each of its segments.
  double mitre(std::size_t corner, double radius) const {
    return arcs[corner] > 0 ? 0 : radius * std::tan(turns[corner] / 2);
  }
};

SweepCorners corners_of_sweep(const CaseShape& shape) {
  SweepCorners path{path_of(shape), {}, {}};
  path.turns.resize(path.points.size());
  path.arcs.resize(path.points.size());
  for (std::size_t k = 1; k + 1 < path.points.size(); ++k) {
    const Vec3 before = path.direction(k - 1);
    const Vec3 after = path.direction(k);
    path.turns[k] = std::atan2(before.cross(after).norm(), before.dot(after));
    if (path.turns[k] > least_rounded_turn) path.arcs[k] = shape.bend_radius * std::tan(path.turns[k] / 2);
  }
  return path;
}

/// The number by which the user knows a point of the path, from 1.
std::ptrdiff_t number_of_point(const CaseShape& shape, const Vec3& point) {
  return std::ranges::find(shape.points, to_array(point)) - shape.points.begin() + 1;
}

std::string complaint_about_segment(const CaseShape& shape, const SweepCorners& path, std::size_t k) {
  const double straight = path.straight_length(k);
  const double mitres = path.mitre(k, shape.radius) + path.mitre(k + 1, shape.radius);
  const bool is_all_arcs = straight == 0 && mitres == 0;
  if (is_all_arcs || straight - mitres > narrowest_face_in_radii * shape.radius) return "";
  const std::string segment =
      fmt::format("the segment from point {} to point {}", number_of_point(shape, path.points[k]),
                  number_of_point(shape, path.points[k + 1]));
  const double arcs = path.arcs[k] + path.arcs[k + 1];
  if (arcs == 0) return segment + " is too short for its corners. Lengthen it, or lower the radius.";
  const double largest = shape.bend_radius * (path.length(k) - mitres) / arcs;
  return fmt::format("its bend_radius {} {}. Lower it to under {}, or lengthen that segment.",
                     straight < 0 ? "is too large for" : "leaves only a sliver of", segment,
                     format_with_si_prefix(largest, "m"));
}

/// The centre line, with each arc replaced by tangents that stay within 1 % of the rod's radius from it.
Polyline polyline_around_arcs(const CaseShape& shape) {
  constexpr double deviation_in_radii = 0.01;
  constexpr double most_steps = 256;
  Polyline line = {to_vec(shape.points.front())};
  const std::vector<SweepPiece> pieces = sweep_pieces(shape);
  for (std::size_t k = 0; k < pieces.size(); ++k) {
    const SweepPiece& piece = pieces[k];
    if (piece.turn == 0) {
      if (k > 0 && pieces[k - 1].turn == 0) line.push_back(piece.start);
      continue;
    }
    const double largest_step = std::sqrt(8 * deviation_in_radii * shape.radius / shape.bend_radius);
    const int steps = static_cast<int>(std::min(std::ceil(piece.turn / largest_step), most_steps));
    const double step = piece.turn / steps;
    for (int i = 0; i < steps; ++i) {
      const Eigen::AngleAxisd rotation((i + 0.5) * step, piece.rotation().axis());
      line.emplace_back(piece.centre + rotation * (piece.start - piece.centre) / std::cos(step / 2));
    }
  }
  line.push_back(to_vec(shape.points.back()));
  return line;
}

/// A rod along a polyline, as one cylinder for each segment, cut off by the planes that halve the corners.
class MitredRod {
 public:
  MitredRod(Polyline line, double radius) : line_(std::move(line)), radius_(radius) {}

  bool runs_into_itself() const {
    for (std::size_t one = 0; one + 1 < line_.size(); ++one) {
      for (std::size_t other = one + 2; other + 1 < line_.size(); ++other) {
        if (meet(one, other)) return true;
      }
    }
    return false;
  }

 private:
  Vec3 direction(std::size_t segment) const { return (line_[segment + 1] - line_[segment]).normalized(); }

  Vec3 normal_at(std::size_t corner) const {
    const Vec3 before = direction(corner == 0 ? 0 : corner - 1);
    return (before + direction(std::min(corner, line_.size() - 2))).normalized();
  }

  /// Touching counts, since it would leave a gap of no width.
  bool contains(std::size_t segment, const Vec3& point) const {
    const double tolerance = 1e-7 * radius_;
    return (point - line_[segment]).cross(direction(segment)).norm() < radius_ + tolerance &&
           (point - line_[segment]).dot(normal_at(segment)) > -tolerance &&
           (point - line_[segment + 1]).dot(normal_at(segment + 1)) < tolerance;
  }

  /// Whether the rim at either end of one cylinder reaches into another.
  bool rims_enter(std::size_t segment, std::size_t other) const {
    constexpr int points_on_rim = 32;
    const Vec3 along = direction(segment);
    for (const std::size_t corner : {segment, segment + 1}) {
      const Vec3 normal = normal_at(corner);
      for (int k = 0; k < points_on_rim; ++k) {
        const Eigen::AngleAxisd around(2 * pi * k / points_on_rim, along);
        const Vec3 outward = radius_ * (around * along.unitOrthogonal());
        if (contains(other, line_[corner] + outward - along * outward.dot(normal) / along.dot(normal)))
          return true;
      }
    }
    return false;
  }

  /// How far a cylinder reaches from its segment, which is furthest at the point of a mitre.
  double reach(std::size_t segment) const {
    const Vec3 along = direction(segment);
    return radius_ / std::min(along.dot(normal_at(segment)), along.dot(normal_at(segment + 1)));
  }

  bool meet(std::size_t one, std::size_t other) const {
    constexpr double margin = 1.01;
    const std::array<Vec3, 2> nearest =
        nearest_points({line_[one], line_[one + 1]}, {line_[other], line_[other + 1]});
    if ((nearest[0] - nearest[1]).norm() > margin * (reach(one) + reach(other))) return false;
    const Vec3 middle = (nearest[0] + nearest[1]) / 2;
    return (contains(one, middle) && contains(other, middle)) || rims_enter(one, other) ||
           rims_enter(other, one);
  }

  Polyline line_;
  double radius_;
};

}  // namespace

std::vector<SweepPiece> sweep_pieces(const CaseShape& shape) {
  const SweepCorners path = corners_of_sweep(shape);
  std::vector<SweepPiece> pieces;
  for (std::size_t k = 0; k + 1 < path.points.size(); ++k) {
    const Vec3 direction = path.direction(k);
    if (path.straight_length(k) > 0)
      pieces.push_back({path.points[k] + path.arcs[k] * direction, direction, path.straight_length(k)});
    if (path.arcs[k + 1] == 0) continue;
    const Vec3 start = path.points[k + 1] - path.arcs[k + 1] * direction;
    const Vec3 inward = direction.cross(path.direction(k + 1)).cross(direction).normalized();
    pieces.push_back({start, direction, 0, path.turns[k + 1], start + shape.bend_radius * inward});
  }
  return pieces;
}

std::string complaint_about_sweep_path(const CaseShape& shape) {
  if (shape.points.size() < 2) return "it needs at least 2 points.";
  const auto repeated = std::ranges::adjacent_find(shape.points);
  if (repeated != shape.points.end())
    return fmt::format("point {} repeats the one before it. Remove it.", repeated - shape.points.begin() + 2);
  if (shape.bend_radius > 0 && shape.bend_radius < (1 + narrowest_face_in_radii) * shape.radius)
    return "its bend_radius must be above its radius. Raise it, or leave it out for mitred corners.";
  const SweepCorners path = corners_of_sweep(shape);
  for (std::size_t k = 0; k < path.points.size(); ++k) {
    if (path.turns[k] > sharpest_turn)
      return fmt::format("its path turns back at point {}. Give a U-turn two corners.",
                         number_of_point(shape, path.points[k]));
  }
  for (std::size_t k = 0; k + 1 < path.points.size(); ++k) {
    std::string complaint = complaint_about_segment(shape, path, k);
    if (!complaint.empty()) return complaint;
  }
  if (MitredRod(polyline_around_arcs(shape), shape.radius).runs_into_itself())
    return "it runs into itself. Move its points apart, or draw a closed loop as two sweeps of one name.";
  return "";
}

}  // namespace barywave
