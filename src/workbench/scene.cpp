#include "workbench/scene.hpp"

#include "model/keywords.hpp"
#include "physics/space/groups.hpp"

namespace barywave {
namespace {

/// Six digits are all that a picture needs, and halve the text.
void append(const Vec3& point, const Elements& elements, std::vector<double>& numbers) {
  for (const double x : point) {
    const double value = x / elements.unit.metres,
                 scale = value == 0 ? 1 : std::pow(10, 6 - std::floor(std::log10(std::abs(value))));
    numbers.push_back(std::round(value * scale) / scale);
  }
}

struct Polygons {
  std::vector<double> corners;
  std::vector<int> counts;

  nlohmann::json json() const { return {{"corners", corners}, {"counts", counts}}; }
};

/// Empty for a surface that the case does not use.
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
    double eps_r = 1;
    for (const Material& material : preview.description.materials) {
      if (std::ranges::any_of(material.regions, [&](const GroupName& name) {
            return look_up(preview.elements.regions, name) == &region;
          }))
        eps_r = std::ranges::max(material.eps_r);
    }
    regions.push_back({{"name", region.label()}, {"eps_r", eps_r}});
  }
  return regions;
}

}  // namespace

nlohmann::json scene_json(const Preview& preview) {
  const Elements& elements = preview.elements;
  std::vector<std::string> roles;
  std::vector<int> surface_of(elements.facets.size(), -1);
  for (const Group<int>& surface : elements.surfaces) {
    roles.push_back(role_of(preview, surface));
    for (const int facet : surface.members) {
      if (surface_of[facet] < 0 || !roles.back().empty()) surface_of[facet] = count_of(roles) - 1;
    }
  }
  std::map<std::array<int, 3>, Polygons> parts;  // by surface, and the regions on its two sides
  for (const int k : preview.outline.loops.ids()) {
    const auto& [cell, other, facet] = preview.outline.sides[k];
    const int surface = facet < 0 ? -1 : surface_of[facet], own = preview.regions[cell],
              beyond = other == Cell::none ? -2 : preview.regions[other];
    if (own == beyond && surface < 0) continue;
    Polygons& part = parts[{surface, std::max(own, beyond), std::min(own, beyond)}];
    part.counts.push_back(count_of(preview.outline.loops[k]));
    for (const Node node : preview.outline.loops[k]) append(elements.points[node], elements, part.corners);
  }
  nlohmann::json scene = {{"cells", elements.shapes.size()},
                          {"units", elements.unit.name},
                          {"meshing", preview.meshing_seconds},
                          {"regions", regions_json(preview)}};
  for (const auto& [key, polygons] : parts) {
    nlohmann::json part = polygons.json();
    part.update({{"surface", key[0] < 0 ? "" : elements.surfaces[key[0]].label()},
                 {"role", key[0] < 0 ? "" : roles[key[0]]},
                 {"sides", {key[1], key[2]}}});
    scene["parts"].push_back(std::move(part));
  }
  std::vector<double> wires;
  for (const Wire& wire : preview.description.wires) {
    for (const Triple& end : {wire.from, wire.to}) append(to_vec(end), elements, wires);
  }
  scene["wires"] = wires;
  return scene;
}

nlohmann::json slice_json(const Preview& preview, int axis, double level) {
  const Slice slice = slice_of(preview, axis, level * preview.elements.unit.metres);
  Polygons polygons;
  for (const std::vector<Vec3>& polygon : slice.polygons) {
    polygons.counts.push_back(count_of(polygon));
    for (const Vec3& corner : polygon) append(corner, preview.elements, polygons.corners);
  }
  std::vector<double> dual;
  for (const Vec3& end : slice.dual_edges) append(end, preview.elements, dual);
  nlohmann::json result = polygons.json();
  result.update({{"regions", slice.regions}, {"dual", dual}});
  return result;
}

nlohmann::json grid_json(const Preview& preview) {
  GridLines lines = grid_lines_of(preview);
  for (std::vector<double>& own : lines) {
    for (double& line : own) line /= preview.elements.unit.metres;
  }
  return lines;
}

}  // namespace barywave
