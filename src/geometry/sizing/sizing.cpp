#include "geometry/sizing/sizing.hpp"

#include <gmsh.h>

#include <algorithm>

#include "core/constants.hpp"
#include "geometry/gmsh/model_queries.hpp"
#include "model/shapes.hpp"
#include "model/wires.hpp"

namespace barywave {
namespace {

/// The cells along a wire are this many times as large as those at its ends.
constexpr double along_wire_size_ratio = 2;

void add_wire_sources(const std::vector<Wire>& wires, double metres, bool is_projected,
                      std::vector<SizeSource>& sources) {
  const Vec3 kept_axes(1, 1, is_projected ? 0 : 1);
  const auto in_model = [&](const Vec3& point) -> Vec3 { return point.cwiseProduct(kept_axes) / metres; };
  for (const Wire& wire : wires) {
    const Segment3d axis = {in_model(to_vec(wire.from)), in_model(to_vec(wire.to))};
    sources.push_back({axis, along_wire_size_ratio * cell_size_at(wire) / metres});
    for (const Vec3& joint : joints_of(wire))
      sources.push_back({{in_model(joint), in_model(joint)}, cell_size_at(wire) / metres});
  }
}

}  // namespace

SizingRules sizing_rules(const MeshSettings& mesh, const std::vector<Material>& materials, const Band& band) {
  double largest_index = 1;
  double outside_index = 1;
  std::map<std::string, double> indices;
  const auto may_be_outside = [](const GroupName& region) {
    const bool is_number = region.find_first_not_of("0123456789") == std::string::npos;
    return region == "outside" || is_number;
  };
  for (const Material& material : materials) {
    double static_eps_r = std::ranges::max(material.eps_r);
    for (const DebyePole& pole : material.debye) static_eps_r += pole.delta_eps;
    for (const LorentzPole& pole : material.lorentz) static_eps_r += pole.delta_eps;
    const double index = std::sqrt(static_eps_r * std::ranges::max(material.mu_r));
    largest_index = std::max(largest_index, index);
    for (const GroupName& region : material.regions) indices[region] = index;
    if (std::ranges::any_of(material.regions, may_be_outside)) outside_index = std::max(outside_index, index);
  }
  SizingRules rules{mesh.size, mesh.cells_in_gap, mesh.cells_in_circle,
                    band.max,  largest_index,     outside_index};
  rules.indices = std::move(indices);
  return rules;
}

CellSizer::CellSizer(const SizingRules& rules, std::vector<Wire> wires, double metres)
    : rules_(rules), wires_(std::move(wires)), metres_(metres) {}

double CellSizer::largest_cell() const {
  if (rules_.size) return *rules_.size / metres_;
  const double wavelength = c0 / (rules_.largest_index * rules_.max_frequency * metres_);
  return default_largest_cell(wavelength, model_box().sizes().maxCoeff());
}

double CellSizer::largest_cell_in(const std::string& region) const {
  if (rules_.size) return *rules_.size / metres_;
  const double index = rules_.indices.contains(region) ? rules_.indices.at(region) : rules_.outside_index;
  return default_largest_cell(c0 / (index * rules_.max_frequency * metres_), model_box().sizes().maxCoeff());
}

std::vector<CellSizer::PointSize> CellSizer::wire_joints() const {
  std::vector<PointSize> joints;
  for (const Wire& wire : wires_) {
    for (const Vec3& joint : joints_of(wire))
      joints.push_back({joint / metres_, cell_size_at(wire) / metres_});
  }
  return joints;
}

double CellSizer::size_for_wavelength(double cells, double largest) const {
  if (rules_.size) return largest;
  return std::min(largest, c0 / (cells * rules_.largest_index * rules_.max_frequency * metres_));
}

double CellSizer::thickest_air_layer(double air_thickness, double largest) const {
  // An absorber's layers are as thick as the last one here, and a far field's surface needs room inside it.
  // A layout pays for each layer with all the small cells of its plan view.
  const double air_layers_per_wavelength = rules_.layout_gaps != nullptr ? 10 : 16;
  const double fewest_air_layers = rules_.layout_gaps != nullptr ? 2 : 3;
  if (rules_.size) return largest;
  const double wavelength = c0 / (rules_.outside_index * rules_.max_frequency * metres_);
  return std::max(largest,
                  std::min(wavelength / air_layers_per_wavelength, air_thickness / fewest_air_layers));
}

void CellSizer::set_size_field(std::vector<SizeSource> sources, double largest, View view,
                               const std::map<Entity, double>& limits) const {
  add_wire_sources(wires_, metres_, view == View::plan, sources);
  gmsh::option::setNumber("Mesh.MeshSizeMax", largest);
  gmsh::option::setNumber("Mesh.MeshSizeFromCurvature", rules_.cells_in_circle);
  gmsh::option::setNumber("Mesh.MeshSizeFromPoints", 0);
  const SizeField field(std::move(sources), largest);
  gmsh::model::mesh::setSizeCallback([field, limits](int dimension, int tag, double x, double y, double z) {
    const auto limit = limits.find({dimension, tag});
    return std::min(field({x, y, z}), limit == limits.end() ? infinity : limit->second);
  });
}

SizingCurve sizing_curve(int tag, double largest) {
  // The polyline of a circle is then within 0.05 % of its radius, which is less than any likely gap.
  constexpr int segments_for_gaps = 96;
  SizingCurve curve{points_along(tag, segments_for_gaps)};
  if (curve.points.size() > 2) curve.largest = largest;
  return curve;
}

}  // namespace barywave
