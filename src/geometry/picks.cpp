#include "geometry/picks.hpp"

#include <algorithm>

#include "core/fail.hpp"
#include "mesh/outline.hpp"
#include "model/keywords.hpp"
#include "model/shape_keys.hpp"

namespace barywave {
namespace {

bool has_surface(const Elements& elements, const std::string& name) {
  return std::ranges::count(elements.surfaces, name, &Group<int>::name) > 0;
}

/// Returns whether any facet lies in one of the boxes.
bool pick(const std::string& name, const std::vector<Box>& boxes, Elements& elements) {
  Box model;
  for (const Vec3& point : elements.points) model.extend(point);
  const double slack = 1e-6 * model.diagonal().norm();
  Group<int> group{name, 1, {}};
  for (const Group<int>& other : elements.surfaces) group.number = std::max(group.number, other.number + 1);
  for (const int facet : elements.facets.ids()) {
    const auto holds_facet = [&](const Box& box) {
      return std::ranges::all_of(elements.facets[facet], [&](Node node) {
        return box.exteriorDistance(elements.points[node]) <= slack;
      });
    };
    if (std::ranges::any_of(boxes, holds_facet)) group.members.push_back(facet);
  }
  return !elements.surfaces.emplace_back(std::move(group)).members.empty();
}

/// A name may be a side of a shape or a region; "outside" is all the sides of that shape.
void pick_sides(const std::string& name, const std::map<std::string, Box>& drawn, Elements& elements) {
  const std::string owner = name == "outside" ? name : name.substr(0, name.rfind('.'));
  const auto region = std::ranges::find(elements.regions, owner, &Group<Cell>::label);
  if (has_surface(elements, name) ||
      (!drawn.contains(owner) && (region == elements.regions.end() || name == owner)))
    return;
  Box box = drawn.contains(owner) ? drawn.at(owner) : Box();
  for (const Cell cell : region == elements.regions.end() ? std::span<const Cell>() : region->members) {
    for (const Node node : elements.cell_nodes[cell]) box.extend(elements.points[node]);
  }
  std::vector<Box> sides;
  for (int side = 0; side < 6; ++side) {
    if (name != "outside" && name != owner + side_names()[side]) continue;
    Box& flat = sides.emplace_back(box);
    (side % 2 == 0 ? flat.max() : flat.min())[side / 2] = (side % 2 == 0 ? box.min() : box.max())[side / 2];
  }
  if (!sides.empty() && !pick(name, sides, elements))
    bad_input("{}: no face lies in the side '{}'. Pick one with [[surfaces]].", elements.origin, name);
}

}  // namespace

void complete_groups(Elements& elements, bool from_file) {
  if (elements.regions.empty()) {
    elements.regions.push_back({"all", 1, {}});
    for (const Cell cell : elements.shapes.ids()) elements.regions[0].members.push_back(cell);
  }
  if (!from_file) return;
  const Outline3d outline = outline_of(elements);
  for (const int k : outline.loops.ids()) {
    if (outline.sides[k].facet >= 0) continue;
    elements.facets.add(outline.loops[k]);
    elements.facet_patches.emplace_back();
  }
}

void pick_surfaces(const Case& description, const std::map<std::string, Box>& drawn, Elements& elements) {
  for (std::size_t i = 0; i < description.surfaces.size(); ++i) {
    const SurfacePick& surface = description.surfaces[i];
    const std::string where = place(description, entry_key("surfaces", i));
    if (has_surface(elements, surface.name))
      bad_input("{}: the geometry has a surface '{}' already. Choose another name.", where, surface.name);
    if (!pick(surface.name, {Box(to_vec(surface.from)).extend(to_vec(surface.to))}, elements))
      bad_input("{}: no surface lies inside this box. Move or widen it.", where);
  }
  for (const Boundary& boundary : description.boundaries) {
    for (const GroupName& name : boundary.surfaces) pick_sides(name, drawn, elements);
  }
  for (const GroupName& name : description.far_field.symmetry) pick_sides(name, drawn, elements);
  for (const Port& port : description.ports) pick_sides(port.surface, drawn, elements);
}

}  // namespace barywave
