#include "geometry/assembly/via_prisms.hpp"

#include <fmt/format.h>
#include <gmsh.h>

#include "core/box_index.hpp"
#include "core/distance.hpp"
#include "core/ids.hpp"
#include "geometry/shapes/bounding_box.hpp"
#include "geometry/shapes/plan_view.hpp"
#include "layout/simplify/simplify.hpp"

namespace barywave {
namespace {

/// A single via may carry the signal, and is worth its cells.
constexpr std::size_t fewest_vias_in_array = 8;
/// The prism reaches from 0.85 to 1.2 radii. Another edge within this range could be joined or parted.
constexpr std::array<double, 2> kept_clear_in_radii = {0.7, 1.35};

/// A via, as the boxes around its upright cylinders.
struct Via {
  int body = 0;
  Box barrel;
  std::vector<Box> pads;
};

/// Nothing unless the body is made of cylinders about one upright axis, the thinnest of which is thin.
std::optional<Via> via_of(const std::vector<Body>& bodies, int index, double largest) {
  constexpr double rounding = 1e-3;
  constexpr std::size_t most_faces = 100;
  const Body& body = bodies[index];
  if (!body.part || !body.metal || body.is_cutter() || surfaces_of(body.entity).size() > most_faces)
    return std::nullopt;
  const Box whole = box_of(body.entity);
  std::vector<Box> cylinders;
  double volume = 0;
  for (const int surface : surfaces_of(body.entity)) {
    if (is_plane(surface)) continue;
    const Box& box = cylinders.emplace_back(box_of({2, surface}));
    const double misfit =
        (box.center() - whole.center()).head<2>().norm() + std::abs(box.sizes().x() - box.sizes().y());
    if (misfit > rounding * box.sizes().x()) return std::nullopt;
    volume += pi / 4 * box.volume();
  }
  if (std::abs(volume / measure_of(body.entity) - 1) > rounding) return std::nullopt;
  Via via{index, std::ranges::min(cylinders, {}, [](const Box& box) { return box.sizes().x(); }), cylinders};
  via.barrel.min().z() = whole.min().z();
  via.barrel.max().z() = whole.max().z();
  std::erase_if(via.pads,
                [&](const Box& box) { return box.sizes().x() < (1 + rounding) * via.barrel.sizes().x(); });
  if (via.barrel.sizes().x() > largest) return std::nullopt;
  return via;
}

Vec3 projected_to_plan(const Vec3& point) { return {point.x(), point.y(), 0}; }

/// The edges of all bodies, as segments in a spatial index.
class BodyEdges {
 public:
  explicit BodyEdges(const std::vector<Body>& bodies) {
    std::vector<Box> boxes;
    for (int body = 0; body < count_of(bodies); ++body) {
      for (const int curve : curves_of(bodies[body].entity)) {
        const std::vector<Vec3> points = points_along(curve);
        for (std::size_t k = 1; k < points.size(); ++k) {
          segments_.push_back({points[k - 1], points[k], body});
          boxes.push_back(Box(points[k - 1]).extend(points[k]));
        }
      }
    }
    index_ = BoxIndex(boxes);
  }

  /// Whether an edge of a body that `counts` passes a cylinder's axis at a distance in this range of radii.
  bool has_edge_near_axis(const Box& box, const std::array<double, 2>& radii,
                          const std::function<bool(int)>& counts) const {
    const double radius = box.sizes().x() / 2;
    const Vec3 margin = std::max(radii[1] - 1, 0.0) * radius * Vec3(1, 1, 0);
    return std::ranges::any_of(
        index_.near(Box(box.min() - margin, box.max() + margin), height_tolerance), [&](int k) {
          const auto& [from, to, body] = segments_[k];
          const double distance = distance_to_segment(projected_to_plan(box.center()),
                                                      projected_to_plan(from), projected_to_plan(to));
          return counts(body) && distance >= radii[0] * radius && distance < radii[1] * radius;
        });
  }

