#include "geometry/shapes/layer_meshing.hpp"

#include <gmsh.h>

#include <algorithm>

#include "geometry/gmsh/memory_estimate.hpp"
#include "geometry/named_groups.hpp"
#include "geometry/shapes/thin_triangles.hpp"
#include "geometry/shapes/triangle_pairs.hpp"
#include "geometry/sizing/layer_sizing.hpp"
#include "mesh/grading.hpp"

namespace barywave {
namespace {

/// A straight wall's patch id is the tag of its curve. The ids of the horizontal planes start above those.
constexpr int first_horizontal_patch = 1000000;

/// All curved walls form one patch, since a circle may have been split into several curves.
constexpr SurfacePatch curved_walls_patch{0, false};

/// Builds the prisms and their facets from the meshed plan view. Plane k is at `heights[k]`, and layer k lies
/// between the planes k and k + 1.
class PrismExtruder {
 public:
  /// Copies each point of the 2-D mesh into every plane.
  PrismExtruder(const std::vector<Body>& bodies, const PlanView& plan, const std::vector<Vec3>& points,
                std::vector<double> heights, Elements& elements, ShapeInventory& inventory)
      : bodies_(bodies),
        plan_(plan),
        heights_(std::move(heights)),
        elements_(elements),
        inventory_(inventory) {
    for (const Vec3& point : points) {
      for (const double z : heights_)
        elements.points.add(elements.unit.metres * Vec3(point.x(), point.y(), z));
    }
  }

  /// Adds the cells over one surface of the plan view, and the horizontal facets between them.
  void extrude_surface(const Entity& surface, const Adjacency<int, int>& polygons) {
    for (const int polygon : polygons.ids()) {
      const auto corners = polygons[polygon];
      for (std::size_t at = 0; at < corners.size(); ++at)
        surfaces_at_edges_[std::minmax(corners[at], corners[(at + 1) % corners.size()])].push_back(surface);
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

      for (const int polygon : polygons.ids()) {
        std::vector<Node> corners;
        for (const int point : polygons[polygon]) corners.push_back(node_in_plane(point, k));
        if (has_facets) add_facet(corners, {first_horizontal_patch + k, true}, names);
        if (!fields_above) continue;
        const Shape shape = corners.size() == 3 ? Shape::prism : Shape::hexahedron;
        for (const int point : polygons[polygon]) corners.push_back(node_in_plane(point, k + 1));
        const Cell cell = elements_.add(shape, corners);
        members_of_group(elements_.regions, owner_of(bodies_, above)->name).push_back(cell);
      }
    }
  }

  /// Adds the vertical facets over one curve of the plan view. All surfaces must have been extruded.
  void extrude_curve(const Entity& curve, const std::vector<std::pair<int, int>>& edges) {
    const bool is_straight = points_along(curve.second).size() == 2;
    const SurfacePatch patch = is_straight ? SurfacePatch{curve.second, true} : curved_walls_patch;
    for (const auto& [from, to] : edges) {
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
  Node node_in_plane(int point, int plane) const { return Node{point * count_of(heights_) + plane}; }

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
  /// For each edge of the 2-D mesh, by its points, the surfaces on its sides.
  std::map<std::pair<int, int>, std::vector<Entity>> surfaces_at_edges_;
};

PlanMesh mesh_plan(const PlanView& plan, LayerSizes sizes, int layers, const MeshRequest& request) {
  if (sizes.polar_grid) {
    const double triangles = 2.0 * sizes.polar_grid->sectors * count_of(sizes.polar_grid->radii);
    check_memory_for_cells(refinement_multiplier(2, request.refine) * triangles * layers, request.case_file);
    return polar_triangles_of_plan(plan, *sizes.polar_grid, request);
  }
  if (!sizes.grid) {
    PlanMesh mesh = triangulate_plan(layers, request);
    // A refined mesh keeps the shapes of its triangles.
    if (sizes.thinnest_triangle > 0 && request.refine == 0)
      thicken_thin_triangles(mesh, sizes.thinnest_triangle);
    if (sizes.has_edge_rows) join_triangle_pairs(mesh);
    return mesh;
  }
  auto& [x, y] = *sizes.grid;
  const double rectangles = refinement_multiplier(2, request.refine) * count_of(x) * count_of(y);
  check_memory_for_cells(rectangles * layers, request.case_file);
  return rectangles_of_plan(plan,
                            {halved(std::move(x), request.refine), halved(std::move(y), request.refine)});
}

Elements extrude_plan(const std::vector<Body>& bodies, const PlanView& plan, LayerSizes sizes,
                      const MeshRequest& request, ShapeInventory& inventory) {
  std::vector<double> heights = halved(sizes.heights, request.refine);
  const PlanMesh mesh = mesh_plan(plan, std::move(sizes), count_of(heights), request);

  Elements elements;
  elements.origin = request.origin;
  elements.unit = request.unit;
  elements.patches_from_cad = true;
  PrismExtruder extruder(bodies, plan, mesh.points, std::move(heights), elements, inventory);
  for (const auto& [surface, polygons] : mesh.polygons) extruder.extrude_surface({2, surface}, polygons);
  for (const auto& [curve, edges] : mesh.edges) extruder.extrude_curve({1, curve}, edges);
  return elements;
}

}  // namespace

std::optional<Elements> mesh_layers(std::vector<Body> bodies, const std::vector<ThinStack>& stacks,
                                    const CellSizer& sizer, const MeshRequest& request,
                                    ShapeInventory& inventory) {
  // The size depends on the model's height, so it is found before the model is projected.
  const double largest = sizer.largest_cell();
  std::vector<ThinSolid> thin_solids = thin_solids_of(stacks, bodies, request.unit.metres);
  const PlanView plan = project_without_thin_solids(stacks, bodies, inventory);
  LayerSizes sizes = size_layers(bodies, plan, sizer, largest);
  const auto needs_cells = [&](const ThinStack& stack) {
    const auto edge_size = sizes.edge_sizes.lower_bound(stack.base - height_tolerance);
    const bool has_edges =
        edge_size != sizes.edge_sizes.end() && edge_size->first < stack.base + height_tolerance;
    return has_edges && edge_size->second < stack.least_edge_size;
  };
  if (std::ranges::any_of(stacks, needs_cells)) return std::nullopt;
  Elements elements = extrude_plan(bodies, plan, std::move(sizes), request, inventory);
  elements.thin_solids = std::move(thin_solids);
  return elements;
}

Elements mesh_plan_in_layers(const std::vector<Body>& bodies, const PlanView& plan, const CellSizer& sizer,
                             double largest, const MeshRequest& request, ShapeInventory& inventory) {
  return extrude_plan(bodies, plan, size_layers(bodies, plan, sizer, largest), request, inventory);
}

}  // namespace barywave
