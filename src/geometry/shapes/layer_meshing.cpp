#include "geometry/shapes/layer_meshing.hpp"

#include <gmsh.h>

#include <algorithm>

#include "geometry/gmsh/memory_estimate.hpp"
#include "geometry/sizing/layer_sizing.hpp"
#include "mesh/grading.hpp"

namespace barywave {
namespace {

/// Gmsh's numbers for its element types.
constexpr int gmsh_line_type = 1;
constexpr int gmsh_triangle_type = 2;

/// A straight wall's patch id is the tag of its curve. The ids of the horizontal planes start above those.
constexpr int first_horizontal_patch = 1000000;

/// All curved walls form one patch, since a circle may have been split into several curves.
constexpr SurfacePatch curved_walls_patch{0, false};

/// The node tags of all the elements of one type on an entity, element after element.
std::vector<std::size_t> element_node_tags(const Entity& entity, int type) {
  std::vector<std::size_t> elements, nodes;
  gmsh::model::mesh::getElementsByType(type, elements, nodes, entity.second);
  return nodes;
}

/// The members of the group with this name, which is added if it is new.
template <class Id>
std::vector<Id>& members_of_group(std::vector<Group<Id>>& groups, const std::string& name) {
  const auto found = std::ranges::find(groups, name, &Group<Id>::name);
  if (found != groups.end()) return found->members;
  groups.push_back({name, count_of(groups) + 1, {}});
  return groups.back().members;
}

/// Builds the prisms and their facets from the meshed plan view. Plane k is at `heights[k]`, and layer k lies
/// between the planes k and k + 1.
class PrismExtruder {
 public:
  /// Copies each node of the 2-D mesh into every plane.
  PrismExtruder(const std::vector<Body>& bodies, const PlanView& plan, std::vector<double> heights,
                Elements& elements, ShapeInventory& inventory)
      : bodies_(bodies),
        plan_(plan),
        heights_(std::move(heights)),
        elements_(elements),
        inventory_(inventory) {
    std::vector<std::size_t> tags;
    std::vector<double> xyz, unused;
    gmsh::model::mesh::getNodes(tags, xyz, unused, -1, -1, false, false);
    for (std::size_t i = 0; i < tags.size(); ++i) {
      lowest_nodes_[tags[i]] = count_of(elements.points);
      for (const double z : heights_)
        elements.points.add(elements.unit.metres * Vec3(xyz[3 * i], xyz[3 * i + 1], z));
    }
  }

  /// Adds the prisms over one surface of the plan view, and the horizontal facets between them.
  void extrude_surface(const Entity& surface) {
    const std::vector<std::size_t> tags = element_node_tags(surface, gmsh_triangle_type);
    for (std::size_t at = 0; at < tags.size(); ++at) {
      const std::size_t next = at % 3 == 2 ? at - 2 : at + 1;
      surfaces_at_edges_[std::minmax(tags[at], tags[next])].push_back(surface);
    }
    const double area = measure_of(surface);
    for (int k = 0; k < count_of(heights_); ++k) {
      const BodyIndices below = bodies_in_layer(surface, k - 1);
      const BodyIndices above = bodies_in_layer(surface, k);
      const BodyIndices sheets = sheets_at(surface, heights_[k]);
      const bool fields_above = holds_fields(bodies_, above);
      const bool borders_fields = fields_above || holds_fields(bodies_, below);
      const bool has_facets = borders_fields && std::ranges::binary_search(plan_.levels, heights_[k]);
      const std::set<std::string> names = surface_names(bodies_, sheets, {below, above});
      if (k + 1 < count_of(heights_)) inventory_.add_volume(above, area * (heights_[k + 1] - heights_[k]));
      if (borders_fields) inventory_.add_surface(sheets, {below, above});

      for (std::size_t at = 0; at < tags.size(); at += 3) {
        const auto corner = [&](int i, int plane) { return node_in_plane(tags[at + i], plane); };
        if (has_facets)
          add_facet({corner(0, k), corner(1, k), corner(2, k)}, {first_horizontal_patch + k, true}, names);
        if (!fields_above) continue;
        const std::array corners = {corner(0, k),     corner(1, k),     corner(2, k),
                                    corner(0, k + 1), corner(1, k + 1), corner(2, k + 1)};
        const Cell cell = elements_.add(Shape::prism, corners);
        members_of_group(elements_.regions, owner_of(bodies_, above)->name).push_back(cell);
      }
    }
  }

