#include "grid/walls.hpp"

namespace barywave {
namespace {

/// Two surfaces are taken for the opposite sides of a plate or a gap if the cosine between their normals is
/// below this (120 degrees).
constexpr double opposite_sides_cosine = -0.5;

/// Whether the k-th crossing of a ray and the one before it are opposite metal surfaces with no cell centre
/// between them. They then bound a plate or a gap that is thinner than a cell.
bool ends_thin_layer(const Ray& ray, std::size_t k, const Grid& grid, int axis) {
  if (k == 0) return false;
  const Ray::Crossing& near = ray.crossings[k - 1];
  const Ray::Crossing& far = ray.crossings[k];
  return first_cell_beyond(grid, axis, near.coordinate) == first_cell_beyond(grid, axis, far.coordinate) &&
         far.triangle->kind == BoundaryTriangle::Kind::metal &&
         near.triangle->kind == BoundaryTriangle::Kind::metal &&
         far.triangle->normal().dot(near.triangle->normal()) < opposite_sides_cosine;
}

/// Places the walls that the ray through one row of cells crosses.
void place_walls_in_row(const Ray& ray, const Index3& first_cell, int axis, Grid& grid, PlacedWalls& walls,
                        GridWarnings& grid_warnings) {
  for (std::size_t k = 0; k < ray.crossings.size(); ++k) {
    const auto [coordinate, triangle] = ray.crossings[k];
    const bool is_interior = triangle->kind == BoundaryTriangle::Kind::interior;
    if (is_interior && triangle->sheet == nullptr) continue;
    const GridItem face{first_cell + first_cell_beyond(grid, axis, coordinate) * unit_step(axis), axis};
    const Index3 cell = first_cell + grid.cell_along(axis, coordinate) * unit_step(axis);
    if (triangle->is_sheet() && triangle->kind == BoundaryTriangle::Kind::magnetic) {
      walls.magnetic_sheets.push_back({cell, axis});
      continue;
    }
    const bool is_thin = ends_thin_layer(ray, k, grid, axis);
    const bool is_thin_plate = is_thin && ray.media[k] < 0;
    if (is_thin) {
      const char* warning = is_thin_plate ? "Metal that is thinner than a cell becomes a sheet"
                                          : "A gap that is narrower than a cell may close";
      grid_warnings.try_emplace(warning, triangle->corners[0]);
    }
    const bool lies_in_face = coordinate == grid.point(face.node)[axis];
    const bool is_in_cut_cell = lies_in_face ? grid.borders_cut_cell(face) : grid.is_cut_cell(cell);
    // Cut cells cannot represent a sheet, or a plate that has a cell centre on each side.
    const bool needs_whole_face = triangle->is_sheet() || is_interior || is_thin_plate;
    if (needs_whole_face || !is_in_cut_cell) add_wall(*triangle, face, grid, walls.sheet_faces);
  }
}

/// The fraction of a face that each admittance covers, by the index of the admittance. The surface of a thin
/// solid conductor can have several within one face. `central` is the triangle that was placed on the face.
std::map<int, double> admittance_fractions(const RayCaster& caster, const Grid& grid, const GridItem& face,
                                           const BoundaryTriangle& central) {
  if (!central.sheet->varies || central.axis() != face.axis) return {{central.sheet->admittance, 1}};
  constexpr int rays_per_side = 8;
  // These differ slightly from one half, to keep the rays off the edges of the mesh's triangles.
  constexpr double offset_u = 0.49;
  constexpr double offset_v = 0.513;
  const int u = (face.axis + 1) % 3;
  const int v = (face.axis + 2) % 3;
  std::map<int, double> fractions;
  for (int i = 0; i < rays_per_side; ++i) {
    for (int j = 0; j < rays_per_side; ++j) {
      Vec3 point = grid.point(face.node);
      // The rays are staggered, so that no two share a coordinate and each strip of the face gets its share.
      point[u] += (i + (j + offset_u) / rays_per_side) / rays_per_side * grid.width(u, face.node[u]);
      point[v] += (j + (i + offset_v) / rays_per_side) / rays_per_side * grid.width(v, face.node[v]);
      const Sheet* sheet = central.sheet;
      for (const Ray::Crossing& crossing : caster.cast(face.axis, point).crossings) {
        const BoundaryTriangle& triangle = *crossing.triangle;
        const bool is_same_wall =
            triangle.axis() == face.axis && triangle.corners[0][face.axis] == central.corners[0][face.axis];
        if (is_same_wall && triangle.sheet != nullptr) sheet = triangle.sheet;
      }
      fractions[sheet->admittance] += 1 / square(rays_per_side);
    }
  }
  return fractions;
}

/// The factor on a sheet's admittance that makes up for its staircase, which has more area than the surface
/// itself. Without it, the given current of a conductor would dissipate too much, and the given field along a
/// resistive sheet would drive too much current.
double staircase_correction(const BoundaryTriangle& triangle) {
  const double area_ratio = triangle.normal().lpNorm<1>();
  return triangle.sheet->conductor ? area_ratio : 1 / area_ratio;
}

}  // namespace

PlacedWalls place_walls(const RayCaster& caster, Grid& grid, GridWarnings& grid_warnings) {
  PlacedWalls walls;
  for (int axis = 0; axis < 3; ++axis) {
    cast_through_cell_rows(caster, grid, axis, [&](const Index3& first_cell, const Ray& ray) {
      place_walls_in_row(ray, first_cell, axis, grid, walls, grid_warnings);
    });
  }
  return walls;
}

void add_wall(const BoundaryTriangle& triangle, const GridItem& face, Grid& grid, SheetFaces& sheet_faces) {
  const bool is_metal = triangle.kind == BoundaryTriangle::Kind::metal;
  const bool lies_in_face =
      triangle.axis() == face.axis && triangle.corners[0][face.axis] == grid.point(face.node)[face.axis];
  if (lies_in_face && triangle.kind != BoundaryTriangle::Kind::interior)
    grid.walls[grid.id(face)] = {triangle.face, is_metal};
  if (is_metal && lies_in_face && grid.rim_faces.contains(grid.id(face))) return;
  if (triangle.sheet != nullptr) sheet_faces[grid.id(face)] = &triangle;
  if (!is_metal) return;
  for (const GridItem& edge : edges_around(face)) {
    if (triangle.sheet == nullptr) {
      grid.shorten(edge, 0);
    } else {
      grid.sheet_edges.insert(grid.id(edge));
    }
  }
}

void make_port_contacts(const std::unordered_set<Face>& contact_faces, Grid& grid) {
  for (const auto& [id, wall] : grid.walls) {
    if (!contact_faces.contains(wall.face)) continue;
    for (const GridItem& edge : edges_around(grid.item(id))) {
      if (grid.sheet_edges.contains(grid.id(edge))) grid.shorten(edge, 0);
    }
  }
}

void add_odd_loading(const GridItem& edge, int normal, const Sheet& sheet, double area, Grid& grid) {
  if (sheet.odd_admittance < 0) return;
  std::vector<Loading>& loadings = grid.odd_loadings[{grid.id(edge), normal}];
  const auto same = std::ranges::find(loadings, sheet.odd_admittance, &Loading::admittance);
  if (same == loadings.end()) {
    loadings.push_back({sheet.odd_admittance, area});
  } else {
    same->weight += area;
  }
}

// Each edge carries the current of the strip between itself and the middle of the face. The admittance of the
// strip is that of a square of the sheet, times its width over its length.
void add_sheet_loadings(const RayCaster& caster, const SheetFaces& sheet_faces, Grid& grid) {
  std::unordered_map<int, int> faces_per_edge;
  for (const auto& entry : sheet_faces) {
    for (const GridItem& edge : edges_around(grid.item(entry.first))) ++faces_per_edge[grid.id(edge)];
  }
  for (const auto& [id, triangle] : sheet_faces) {
    const GridItem face = grid.item(id);
    const Sheet& sheet = *triangle->sheet;
    const std::map<int, double> fractions = admittance_fractions(caster, grid, face, *triangle);
    const double scale = sheet.scale * staircase_correction(*triangle);
    for (const GridItem& edge : edges_around(face)) {
      if (grid.free_length(edge) == 0) continue;
      const int across = 3 - face.axis - edge.axis;
      const Index3 beyond = face_beyond(face, edge).node;
      const bool is_beside_cut_face =
          beyond[across] >= 0 && grid.rim_faces.contains(grid.id({beyond, face.axis}));
      if (is_beside_cut_face && sheet.conductor) continue;  // `add_rim_loadings` handles this edge.

      const double length = grid.width(edge.axis, edge.node[edge.axis]);
      const double strip_width = grid.width(across, face.node[across]) / 2;
      const double weight =
          scale * strip_width * grid.free_area(face) / (length * square(grid.free_length(edge)));
      for (const auto& [admittance, fraction] : fractions)
        grid.add_edge_loading(edge, {admittance, fraction * weight});
      add_odd_loading(edge, face.axis, sheet, strip_width * length * grid.free_area(face) / scale, grid);
      const bool is_on_rim = faces_per_edge[grid.id(edge)] == 1 && grid.medium_of(beyond) != 0;
      if (is_on_rim && sheet.crowding) grid.lossy_rim_edges.push_back({edge, face, &sheet, weight});
    }
  }
}

}  // namespace barywave
