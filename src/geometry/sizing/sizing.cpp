#include "geometry/sizing/sizing.hpp"

#include <gmsh.h>

#include <algorithm>

#include "core/constants.hpp"
#include "geometry/gmsh/model_queries.hpp"
#include "model/wires.hpp"

namespace barywave {
namespace {

/// The cell size grows by this fraction of the distance from a feature.
constexpr double size_growth_rate = 0.35;

/// The cells along a wire are this many times as large as those at its ends.
constexpr double along_wire_size_ratio = 2;

using Polyline = std::vector<Vec3>;

/// A line along which the cells have a given size.
struct SizeSource {
  Polyline line;
  double size;
};

double distance_to_polyline(const Polyline& line, const Vec3& point) {
  constexpr double tiny = 1e-300;  // A segment may have no length.
  double nearest = infinity;
  for (std::size_t k = 1; k < line.size(); ++k) {
    const Vec3 along = line[k] - line[k - 1];
    const double fraction =
        std::clamp(along.dot(point - line[k - 1]) / (along.squaredNorm() + tiny), 0.0, 1.0);
    nearest = std::min(nearest, (line[k - 1] + fraction * along - point).norm());
  }
  return nearest;
}

/// Whether the projection of one straight segment onto another overlaps it in more than a point.
bool projects_onto(const Polyline& segment, const Polyline& other) {
  constexpr double rounding = 1e-6;
  const auto fraction = [&](int end) {
    return (segment[end] - other[0]).dot(other[1] - other[0]) / (other[1] - other[0]).squaredNorm();
  };
  return std::min(fraction(0), fraction(1)) < 1 - rounding && std::max(fraction(0), fraction(1)) > rounding;
}

/// The least distance between two curves; zero if they meet. It is infinite for two straight ones that do not
/// face each other, as at a step in a strip's width, since there is no gap between those.
double gap_between(const Polyline& a, const Polyline& b) {
  const bool both_straight = a.size() <= 2 && b.size() <= 2;
  if (both_straight && !projects_onto(a, b) && !projects_onto(b, a)) return infinity;
  double gap = infinity;
  for (const Vec3& point : a) gap = std::min(gap, distance_to_polyline(b, point));
  for (const Vec3& point : b) gap = std::min(gap, distance_to_polyline(a, point));
  return gap;
}

void add_wire_sources(const std::vector<Wire>& wires, double metres, bool is_projected,
                      std::vector<SizeSource>& sources) {
  const Vec3 kept_axes(1, 1, is_projected ? 0 : 1);
  const auto in_model = [&](const Vec3& point) -> Vec3 { return point.cwiseProduct(kept_axes) / metres; };
  for (const Wire& wire : wires) {
    const Polyline axis = {in_model(to_vec(wire.from)), in_model(to_vec(wire.to))};
    sources.push_back({axis, along_wire_size_ratio * cell_size_at(wire) / metres});
    for (const Vec3& joint : joints_of(wire))
      sources.push_back({Polyline(2, in_model(joint)), cell_size_at(wire) / metres});
  }
}

double size_at_point(const std::vector<SizeSource>& sources, double largest, const Vec3& point) {
  double size = largest;
  for (const SizeSource& source : sources)
    size = std::min(size, source.size + size_growth_rate * distance_to_polyline(source.line, point));
  return size;
}

}  // namespace

SizingRules sizing_rules(const MeshSettings& mesh, const std::vector<Material>& materials, const Band& band) {
  double largest_index = 1;
  for (const Material& material : materials) {
    double static_eps_r = std::ranges::max(material.eps_r);
    for (const DebyePole& pole : material.debye) static_eps_r += pole.delta_eps;
    for (const LorentzPole& pole : material.lorentz) static_eps_r += pole.delta_eps;
    largest_index = std::max(largest_index, std::sqrt(static_eps_r * std::ranges::max(material.mu_r)));
  }
  return {mesh.size, mesh.cells_in_gap, mesh.cells_in_circle, band.max, largest_index};
}

CellSizer::CellSizer(const SizingRules& rules, std::vector<Wire> wires, double metres)
    : rules_(rules), wires_(std::move(wires)), metres_(metres) {}

double CellSizer::largest_cell() const {
  constexpr double cells_per_wavelength = 12;
  constexpr double fewest_cells_across_model = 4;
  if (rules_.size) return *rules_.size / metres_;
  const double by_wavelength =
      c0 / (cells_per_wavelength * rules_.largest_index * rules_.max_frequency * metres_);
  return std::min(by_wavelength, model_box().sizes().maxCoeff() / fewest_cells_across_model);
}

std::vector<CellSizer::PointSize> CellSizer::wire_joints() const {
  std::vector<PointSize> joints;
  for (const Wire& wire : wires_) {
    for (const Vec3& joint : joints_of(wire))
      joints.push_back({joint / metres_, cell_size_at(wire) / metres_});
  }
  return joints;
}

CurveSizes CellSizer::set_size_field(CurveSizes features, double largest,
                                     const VerticalDistance& vertical_distance) const {
  gmsh::vectorpair curves;
  gmsh::model::getEntities(curves, 1);
  std::map<int, Polyline> lines;
  for (const Entity& curve : curves) lines[curve.second] = points_along(curve.second);
  for (const auto& [curve, line] : lines) {
    const bool is_straight = line.size() <= 2;
    if (!is_straight) features.try_emplace(curve, largest);
  }

  const bool is_projected = vertical_distance != nullptr;
  std::vector<SizeSource> sources;
  for (auto& [curve, size] : features) {
    for (const auto& [other, line] : lines) {
      const double gap = gap_between(lines[curve], line);
      // Curves that meet, or that bound the two faces of a foil, have no gap between them.
      if (gap <= foil_thickness_limit(largest)) continue;
      const double height = is_projected ? vertical_distance(curve, other) : 0;
      size = std::min(size, std::hypot(gap, height) / rules_.cells_in_gap);
    }
    size = std::min(size, largest);
    sources.push_back({lines[curve], size});
  }
  add_wire_sources(wires_, metres_, is_projected, sources);

  gmsh::option::setNumber("Mesh.MeshSizeMax", largest);
  gmsh::option::setNumber("Mesh.MeshSizeFromCurvature", rules_.cells_in_circle);
  gmsh::option::setNumber("Mesh.MeshSizeFromPoints", 0);
  gmsh::model::mesh::setSizeCallback([sources, largest](int, int, double x, double y, double z) {
    return size_at_point(sources, largest, {x, y, z});
  });
  return features;
}

}  // namespace barywave
