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

bool is_thin_via(const Body& body, double largest) {
  constexpr double rounding = 1e-3;
  if (!body.part || !body.metal || body.is_cutter() || surfaces_of(body.entity).size() > 4) return false;
  const Box box = box_of(body.entity);
  return box.sizes().x() < largest && std::abs(box.sizes().y() / box.sizes().x() - 1) < rounding &&
         std::abs(measure_of(body.entity) / (pi / 4 * box.volume()) - 1) < rounding && is_layered(body);
}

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

  bool are_clear_of(int via, const Box& box) const {
    const double radius = box.sizes().x() / 2;
    const Vec3 in_plan(1, 1, 0);
    const Vec3 margin = (kept_clear_in_radii[1] - 1) * radius * in_plan;
    return std::ranges::none_of(
        index_.near(Box(box.min() - margin, box.max() + margin), height_tolerance), [&](int k) {
          const auto& [from, to, body] = segments_[k];
          const double distance = distance_to_segment(box.center().cwiseProduct(in_plan),
                                                      from.cwiseProduct(in_plan), to.cwiseProduct(in_plan));
          return body != via && distance > kept_clear_in_radii[0] * radius &&
                 distance < kept_clear_in_radii[1] * radius;
        });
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

}  // namespace

std::vector<std::string> replace_vias_by_prisms(std::vector<Body>& bodies, double largest) {
  std::map<int, std::vector<int>> arrays;  // by their shape
  for (int body = 0; body < count_of(bodies); ++body) {
    if (is_thin_via(bodies[body], largest)) arrays[bodies[body].shape].push_back(body);
  }
  std::erase_if(arrays, [](const auto& entry) { return entry.second.size() < fewest_vias_in_array; });
  if (arrays.empty()) return {};
  const BodyEdges edges(bodies);
  std::vector<std::string> notes;
  gmsh::vectorpair replaced;
  for (const auto& entry : arrays) {
    const std::size_t before = replaced.size();
    for (const int via : entry.second) {
      const Box box = box_of(bodies[via].entity);
      if (!edges.are_clear_of(via, box)) continue;
      const double side = box.sizes().x() * equivalent_circumradius(4) / std::sqrt(2.0);
      replaced.push_back(bodies[via].entity);
      bodies[via].entity = {
          3, gmsh::model::occ::addBox(box.center().x() - side / 2, box.center().y() - side / 2, box.min().z(),
                                      side, side, box.sizes().z())};
    }
    if (replaced.size() == before) continue;
    notes.push_back(
        fmt::format("{} thin cylinders of '{}' became square posts with the same inductance and capacitance.",
                    replaced.size() - before, bodies[entry.second[0]].name));
  }
  gmsh::model::occ::remove(replaced, true);
  gmsh::model::occ::synchronize();
  return notes;
}

}  // namespace barywave
