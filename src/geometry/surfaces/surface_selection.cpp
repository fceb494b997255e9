#include "geometry/surfaces/surface_selection.hpp"

#include <algorithm>

#include "core/errors.hpp"
#include "core/names.hpp"
#include "geometry/surfaces/flat_face.hpp"
#include "mesh/visible_faces.hpp"
#include "model/shapes.hpp"
#include "model/wires.hpp"

namespace barywave {
namespace {

/// The surface that stands for all outer faces which the case gives no other role.
const std::string unlisted_name = "unlisted";

bool has_surface(const Elements& elements, const std::string& name) {
  return std::ranges::count(elements.surfaces, name, &Group<int>::name) > 0;
}

void add_surface(const std::string& name, std::vector<int> facets, Elements& elements) {
  int number = 1;
  for (const Group<int>& other : elements.surfaces) number = std::max(number, other.number + 1);
  elements.surfaces.push_back({name, number, std::move(facets)});
}

/// The facets that lie wholly in one of the boxes.
std::vector<int> facets_in(const std::vector<Box>& boxes, const Elements& elements) {
  constexpr double relative_tolerance = 1e-6;  // for rounding, as a fraction of the model's size
  Box model;
  for (const Vec3& point : elements.points) model.extend(point);
  const double tolerance = relative_tolerance * model.diagonal().norm();
  std::vector<int> facets;
  for (const int facet : elements.facets.ids()) {
    const auto holds_facet = [&](const Box& box) {
      return std::ranges::all_of(elements.facets[facet], [&](Node node) {
        return box.exteriorDistance(elements.points[node]) <= tolerance;
      });
    };
    if (std::ranges::any_of(boxes, holds_facet)) facets.push_back(facet);
  }
  return facets;
}

/// Adds the surface if its name is that of a side of a shape or a region, such as "air.zmax". The name
/// "outside" stands for all six sides of the shape of that name.
void add_side_surface(const std::string& name, const std::string& where, const ShapeBoxes& shape_boxes,
                      Elements& elements) {
  if (has_surface(elements, name)) return;
  const std::string owner = name.substr(0, name.rfind('.'));
  const auto region = std::ranges::find(elements.regions, owner, &Group<Cell>::label);
  const bool is_region = region != elements.regions.end();
  const bool is_shape = shape_boxes.contains(owner);
  if (!is_shape && (!is_region || name == owner)) return;

  Box box = is_shape ? shape_boxes.at(owner) : Box();
  if (is_region) {
    for (const Cell cell : region->members) {
      for (const Node node : elements.cell_nodes[cell]) box.extend(elements.points[node]);
    }
  }
  std::vector<Box> sides;
  for (int side = 0; side < 6; ++side) {
    if (name == "outside" || name == owner + side_names()[side]) sides.push_back(side_of_box(box, side));
  }
  if (sides.empty()) return;
  std::vector<int> facets = facets_in(sides, elements);
  if (facets.empty())
    bad_input("{}: no flat face lies in the side '{}'. Pick one with [[surfaces]], by a point on it (at).",
              where, name);
  add_surface(name, std::move(facets), elements);
}

void add_picked_surfaces(const std::vector<SurfacePick>& picks, const KeyLocator& locate,
                         Elements& elements) {
  std::optional<VisibleFaces> visible;
  for (std::size_t i = 0; i < picks.size(); ++i) {
    const SurfacePick& pick = picks[i];
    const std::string where = locate(entry_key("surfaces", i));
    if (has_surface(elements, pick.name))
      bad_input("{}: the geometry has a surface '{}' already. Choose another name.", where, pick.name);
    std::vector<int> facets;
    if (pick.at) {
      if (!visible) visible = visible_faces_of(elements);
      facets = flat_face_at(elements, *visible, to_vec(*pick.at), where + ".at");
    } else {
      const Box box = Box(to_vec(pick.from)).extend(to_vec(pick.to));
      facets = facets_in({box}, elements);
      if (facets.empty()) bad_input("{}: no surface lies inside this box. Move or widen it.", where);
    }
    add_surface(pick.name, std::move(facets), elements);
  }
}

/// A window takes the facets of its side whose centres it holds. That may leave the side without any.
void add_window_surface(const PortWindow& window, const std::string& where, const ShapeBoxes& shape_boxes,
                        Elements& elements) {
  const std::string side_name = "outside" + side_names()[window.side];
  add_side_surface(side_name, where, shape_boxes, elements);
  std::vector<int>& side = std::ranges::find(elements.surfaces, side_name, &Group<int>::name)->members;
  const double tolerance = 1e-6 * window.box.diagonal().norm();  // for rounding
  const auto is_in_window = [&](int facet) {
    Vec3 centre = Vec3::Zero();
    for (const Node node : elements.facets[facet])
      centre += elements.points[node] / count_of(elements.facets[facet]);
    return window.box.exteriorDistance(centre) < tolerance;
  };
  std::vector<int> facets;
  std::ranges::copy_if(side, std::back_inserter(facets), is_in_window);
  if (facets.empty())
    bad_input("{}: a shape reaches beyond the edge of the region at '{}'. Keep it within the region.", where,
              window.name);
  std::erase_if(side, is_in_window);
  add_surface(window.name, std::move(facets), elements);
}

/// Where a connector ends in a side of the air box, its port is no part of that side's boundary.
void take_out_of_air_sides(const GroupName& port_surface, Elements& elements) {
  const Group<int>* port = look_up(elements.surfaces, port_surface);
  if (port == nullptr || is_outside_name(port_surface)) return;
  const std::set<int> facets(port->members.begin(), port->members.end());
  for (Group<int>& surface : elements.surfaces) {
    if (is_outside_name(surface.name))
      std::erase_if(surface.members, [&](int facet) { return facets.contains(facet); });
  }
}

/// Adds the group of all outer facets that are in none of the surfaces in `uses`.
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
  const VisibleFaces visible = visible_faces_of(elements);
  for (const VisibleFaces::Side& side : visible.sides) {
    if (side.other == Cell::none && side.facet >= 0 && !listed.contains(nodes_of(side.facet)))
      facets.push_back(side.facet);
  }
  if (facets.empty()) bad_input("{}: every outer face is listed already. Remove '{}'.", where, unlisted_name);
  add_surface(unlisted_name, std::move(facets), elements);
}

[[noreturn]] void refuse_unknown_surface(const std::string& name, const std::string& where,
                                         const ShapeBoxes& shape_boxes, const Elements& elements) {
  std::set<std::string> solids;
  for (const auto& entry : shape_boxes) solids.insert(entry.first);
  for (const Group<Cell>& region : elements.regions) solids.insert(region.label());
  solids.erase("");
  std::set<std::string> known;
  for (const Group<int>& surface : elements.surfaces) known.insert(surface.label());
  // Suggest the sides of the solid that the name starts with, or of the one that it most resembles.
  const std::string owner = nearest_name(name.substr(0, name.rfind('.')), {solids.begin(), solids.end()});
  if (name.find('.') != std::string::npos || name == owner) {
    for (const std::string& side : side_names()) known.insert(owner + side);
  }
  const std::string hint = name == owner ? " That name is a region; name one of its sides." : "";
  bad_input("{}: the model has no surface '{}'.{} {}", where, name, hint,
            suggestion(name, {known.begin(), known.end()}));
}

}  // namespace