  /// Whether a point lies over or under a layered body with this bottom. A ray from there crosses its outline
  /// an odd number of times.
  bool is_within_outline(int body, double bottom, const Vec3& point) const {
    bool is_inside = false;
    for (const auto& [a, b, own] : segments_) {
      if (own != body || std::max(a.z(), b.z()) > bottom + height_tolerance ||
          (a.y() > point.y()) == (b.y() > point.y()))
        continue;
      if (a.x() + (b.x() - a.x()) * (point.y() - a.y()) / (b.y() - a.y()) > point.x()) is_inside = !is_inside;
    }
    return is_inside;
  }

 private:
  struct BodySegment {
    Vec3 from;
    Vec3 to;
    int body;
  };
  std::vector<BodySegment> segments_;
  BoxIndex index_;
};

/// Pads often just touch each other or the edge of their plane, which makes Boolean operations fail.
bool is_within_a_plane(const Box& pad, const std::map<int, Box>& planes, const BodyEdges& edges) {
  constexpr double touching_radius = 0.98;
  return std::ranges::any_of(planes, [&](const auto& plane) {
    const Box& box = plane.second;
    const double protrusion = std::max(box.min().z() - pad.min().z(), pad.max().z() - box.max().z());
    return protrusion < boolean_tolerance() + height_tolerance &&
           edges.is_within_outline(plane.first, box.min().z(), pad.center()) &&
           !edges.has_edge_near_axis(pad, {0, touching_radius},
                                     [&](int body) { return body == plane.first; });
  });
}

Entity add_square_post(const Box& barrel) {
  const double side = barrel.sizes().x() * equivalent_circumradius(4) / std::sqrt(2.0);
  const Vec3 corner = barrel.center() - Vec3(side, side, barrel.sizes().z()) / 2;
  return {3, gmsh::model::occ::addBox(corner.x(), corner.y(), corner.z(), side, side, barrel.sizes().z())};
}

Entity add_pad(const Box& pad) {
  return {3, gmsh::model::occ::addCylinder(pad.center().x(), pad.center().y(), pad.min().z(), 0, 0,
                                           pad.sizes().z(), pad.sizes().x() / 2)};
}

}  // namespace

std::vector<std::string> replace_vias_by_prisms(std::vector<Body>& bodies, double largest) {
  std::map<int, std::vector<Via>> arrays;  // by their shape
  for (int body = 0; body < count_of(bodies); ++body) {
    if (const std::optional<Via> via = via_of(bodies, body, largest))
      arrays[bodies[body].shape].push_back(*via);
  }
  std::erase_if(arrays, [](const auto& entry) { return entry.second.size() < fewest_vias_in_array; });
  if (arrays.empty()) return {};
  const BodyEdges edges(bodies);
  std::map<int, Box> planes;
  for (int body = 0; body < count_of(bodies); ++body) {
    if (bodies[body].metal && bodies[body].is_solid() && !bodies[body].is_cutter() &&
        !arrays.contains(bodies[body].shape) && is_layered(bodies[body]))
      planes[body] = box_of(bodies[body].entity);
  }
  std::vector<std::string> notes;
  gmsh::vectorpair replaced;
  std::multimap<int, Entity, std::greater<>> pads;  // by the body of their via
  for (const auto& entry : arrays) {
    const std::size_t before = replaced.size();
    for (const Via& via : entry.second) {
      if (edges.has_edge_near_axis(via.barrel, kept_clear_in_radii,
                                   [&](int body) { return body != via.body; }))
        continue;
      replaced.push_back(std::exchange(bodies[via.body].entity, add_square_post(via.barrel)));
      for (const Box& pad : via.pads) {
        if (!is_within_a_plane(pad, planes, edges)) pads.emplace(via.body, add_pad(pad));
      }
    }
    if (replaced.size() == before) continue;
    notes.push_back(
        fmt::format("{} thin cylinders of '{}' became square posts with the same inductance and capacitance.",
                    replaced.size() - before, bodies[entry.second[0].body].name));
  }
  for (const auto& [via, entity] : pads)
    bodies.insert(bodies.begin() + via + 1, Body(bodies[via]))->entity = entity;
  gmsh::model::occ::remove(replaced, true);
  gmsh::model::occ::synchronize();
  return notes;
}

}  // namespace barywave
