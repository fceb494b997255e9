#include "geometry/sizing/sizing.hpp"

#include <gmsh.h>

#include <algorithm>

#include "core/units.hpp"
#include "model/wires.hpp"

namespace barywave {
namespace {

constexpr double growth = 0.35;

double distance_to(const std::vector<Vec3>& line, const Vec3& point) {
  double nearest = infinity;
  for (std::size_t k = 1; k < line.size(); ++k) {
    const Vec3 along = line[k] - line[k - 1];
    nearest = std::min(
        nearest,
        (line[k - 1] +
         std::clamp(along.dot(point - line[k - 1]) / (along.squaredNorm() + 1e-300), 0.0, 1.0) * along -
         point)
            .norm());
  }
  return nearest;
}

/// Zero for curves that meet. Two straight ones that do not face each other, as at a step in a strip's width,
/// have none.
double gap_between(const std::vector<Vec3>& a, const std::vector<Vec3>& b) {
  double gap = infinity;
  for (const Vec3& point : a) gap = std::min(gap, distance_to(b, point));
  for (const Vec3& point : b) gap = std::min(gap, distance_to(a, point));
  const auto faces = [](const std::vector<Vec3>& own, const std::vector<Vec3>& other) {
    const auto share = [&](int end) {
      return (own[end] - other[0]).dot(other[1] - other[0]) / (other[1] - other[0]).squaredNorm();
    };
    return std::min(share(0), share(1)) < 1 - 1e-6 && std::max(share(0), share(1)) > 1e-6;
  };
  return a.size() > 2 || b.size() > 2 || faces(a, b) || faces(b, a) ? gap : infinity;
}

}  // namespace

double largest_cell(const Case& description) {
  const double metres = metres_per(description.units);
  if (description.mesh.size) return *description.mesh.size / metres;
  double index = 1;
  for (const Material& material : description.materials) {
    double eps_r = std::ranges::max(material.eps_r);
    for (const DebyePole& pole : material.debye) eps_r += pole.delta_eps;
    for (const LorentzPole& pole : material.lorentz) eps_r += pole.delta_eps;
    index = std::max(index, std::sqrt(eps_r * std::ranges::max(material.mu_r)));
  }

  return std::min(c0 / (12 * index * description.frequency.max * metres), model_box().sizes().maxCoeff() / 4);
}

std::vector<Vec3> points_along(int curve) {
  std::string type;
  gmsh::model::getType(1, curve, type);
  std::vector<double> low, high, places, xyz;
  gmsh::model::getParametrizationBounds(1, curve, low, high);
  const int pieces = type == "Line" ? 1 : 24;
  for (int k = 0; k <= pieces; ++k) places.push_back(std::lerp(low[0], high[0], 1.0 * k / pieces));
  gmsh::model::getValue(1, curve, places, xyz);
  std::vector<Vec3> points;
  for (std::size_t k = 0; k < xyz.size(); k += 3) points.emplace_back(&xyz[k]);
  return points;
}

Box model_box() {
  Vec3 low, high;
  gmsh::model::getBoundingBox(-1, -1, low.x(), low.y(), low.z(), high.x(), high.y(), high.z());
  return {low, high};
}

std::vector<int> curves_of(const Entity& entity) {
  gmsh::vectorpair entities = {entity};
  while (!entities.empty() && entities[0].first > 1)
    gmsh::model::getBoundary(gmsh::vectorpair(entities), entities, false, false);
  std::set<int> curves;
  for (const Entity& curve : entities) {
    if (curve.first == 1) curves.insert(std::abs(curve.second));
  }
  return {curves.begin(), curves.end()};
}

std::map<int, double> size_cells(const Case& description, std::map<int, double> features, double largest,
                                 const std::function<double(int, int)>& rise) {
  gmsh::vectorpair curves;
  gmsh::model::getEntities(curves, 1);
  std::map<int, std::vector<Vec3>> lines;
  for (const Entity& curve : curves) lines[curve.second] = points_along(curve.second);
  for (const auto& [curve, line] : lines) {
    if (line.size() > 2) features.try_emplace(curve, largest);
  }
  std::vector<std::pair<std::vector<Vec3>, double>> sources;
  for (auto& [curve, size] : features) {
    for (const auto& [other, line] : lines) {
      // Curves that meet have no gap. One under a thirtieth of a cell is taken for the thickness of a foil.
      if (const double gap = gap_between(lines[curve], line); gap > largest / 30)
        size = std::min(size, std::hypot(gap, rise ? rise(curve, other) : 0) / description.mesh.cells_in_gap);
    }
    sources.emplace_back(lines[curve], size = std::min(size, largest));
  }
  const double metres = metres_per(description.units);
  const auto placed = [&](const Vec3& point) -> Vec3 {
    return point.cwiseProduct(Vec3(1, 1, rise ? 0 : 1)) / metres;
  };
  for (const Wire& wire : description.wires) {
    sources.emplace_back(std::vector{placed(to_vec(wire.from)), placed(to_vec(wire.to))},
                         2 * cell_size_at(wire) / metres);
    for (const Vec3& joint : joints_of(wire))
      sources.emplace_back(std::vector(2, placed(joint)), cell_size_at(wire) / metres);
  }
  gmsh::option::setNumber("Mesh.MeshSizeMax", largest);
  gmsh::option::setNumber("Mesh.MeshSizeFromCurvature", description.mesh.cells_in_circle);
  gmsh::option::setNumber("Mesh.MeshSizeFromPoints", 0);
  gmsh::model::mesh::setSizeCallback([sources, largest](int, int, double x, double y, double z) {
    double size = largest;
    for (const auto& [line, own] : sources)
      size = std::min(size, own + growth * distance_to(line, {x, y, z}));
    return size;
  });
  return features;
}

}  // namespace barywave