Box side_of_box(const Box& box, int side) {
  const int axis = side / 2;
  const double position = side % 2 == 0 ? box.min()[axis] : box.max()[axis];
  Box flat = box;
  flat.min()[axis] = position;
  flat.max()[axis] = position;
  return flat;
}

std::vector<SurfaceUse> surfaces_with_roles(const std::vector<Boundary>& boundaries,
                                            const std::vector<Port>& ports, const std::vector<Lumped>& lumped,
                                            const std::vector<Wire>& wires) {
  std::vector<SurfaceUse> uses;
  for (std::size_t i = 0; i < boundaries.size(); ++i) {
    for (const GroupName& name : boundaries[i].surfaces)
      uses.push_back({name, entry_key("boundaries", i) + ".surfaces"});
  }
  for (std::size_t i = 0; i < ports.size(); ++i)
    uses.push_back({ports[i].surface, entry_key("ports", i) + ".surface"});
  for (std::size_t i = 0; i < lumped.size(); ++i)
    uses.push_back({lumped[i].surface, entry_key("lumped", i) + ".surface"});
  std::erase_if(uses, [&](const SurfaceUse& use) { return wire_with_gap(wires, use.name) != nullptr; });
  return uses;
}

void add_default_region(Elements& elements) {
  if (!elements.regions.empty()) return;
  elements.regions.push_back({"all", 1, {}});
  for (const Cell cell : elements.shapes.ids()) elements.regions[0].members.push_back(cell);
}

void add_missing_facets(Elements& elements) {
  const VisibleFaces visible = visible_faces_of(elements);
  for (const int k : visible.loops.ids()) {
    if (visible.sides[k].facet >= 0) continue;
    elements.facets.add(visible.loops[k]);
    elements.facet_patches.emplace_back();
  }
}

void select_surfaces(const SurfaceRequests& requests, const ShapeBoxes& shape_boxes, const KeyLocator& locate,
                     Elements& elements) {
  add_picked_surfaces(requests.picks, locate, elements);
  for (const PortWindow& window : requests.windows)
    add_window_surface(window, locate("shapes"), shape_boxes, elements);
  for (const SurfaceUse& use : requests.needed)
    add_side_surface(use.name, locate(use.key), shape_boxes, elements);
  for (const GroupName& name : requests.wave_ports) take_out_of_air_sides(name, elements);
  for (const SurfaceUse& use : requests.needed) {
    const bool is_covered_side =
        is_outside_name(use.name) && has_surface(elements, use.name) && !requests.windows.empty();
    if (is_covered_side || look_up(elements.surfaces, use.name) != nullptr) continue;
    if (use.name != unlisted_name) refuse_unknown_surface(use.name, locate(use.key), shape_boxes, elements);
    add_unlisted_surface(requests.listed, locate(use.key), elements);
  }
}

}  // namespace barywave
