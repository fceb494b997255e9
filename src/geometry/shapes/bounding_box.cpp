#include "geometry/shapes/bounding_box.hpp"

#include <gmsh.h>

#include "core/ids.hpp"
#include "geometry/sizing/sizing.hpp"

namespace barywave {
namespace {

using Parameters = Eigen::Vector2d;  // A curve uses only the first.
using ParameterBox = Eigen::AlignedBox2d;

/// Gmsh's margin around a box that is otherwise exact, with room for rounding.
constexpr double gmsh_margin = 3e-7;

struct Sample {
  Parameters at;
  Vec3 point;
};

ParameterBox parameter_range(const Entity& entity) {
  std::vector<double> low, high;
  gmsh::model::getParametrizationBounds(entity.first, entity.second, low, high);
  low.resize(2);
  high.resize(2);
  return {Parameters(low.data()), Parameters(high.data())};
}

/// The points of a curve or a surface on an even grid of its parameters, less those that are trimmed away.
std::vector<Sample> sample_evenly(const Entity& entity, const ParameterBox& range, int intervals) {
  const auto [dimension, tag] = entity;
  std::vector<Sample> samples;
  std::vector<double> parameters;
  for (int j = 0; j <= (dimension == 2 ? intervals : 0); ++j) {
    for (int i = 0; i <= intervals; ++i) {
      const Parameters at = range.min() + range.sizes().cwiseProduct(Parameters(i, j) / intervals);
      if (dimension == 2 && gmsh::model::isInside(2, tag, {at.x(), at.y()}) == 0) continue;
      samples.push_back({at, Vec3::Zero()});
      parameters.insert(parameters.end(), at.data(), at.data() + dimension);
    }
  }
  std::vector<double> xyz;
  if (!samples.empty()) gmsh::model::getValue(dimension, tag, parameters, xyz);
  for (std::size_t k = 0; k < samples.size(); ++k) samples[k].point = Vec3(&xyz[3 * k]);
  return samples;
}

/// Extends a box over a curve or a surface. Where Gmsh's box shows that the entity may reach further than the
/// first samples do, the grid closes in on the outermost of them.
void extend_over(const Entity& entity, Box& box) {
  constexpr int first_intervals = 24;
  // Each pass halves the step. The error falls with its square, to 1e-10 of the entity's size.
  constexpr int later_intervals = 4;
  constexpr int passes = 14;
  const ParameterBox range = parameter_range(entity);
  const std::vector<Sample> first = sample_evenly(entity, range, first_intervals);
  for (const Sample& sample : first) box.extend(sample.point);
  Vec3 low, high;
  gmsh::model::getBoundingBox(entity.first, entity.second, low.x(), low.y(), low.z(), high.x(), high.y(),
                              high.z());
  for (int side = 0; side < 6 && !first.empty(); ++side) {
    const int axis = side / 2;
    const double sign = side % 2 == 0 ? -1 : 1;
    const double room = sign < 0 ? box.min()[axis] - low[axis] : high[axis] - box.max()[axis];
    if (room < gmsh_margin) continue;
    const auto reach = [&](const Sample& sample) { return sign * sample.point[axis]; };
    // The outermost sample of a closed curve or surface may lie on its seam, with the extreme on either side.
    const double outermost = reach(std::ranges::max(first, {}, reach));
    std::vector<Sample> starts;
    std::ranges::copy_if(first, std::back_inserter(starts), [&](const Sample& sample) {
      return reach(sample) > outermost - 1e-9 * (high - low).norm();
    });
    if (count_of(starts) > 2 * (first_intervals + 1)) continue;  // The entity is flat on this side.
    for (Sample best : starts) {
      Parameters step = range.sizes() / first_intervals;
      for (int pass = 0; pass < passes; ++pass, step /= 2) {
        std::vector<Sample> near =
            sample_evenly(entity, range.intersection({best.at - step, best.at + step}), later_intervals);
        near.push_back(best);
        best = std::ranges::max(near, {}, reach);
      }
      box.extend(best.point);
    }
  }
}

/// Planes, cylinders and cones are made of straight lines, so they reach no further than their rims.
bool may_bulge(int surface) {
  std::string type;
  gmsh::model::getType(2, surface, type);
  return type != "Plane" && type != "Cylinder" && type != "Cone" && type != "Surface of Extrusion";
}

}  // namespace

Box box_of(const Entity& entity) {
  Box box;
  if (entity.first == 0) {
    std::vector<double> xyz;
    gmsh::model::getValue(0, entity.second, {}, xyz);
    return box.extend(Vec3(xyz.data()));
  }
  for (const int curve : curves_of(entity)) {
    const std::vector<Vec3> points = points_along(curve);
    for (const Vec3& point : points) box.extend(point);
    if (points.size() > 2) extend_over({1, curve}, box);
  }
  gmsh::vectorpair surfaces = {entity};
  if (entity.first == 3) gmsh::model::getBoundary({entity}, surfaces, false, false);
  for (const auto& [dimension, tag] : surfaces) {
    if (dimension == 2 && may_bulge(std::abs(tag))) extend_over({2, std::abs(tag)}, box);
  }
  return box;
}

}  // namespace barywave
