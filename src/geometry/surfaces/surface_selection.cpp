#include "geometry/surfaces/surface_selection.hpp"

#include <algorithm>

#include "core/errors.hpp"
#include "core/names.hpp"
#include "geometry/surfaces/flat_face.hpp"
#include "mesh/visible_faces.hpp"
#include "model/key_location.hpp"
#include "model/shapes.hpp"
#include "model/wires.hpp"

namespace barywave {
namespace {

/// The surface that stands for all outer faces which the case gives no other role.
const std::string unlisted_name = "unlisted";

/// A surface's name, and the key at which the case gives it.
struct SurfaceUse {
  GroupName name;
  std::string key;
};

std::vector<SurfaceUse> surfaces_with_roles(const Case& description) {
  std::vector<SurfaceUse> uses;
  for (std::size_t i = 0; i < description.boundaries.size(); ++i) {
    for (const GroupName& name : description.boundaries[i].surfaces)
      uses.push_back({name, entry_key("boundaries", i) + ".surfaces"});
  }
  for (std::size_t i = 0; i < description.ports.size(); ++i)
    uses.push_back({description.ports[i].surface, entry_key("ports", i) + ".surface"});
  for (std::size_t i = 0; i < description.lumped.size(); ++i)
    uses.push_back({description.lumped[i].surface, entry_key("lumped", i) + ".surface"});
  std::erase_if(uses,
                [&](const SurfaceUse& use) { return wire_with_gap(description.wires, use.name) != nullptr; });
  return uses;
}

bool has_surface(const Elements& elements, const std::string& name) {
  return std::ranges::count(elements.surfaces, name, &Group<int>::name) > 0;
}

void add_surface(const std::string& name, std::vector<int> facets, Elements& elements) {
  int number = 1;
  for (const Group<int>& other : elements.surfaces) number = std::max(number, other.number + 1);
  elements.surfaces.push_back({name, number, std::move(facets)});
}

/// Those that lie wholly in one of the boxes.
std::vector<int> facets_in(const std::vector<Box>& boxes, const Elements& elements) {
  Box model;
  for (const Vec3& point : elements.points) model.extend(point);
  const double slack = 1e-6 * model.diagonal().norm();
  std::vector<int> facets;
  for (const int facet : elements.facets.ids()) {
    const auto holds_facet = [&](const Box& box) {
      return std::ranges::all_of(elements.facets[facet], [&](Node node) {
        return box.exteriorDistance(elements.points[node]) <= slack;
      });
    };
    if (std::ranges::any_of(boxes, holds_facet)) facets.push_back(facet);
  }
  return facets;
}

/// Adds the surface if its name is a side of a shape or a region. "outside" is all the sides of that shape.
void add_sides(const std::string& name, const std::string& where, const std::map<std::string, Box>& drawn,
               Elements& elements) {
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
  if (sides.empty()) return;
  add_surface(name, facets_in(sides, elements), elements);
  if (elements.surfaces.back().members.empty())
    bad_input("{}: no flat face lies in the side '{}'. Pick one with [[surfaces]], by a point on it (at).",
              where, name);
}

void add_picked_surfaces(const Case& description, Elements& elements) {
  std::optional<VisibleFaces> outline;
  for (std::size_t i = 0; i < description.surfaces.size(); ++i) {
    const SurfacePick& surface = description.surfaces[i];
    const std::string where = key_location(description, entry_key("surfaces", i));
    if (has_surface(elements, surface.name))
      bad_input("{}: the geometry has a surface '{}' already. Choose another name.", where, surface.name);
    if (surface.at) {
      if (!outline) outline = visible_faces_of(elements);
      add_surface(surface.name, flat_face_at(elements, *outline, to_vec(*surface.at), where + ".at"),
                  elements);
      continue;
    }
    add_surface(surface.name, facets_in({Box(to_vec(surface.from)).extend(to_vec(surface.to))}, elements),
                elements);
    if (elements.surfaces.back().members.empty())
      bad_input("{}: no surface lies inside this box. Move or widen it.", where);
  }
}

void add_unlisted_surface(const std::vector<SurfaceUse>& uses, const std::string& where, Elements& elements) {
  // Format 2 of a mesh file repeats a facet for each of its groups, so facets are compared by their nodes.
  const auto nodes_of = [&](int facet) {
    return std::set<Node>(elements.facets[facet].begin(), elements.facets[facet].end());
  };
  std::set<std::set<Node>> listed;
  for (const SurfaceUse& use : uses) {
    const Group<int>* surface = look_up(elements.surfaces, use.name);
    if (surface == nullptr) continue;
    for (const int facet : surface->members) listed.insert(nodes_of(facet));
  }
  std::vector<int> facets;
  for (const VisibleFaces::Side& side : visible_faces_of(elements).sides) {
    if (side.other == Cell::none && side.facet >= 0 && !listed.contains(nodes_of(side.facet)))
      facets.push_back(side.facet);
  }
  if (facets.empty()) bad_input("{}: every outer face is listed already. Remove '{}'.", where, unlisted_name);
  add_surface(unlisted_name, std::move(facets), elements);
}

[[noreturn]] void refuse_unknown_surface(const std::string& name, const std::string& where,
                                         const std::map<std::string, Box>& drawn, const Elements& elements) {
  std::set<std::string> solids;
  for (const auto& entry : drawn) solids.insert(entry.first);
  for (const Group<Cell>& region : elements.regions) solids.insert(region.label());
  solids.erase("");
  std::set<std::string> known;
  for (const Group<int>& surface : elements.surfaces) known.insert(surface.label());
  // The sides of the solid that the name starts with, or of the one that it most resembles.
  const std::string owner = nearest_name(name.substr(0, name.rfind('.')), {solids.begin(), solids.end()});
  if (name.find('.') != std::string::npos || name == owner) {
    for (const std::string& side : side_names()) known.insert(owner + side);
  }
  const std::string aside = name == owner ? " That name is a region; name one of its sides." : "";
  bad_input("{}: the model has no surface '{}'.{} {}", where, name, aside,
            suggestion(name, {known.begin(), known.end()}));
}

}  // namespace

void complete_groups(Elements& elements, bool from_file) {
  if (elements.regions.empty()) {
    elements.regions.push_back({"all", 1, {}});
    for (const Cell cell : elements.shapes.ids()) elements.regions[0].members.push_back(cell);
  }
  if (!from_file) return;
  const VisibleFaces outline = visible_faces_of(elements);
  for (const int k : outline.loops.ids()) {
    if (outline.sides[k].facet >= 0) continue;
    elements.facets.add(outline.loops[k]);
    elements.facet_patches.emplace_back();
  }
}

void select_surfaces(const Case& description, const std::map<std::string, Box>& drawn, Elements& elements) {
  add_picked_surfaces(description, elements);
  std::vector<SurfaceUse> uses = surfaces_with_roles(description);
  for (const GroupName& name : description.far_field.symmetry) uses.push_back({name, "far_field.symmetry"});
  for (const SurfaceUse& use : uses) add_sides(use.name, key_location(description, use.key), drawn, elements);
  for (const SurfaceUse& use : uses) {
    if (look_up(elements.surfaces, use.name) != nullptr) continue;
    if (use.name != unlisted_name)
      refuse_unknown_surface(use.name, key_location(description, use.key), drawn, elements);
    add_unlisted_surface(surfaces_with_roles(with_metal_sheets(description)),
                         key_location(description, use.key), elements);
  }
}

}  // namespace barywave
