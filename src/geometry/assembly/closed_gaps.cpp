#include "geometry/assembly/closed_gaps.hpp"

#include <fmt/format.h>
#include <gmsh.h>

#include "core/box_index.hpp"
#include "core/distance.hpp"
#include "core/ids.hpp"
#include "geometry/shapes/bounding_box.hpp"

namespace barywave {
namespace {

/// This is 8 um for an SMA connector: more than the misfit of its parts, and far less than its features.
constexpr double tolerance_per_size = 1.0 / 2000;
/// A Boolean operation fails unless its tolerance is well under the thickness of every solid.
constexpr double tolerance_per_thickness = 1.0 / 5;
/// A gap of up to this many tolerances was probably not meant either.
constexpr double doubtful_gap_in_tolerances = 3;
/// Distances under this fraction of the tolerance are the rounding of a file's numbers.
constexpr double rounding_in_tolerances = 0.01;

struct SurfacePoint {
  Vec3 point;
  Vec3 normal;
};

Vec3 normal_at(int surface, const std::vector<double>& uv) {
  std::vector<double> normal;
  gmsh::model::getNormal(surface, uv, normal);
  return Vec3(normal.data());
}

std::vector<SurfacePoint> samples_of_surface(int surface) {
  constexpr int samples_per_side = 5;
  std::vector<double> low, high, xyz;
  gmsh::model::getParametrizationBounds(2, surface, low, high);
  std::vector<SurfacePoint> samples;
  for (int i = 0; i < samples_per_side; ++i) {
    for (int j = 0; j < samples_per_side; ++j) {
      const std::vector<double> uv = {std::lerp(low[0], high[0], (i + 0.5) / samples_per_side),
                                      std::lerp(low[1], high[1], (j + 0.5) / samples_per_side)};
      if (gmsh::model::isInside(2, surface, uv) == 0) continue;
      gmsh::model::getValue(2, surface, uv, xyz);
      samples.push_back({Vec3(xyz.data()), normal_at(surface, uv)});
    }
  }
  return samples;
}

/// Infinite unless the surface runs parallel to the sample's own, straight over or under it.
double distance_to_parallel(const SurfacePoint& sample, int surface, double reach) {
  constexpr double parallel_cosine = 0.999;
  std::vector<double> xyz, uv;
  gmsh::model::getClosestPoint(2, surface, {sample.point.x(), sample.point.y(), sample.point.z()}, xyz, uv);
  if (xyz.size() != 3) return infinity;
  const Vec3 offset = Vec3(xyz.data()) - sample.point;
  const bool is_parallel = offset.norm() < reach &&
                           std::abs(normal_at(surface, uv).dot(sample.normal)) > parallel_cosine &&
                           std::abs(offset.dot(sample.normal)) >= parallel_cosine * offset.norm();
  return is_parallel && gmsh::model::isInside(2, surface, uv) != 0 ? offset.norm() : infinity;
}

/// The least distance, up to `widest`, between the sides or the corners of the bodies that do not come from
/// CAD files. A Boolean operation has one tolerance for all bodies, and must not close such an intended gap.
double narrowest_drawn_gap(const std::vector<Body>& bodies, double widest) {
  constexpr double touching = 1e-6;
  constexpr double sag_per_chord = 0.04;  // of the polyline of a circle
  double narrowest = widest;
  const auto add_gap = [&](double gap, double rounding) {
    if (gap > rounding) narrowest = std::min(narrowest, gap);
  };
  std::vector<Box> body_boxes, chord_boxes;
  std::vector<std::tuple<Vec3, Vec3, double>> chords;  // with their rounding
  std::vector<Vec3> corners;
  for (const Body& body : bodies) {
    if (body.part) continue;
    body_boxes.push_back(box_of(body.entity));
    for (const int curve : curves_of(body.entity)) {
      const std::vector<Vec3> points = points_along(curve);
      corners.insert(corners.end(), {points.front(), points.back()});
      for (std::size_t k = 1; k < points.size(); ++k) {
        const bool is_end_of_arc = points.size() > 2 && (k <= 2 || k + 2 >= points.size());
        const double sag = points.size() > 2 ? sag_per_chord * (points[k] - points[k - 1]).norm() : 0;
        if (is_end_of_arc) continue;  // It is close to its own corner.
        chords.emplace_back(points[k - 1], points[k], touching + sag);
        chord_boxes.push_back(Box(points[k - 1]).extend(points[k]));
      }
    }
  }
  const BoxIndex body_index(body_boxes);
  for (const Box& box : body_boxes) {
    for (const int k : body_index.near(box, widest)) {
      const Box& other = body_boxes[k];
      for (const double z : {box.min().z(), box.max().z()}) {
        for (const double other_z : {other.min().z(), other.max().z()})
          add_gap(std::abs(z - other_z), touching);
      }
      add_gap(box.exteriorDistance(other), touching);
    }
  }
  const BoxIndex chord_index(chord_boxes);
  for (const Vec3& corner : corners) {
    for (const int k : chord_index.near(Box(corner), widest)) {
      const auto& [from, to, rounding] = chords[k];
      add_gap(distance_to_segment(corner, from, to), rounding);
    }
  }
  return narrowest;
}

struct Misfit {
  double distance = 0;
  Vec3 point = Vec3::Zero();
};

/// The widest misfit of each pair of bodies, by their labels and by whether it is closed.
using Misfits = std::map<std::tuple<std::string, std::string, bool>, Misfit>;

Misfits find_misfits(const std::vector<Body>& bodies, double tolerance) {
  std::vector<std::pair<int, int>> faces;  // a body, and one of its surfaces
  std::vector<Box> boxes;
  for (int body = 0; body < count_of(bodies); ++body) {
    for (const int surface : surfaces_of(bodies[body].entity)) {
      faces.emplace_back(body, surface);
      boxes.push_back(loose_box_of({2, surface}));
    }
  }
  const BoxIndex index(boxes);
  const double reach = doubtful_gap_in_tolerances * tolerance;
  Misfits misfits;
  for (int face = 0; face < count_of(faces); ++face) {
    const Body& own = bodies[faces[face].first];
    const auto is_other_body = [&](int other) {
      return faces[other].first != faces[face].first && (own.part || bodies[faces[other].first].part);
    };
    if (std::ranges::none_of(index.near(boxes[face], reach), is_other_body)) continue;
    for (const SurfacePoint& sample : samples_of_surface(faces[face].second)) {
      for (const int other : index.near(Box(sample.point), reach)) {
        if (!is_other_body(other)) continue;
        const double distance = distance_to_parallel(sample, faces[other].second, reach);
        if (distance < rounding_in_tolerances * tolerance || distance > reach) continue;
        const auto [first, second] = std::minmax(faces[face].first, faces[other].first);
        Misfit& widest = misfits[{bodies[first].label(), bodies[second].label(), distance <= tolerance}];
        if (distance > widest.distance) widest = {distance, sample.point};
      }
    }
  }
  return misfits;
}

}  // namespace

double default_tolerance(const std::vector<Body>& bodies) {
  Box parts;
  for (const Body& body : bodies) {
    if (body.part) parts.extend(loose_box_of(body.entity));
  }
  if (parts.isEmpty()) return 0;
  double tolerance = tolerance_per_size * parts.diagonal().norm();
  for (const Body& body : bodies) {
    // Twice the volume over the area is the thickness of a plate.
    if (body.is_solid())
      tolerance = std::min(tolerance, tolerance_per_thickness * 2 * measure_of(body.entity) / area_of(body));
  }
  return tolerance_per_thickness * narrowest_drawn_gap(bodies, tolerance / tolerance_per_thickness);
}

std::vector<std::string> notes_on_gaps(const std::vector<Body>& bodies, double tolerance,
                                       const LengthUnit& unit) {
  if (tolerance == 0) return {};
  const auto length = [&](double value) { return format_with_si_prefix(value * unit.metres, "m", 3); };
  std::vector<std::string> notes = {
      fmt::format("Gaps and overlaps of under {} are closed; see mesh.tolerance.", length(tolerance))};
  for (const auto& [pair, misfit] : find_misfits(bodies, tolerance)) {
    const auto& [first, second, is_closed] = pair;
    notes.push_back(
        fmt::format("{} and {} have a gap or an overlap of {} at {}. {}", first, second,
                    length(misfit.distance), unit.text(Vec3(unit.metres * misfit.point)),
                    is_closed ? fmt::format("It was closed, since mesh.tolerance is {}.", length(tolerance))
                              : fmt::format("It was kept, and is metal unless a shape fills it. If they "
                                            "should touch, raise mesh.tolerance from {}.",
                                            length(tolerance))));
  }
  return notes;
}

}  // namespace barywave
