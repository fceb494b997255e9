#include "workbench/scene.hpp"

#include "model/keywords.hpp"
#include "physics/space/groups.hpp"

namespace barywave {
namespace {

/// The decimal places that are kept after a coordinate's leading digit. A picture needs no more, and rounding
/// halves the length of the JSON.
constexpr int scene_decimals = 6;

/// Stands for a face's surface where it is in none, and for the region beyond an outer face.
constexpr int no_surface = -1;
constexpr int outside_region = -2;

double rounded_coordinate(double value) {
  if (value == 0) return value;
  const double scale = std::pow(10, scene_decimals - std::floor(std::log10(std::abs(value))));
  return std::round(value * scale) / scale;
}

void append_point(const Vec3& point, const LengthUnit& unit, std::vector<double>& coordinates) {
  for (const double x : point) coordinates.push_back(rounded_coordinate(x / unit.metres));
}

struct Polygons {
  std::vector<double> corners;  ///< x, y and z of every corner
  std::vector<int> counts;      ///< the number of corners of each polygon

  nlohmann::json json() const { return {{"corners", corners}, {"counts", counts}}; }
};

/// What the case uses a surface for: "port", "lumped" or a type of boundary. It is empty for an unused
/// surface.
std::string role_of(const Preview& preview, const Group<int>& surface) {
  const Case& description = preview.description;
  const auto names_it = [&](const GroupName& name) {
    return look_up(preview.elements.surfaces, name) == &surface;
  };
  if (std::ranges::any_of(description.ports, names_it, &Port::surface)) return "port";
  if (std::ranges::any_of(description.lumped, names_it, &Lumped::surface)) return "lumped";
  for (const Boundary& boundary : description.boundaries) {
    if (std::ranges::any_of(boundary.surfaces, names_it)) return keyword(boundary.type);
  }
  const auto shape = std::ranges::find(description.shapes, surface.name, &CaseShape::name);
  return shape != description.shapes.end() && shape->metal ? "pec" : "";
}

nlohmann::json regions_json(const Preview& preview) {
  nlohmann::json regions = nlohmann::json::array();
  for (const Group<Cell>& region : preview.elements.regions) {
    const auto names_it = [&](const GroupName& name) {
      return look_up(preview.elements.regions, name) == &region;
    };
    double eps_r = 1;
    for (const Material& material : preview.description.materials) {
      if (std::ranges::any_of(material.regions, names_it)) eps_r = std::ranges::max(material.eps_r);
    }
    regions.push_back({{"name", region.label()}, {"eps_r", eps_r}});
  }
  return regions;
}

}  // namespace

nlohmann::json scene_json(const Preview& preview) {
  const Elements& elements = preview.elements;
  std::vector<std::string> roles;
  // A face that is in several surfaces is drawn as part of one that the case uses, if there is one.
  std::vector<int> surface_of(elements.facets.size(), no_surface);
  for (const Group<int>& surface : elements.surfaces) {
    roles.push_back(role_of(preview, surface));
    for (const int facet : surface.members) {
      if (surface_of[facet] < 0 || !roles.back().empty()) surface_of[facet] = count_of(roles) - 1;
    }
  }
  std::map<std::array<int, 3>, Polygons> parts;  // by surface, and the regions on its two sides
  for (const int k : preview.outline.loops.ids()) {
    const auto& [cell, other, facet] = preview.outline.sides[k];
    const int surface = facet < 0 ? no_surface : surface_of[facet];
    const int own = preview.regions[cell];
    const int beyond = other == Cell::none ? outside_region : preview.regions[other];
    if (own == beyond && surface < 0) continue;
    Polygons& part = parts[{surface, std::max(own, beyond), std::min(own, beyond)}];
    part.counts.push_back(count_of(preview.outline.loops[k]));
    for (const Node node : preview.outline.loops[k])
      append_point(elements.points[node], elements.unit, part.corners);
  }
  nlohmann::json scene = {{"cells", elements.shapes.size()},
                          {"units", elements.unit.name},
                          {"meshing", preview.meshing_seconds},
                          {"regions", regions_json(preview)}};
  for (const auto& [key, polygons] : parts) {
    const auto [surface, higher_region, lower_region] = key;
    nlohmann::json part = polygons.json();
    part.update({{"surface", surface < 0 ? "" : elements.surfaces[surface].label()},
                 {"role", surface < 0 ? "" : roles[surface]},
                 {"sides", {higher_region, lower_region}}});
    scene["parts"].push_back(std::move(part));
  }
  std::vector<double> wires;
  for (const Wire& wire : preview.description.wires) {
    for (const Triple& end : {wire.from, wire.to}) append_point(to_vec(end), elements.unit, wires);
  }
  scene["wires"] = wires;
  return scene;
}

nlohmann::json slice_json(const Preview& preview, int axis, double level) {
  const Slice slice = slice_of(preview, axis, level * preview.elements.unit.metres);
  Polygons polygons;
  for (const std::vector<Vec3>& polygon : slice.polygons) {
    polygons.counts.push_back(count_of(polygon));
    for (const Vec3& corner : polygon) append_point(corner, preview.elements.unit, polygons.corners);
  }
  std::vector<double> dual;
  for (const Vec3& end : slice.dual_edges) append_point(end, preview.elements.unit, dual);
  nlohmann::json result = polygons.json();
  result.update({{"regions", slice.regions}, {"dual", dual}});
  return result;
}

nlohmann::json grid_json(const Preview& preview) {
  GridLines lines = grid_lines_of(preview);
  for (std::vector<double>& axis_lines : lines) {
    for (double& line : axis_lines) line /= preview.elements.unit.metres;
  }
  return lines;
}

}  // namespace barywave
