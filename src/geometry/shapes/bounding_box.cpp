#include "geometry/shapes/bounding_box.hpp"

#include <gmsh.h>

#include "core/ids.hpp"

namespace barywave {
namespace {

/// The coordinates (u, v) within a surface. A curve uses only the first.
using Parameters = Eigen::Vector2d;
using ParameterBox = Eigen::AlignedBox2d;

/// The margin that Gmsh adds to a box that is otherwise exact, with room for rounding.
constexpr double gmsh_margin = 3e-7;

/// The intervals along each parameter in the first, coarse sampling of an entity.
constexpr int coarse_intervals = 24;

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

/// The points of a curve or a surface on an even grid of its parameters, without those that are trimmed away.
std::vector<Sample> sample_evenly(const Entity& entity, const ParameterBox& range, int intervals) {
  const auto [dimension, tag] = entity;
  std::vector<Sample> samples;
  std::vector<double> parameters;
  const int second_intervals = dimension == 2 ? intervals : 0;
  for (int j = 0; j <= second_intervals; ++j) {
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

/// One of the six directions -x, +x, -y, +y, -z and +z. As a function it gives a sample's coordinate along
/// that direction.
struct AxisDirection {
  int axis;
  double sign;

  double operator()(const Sample& sample) const { return sign * sample.point[axis]; }
};

/// Finds the local extreme in a direction near a coarse sample, on ever finer grids around the best point.
Vec3 refine_extreme(const Entity& entity, const ParameterBox& range, Sample best,
                    const AxisDirection& direction) {
  // Each pass halves the step. The error falls with the step's square, to 1e-10 of the entity's size.
  constexpr int fine_intervals = 4;
  constexpr int passes = 14;
  Parameters step = range.sizes() / coarse_intervals;
  for (int pass = 0; pass < passes; ++pass) {
    const ParameterBox window = range.intersection({best.at - step, best.at + step});
    std::vector<Sample> candidates = sample_evenly(entity, window, fine_intervals);
    candidates.push_back(best);
    best = std::ranges::max(candidates, {}, direction);
    step /= 2;
  }
  return best.point;
}

/// Extends a box over a curve or a surface. It takes coarse samples first, and searches more finely on those
/// sides where Gmsh's own box shows that the entity may reach further.
void extend_over(const Entity& entity, Box& box) {
  constexpr double tie_tolerance = 1e-9;  // for rounding, as a fraction of the entity's size
  const ParameterBox range = parameter_range(entity);
  const std::vector<Sample> coarse = sample_evenly(entity, range, coarse_intervals);
  for (const Sample& sample : coarse) box.extend(sample.point);
  const Box loose = loose_box_of(entity);
  const Vec3& low = loose.min();
  const Vec3& high = loose.max();
  if (coarse.empty()) return;
  for (int side = 0; side < 6; ++side) {
    const int axis = side / 2;
    const bool is_low_side = side % 2 == 0;
    const double room = is_low_side ? box.min()[axis] - low[axis] : high[axis] - box.max()[axis];
    if (room < gmsh_margin) continue;
    const AxisDirection direction{axis, is_low_side ? -1.0 : 1.0};
    // The outermost sample of a closed curve or surface may lie on its seam, with the extreme on either side.
    // So the search starts from all the samples that tie.
    const double outermost = direction(std::ranges::max(coarse, {}, direction));
    std::vector<Sample> starts;
    for (const Sample& sample : coarse) {
      if (direction(sample) > outermost - tie_tolerance * (high - low).norm()) starts.push_back(sample);
    }
    const bool is_flat_on_this_side = count_of(starts) > 2 * (coarse_intervals + 1);
    if (is_flat_on_this_side) continue;
    for (const Sample& start : starts) box.extend(refine_extreme(entity, range, start, direction));
  }
}

/// Planes, cylinders and cones are made of straight lines, so they reach no further than their bounding
/// curves.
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
  for (const int surface : surfaces_of(entity)) {
    if (may_bulge(surface)) extend_over({2, surface}, box);
  }
  return box;
}

}  // namespace barywave
