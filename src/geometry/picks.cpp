#include "geometry/picks.hpp"

#include <algorithm>

#include "core/fail.hpp"
#include "model/keywords.hpp"

namespace barywave {
namespace {

bool has_surface(const Elements& elements, const std::string& name) {
  return std::ranges::count(elements.surfaces, name, &Group<int>::name) > 0;
}

/// Returns whether any facet lies in the box.
bool pick(const std::string& name, const Box& box, Elements& elements) {
  Box model;
  for (const Vec3& point : elements.points) model.extend(point);
  Group<int> group{name, 1, {}};
  for (const Group<int>& other : elements.surfaces) group.number = std::max(group.number, other.number + 1);
  for (const int facet : elements.facets.ids()) {
    const auto inside = [&](Node node) {
      return box.exteriorDistance(elements.points[node]) <= 1e-6 * model.diagonal().norm();
    };
    if (std::ranges::all_of(elements.facets[facet], inside)) group.members.push_back(facet);
  }
  return !elements.surfaces.emplace_back(std::move(group)).members.empty();
}

void pick_side(const std::string& name, const std::map<std::string, Box>& drawn, Elements& elements) {
  const std::vector<std::string> sides = {".xmin", ".xmax", ".ymin", ".ymax", ".zmin", ".zmax"};
  for (const Group<Cell>& region : elements.regions) {
    const int side =
        name.starts_with(region.label()) ? index_of(sides, name.substr(region.label().size())) : 6;
    if (side == 6 || has_surface(elements, name)) continue;
    Box box = drawn.contains(region.label()) ? drawn.at(region.label()) : Box();
    for (const Cell cell : region.members) {
      for (const Node node : elements.cell_nodes[cell]) box.extend(elements.points[node]);
    }
    (side % 2 == 0 ? box.max() : box.min())[side / 2] = (side % 2 == 0 ? box.min() : box.max())[side / 2];
    if (!pick(name, box, elements))
      bad_input("{}: no face lies in the side '{}'. Pick one with [[surfaces]].", elements.origin, name);
  }
}

}  // namespace

void pick_surfaces(const Case& description, const std::map<std::string, Box>& drawn, Elements& elements) {
  for (std::size_t i = 0; i < description.surfaces.size(); ++i) {
    const SurfacePick& surface = description.surfaces[i];
    const std::string where = place(description, entry_key("surfaces", i));
    if (has_surface(elements, surface.name))
      bad_input("{}: the geometry has a surface '{}' already. Choose another name.", where, surface.name);
    if (!pick(surface.name, Box(to_vec(surface.from)).extend(to_vec(surface.to)), elements))
      bad_input("{}: no surface lies inside this box. Move or widen it.", where);
  }
  for (const Boundary& boundary : description.boundaries) {
    for (const GroupName& name : boundary.surfaces) pick_side(name, drawn, elements);
  }
  for (const Port& port : description.ports) pick_side(port.surface, drawn, elements);
}

}  // namespace barywave