  /// Adds the vertical facets over one curve of the plan view. All surfaces must have been extruded.
  void extrude_curve(const Entity& curve) {
    const std::vector<std::size_t> tags = element_node_tags(curve, gmsh_line_type);
    const bool is_straight = points_along(curve.second).size() == 2;
    const SurfacePatch patch = is_straight ? SurfacePatch{curve.second, true} : curved_walls_patch;
    for (std::size_t at = 0; at < tags.size(); at += 2) {
      const std::size_t from = tags[at];
      const std::size_t to = tags[at + 1];
      const std::vector<Entity>& surfaces = surfaces_at_edges_[std::minmax(from, to)];
      for (int k = 0; k + 1 < count_of(heights_); ++k) {
        std::array<BodyIndices, 2> sides;
        for (std::size_t side = 0; side < 2 && side < surfaces.size(); ++side)
          sides[side] = bodies_in_layer(surfaces[side], k);
        const BodyIndices sheets = bodies_in_layer(curve, k);
        const std::set<std::string> names = surface_names(bodies_, sheets, sides);
        const bool is_interface =
            !names.empty() || owner_of(bodies_, sides[0]) != owner_of(bodies_, sides[1]);
        const bool borders_fields = holds_fields(bodies_, sides[0]) || holds_fields(bodies_, sides[1]);
        if (!is_interface || !borders_fields) continue;
        inventory_.add_surface(sheets, sides);
        const std::vector<Node> loop = {node_in_plane(from, k), node_in_plane(to, k),
                                        node_in_plane(to, k + 1), node_in_plane(from, k + 1)};
        add_facet(loop, patch, names);
      }
    }
  }

 private:
  Node node_in_plane(std::size_t tag, int plane) const { return Node{lowest_nodes_.at(tag) + plane}; }

  /// There are none under the first layer or over the last.
  BodyIndices bodies_in_layer(const Entity& entity, int layer) const {
    if (layer < 0 || layer + 1 >= count_of(heights_)) return {};
    return plan_.bodies_at(entity, (heights_[layer] + heights_[layer + 1]) / 2);
  }

  BodyIndices sheets_at(const Entity& entity, double z) const {
    BodyIndices sheets = plan_.bodies_at(entity, z);
    std::erase_if(sheets, [&](int body) { return bodies_[body].is_solid(); });
    return sheets;
  }

  void add_facet(const std::vector<Node>& loop, const SurfacePatch& patch,
                 const std::set<std::string>& names) {
    const int facet = elements_.facets.add(loop);
    elements_.facet_patches.push_back(patch);
    for (const std::string& name : names) members_of_group(elements_.surfaces, name).push_back(facet);
  }

  const std::vector<Body>& bodies_;
  const PlanView& plan_;
  std::vector<double> heights_;
  Elements& elements_;
  ShapeInventory& inventory_;
  std::map<std::size_t, int> lowest_nodes_;  ///< for each of Gmsh's node tags, its copy in plane 0
  /// For each edge of the 2-D mesh, by its node tags, the surfaces on its sides.
  std::map<std::pair<std::size_t, std::size_t>, std::vector<Entity>> surfaces_at_edges_;
};

}  // namespace

Elements mesh_layers(const std::vector<Body>& bodies, const CellSizer& sizer, const MeshRequest& request,
                     ShapeInventory& inventory) {
  // The size depends on the model's height, so it is found before the model is projected.
  const double largest = sizer.largest_cell();
  const PlanView plan = project_to_plan(bodies);
  std::vector<double> heights = halved(size_layers(bodies, plan, sizer, largest), request.refine);
  const double prisms_per_triangle = count_of(heights) * refinement_multiplier(2, request.refine);
  check_memory_before_meshing(2, prisms_per_triangle, request.case_file);
  gmsh::model::mesh::generate(2);
  gmsh::option::setNumber("Mesh.SecondOrderLinear", request.follow_curves ? 0 : 1);
  for (int level = 0; level < request.refine; ++level) gmsh::model::mesh::refine();

  Elements elements;
  elements.origin = request.origin;
  elements.unit = request.unit;
  elements.patches_from_cad = true;
  PrismExtruder extruder(bodies, plan, std::move(heights), elements, inventory);
  gmsh::vectorpair surfaces;
  gmsh::model::getEntities(surfaces, 2);
  for (const Entity& surface : surfaces) extruder.extrude_surface(surface);
  gmsh::vectorpair curves;
  gmsh::model::getEntities(curves, 1);
  for (const Entity& curve : curves) extruder.extrude_curve(curve);
  return elements;
}

}  // namespace barywave
