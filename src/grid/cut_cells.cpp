#include "grid/cut_cells.hpp"

#include <algorithm>

#include "core/parallel.hpp"

namespace barywave {
namespace {

/// With this much area for each share of its edges' mean length, no face brings the step under 0.7 of
/// Courant's.
constexpr double area_per_length = 0.665;

/// What is free of an edge, in shares of its length.
struct FreePart {
  double from = 1, to = 0, total = 0;
  bool in_wall = false;  ///< it bounds the free part of the cell, but is on the metal
};

struct CutCell {
  Index3 cell;
  int medium = -1;
  std::array<FreePart, 12> edges{};
  std::array<double, 6> areas{};
  std::array<const BoundaryTriangle*, 6> walls{};
};

/// Whether an edge lies in a curved or slanted metal wall, as where a cylinder touches the side of the grid.
/// A ray just inside the cell would find such an edge free. Two points of the edge decide it.
bool lies_in_curved_wall(const RayCaster& caster, const Box& cell, const Vec3& start, int axis) {
  const auto is_in_wall = [&](double share, int across) {
    const Vec3 point = start + share * cell.sizes()[axis] * Vec3::Unit(axis);
    const Ray ray =
        caster.cast(across, point + 1e-6 * (cell.center() - point).cwiseProduct(generic_direction()));
    return std::ranges::any_of(ray.crossings, [&](const Ray::Crossing& crossing) {
      const BoundaryTriangle& facet = *crossing.facet;
      return facet.kind == BoundaryTriangle::Kind::metal && !facet.is_sheet() && facet.axis() < 0 &&
             std::abs(crossing.at - point[across]) < 1e-5 * cell.sizes()[across];
    });
  };
  return std::ranges::any_of(std::array{(axis + 1) % 3, (axis + 2) % 3}, [&](int across) {
    return is_in_wall(0.25, across) && is_in_wall(0.75, across);
  });
}

/// Rays run just inside the cell, so that a flat wall in one of its faces is not met edge on.
void measure_edges(const RayCaster& caster, const Grid& grid, CutCell& cut) {
  const Box box = grid.box(cut.cell);
  double longest = 0;
  for (const GridItem& edge : edges_of(cut.cell)) {
    const Vec3 start = grid.point(edge.node);
    const double length = box.sizes()[edge.axis], origin = start[edge.axis];
    FreePart& part = cut.edges[place_of(cut.cell, edge)];
    caster.cast(edge.axis, start + 1e-6 * (box.center() - start).cwiseProduct(generic_direction()))
        .for_each_part(origin, origin + length, [&](double from, double to, int medium) {
          if (medium < 0) return;
          part = {std::min(part.from, (from - origin) / length), (to - origin) / length,
                  part.total + (to - from) / length};
          if ((to - from) / length > longest)
            std::tie(longest, cut.medium) = std::pair((to - from) / length, medium);
        });
    part.in_wall = part.total > 0 && lies_in_curved_wall(caster, box, start, edge.axis);
  }
}

/// The free part of a face is the polygon through the ends of its edges' free parts.
void measure_face(const RayCaster& caster, const Grid& grid, int number, CutCell& cut) {
  const GridItem face = faces_of(cut.cell)[number];
  const auto rim = edges_around(face);
  std::vector<Vec3> polygon;
  for (int k = 0; k < 4; ++k) {
    const FreePart& part = cut.edges[place_of(cut.cell, rim[k])];
    if (part.total < least_free_length) continue;
    for (const double share : {k < 2 ? part.from : part.to, k < 2 ? part.to : part.from}) {
      polygon.emplace_back((rim[k].node - cut.cell).cast<double>().matrix() +
                           share * Vec3::Unit(rim[k].axis));
    }
  }
  if (polygon.empty()) return;
  Vec3 middle = Vec3::Zero();
  for (std::size_t k = 0; k < polygon.size(); ++k) {
    cut.areas[number] += polygon[k].cross(polygon[(k + 1) % polygon.size()])[face.axis] / 2;
    middle += polygon[k] / count_of(polygon);
  }
  middle +=
      1e-6 * (Vec3::Constant(0.5) - middle).cwiseProduct(generic_direction()) + 1e-9 * generic_direction();
  for (const auto& [at, facet] :
       caster.cast(face.axis, grid.point(cut.cell) + middle.cwiseProduct(grid.widths(cut.cell))).crossings) {
    if (at == grid.point(face.node)[face.axis] &&
        (facet->kind != BoundaryTriangle::Kind::border || facet->sheet != nullptr) &&
        facet->axis() == face.axis)
      cut.walls[number] = facet;
  }
}

double whole_area(const Grid& grid, const GridItem& face) {
  const int u = (face.axis + 1) % 3, v = (face.axis + 2) % 3;
  return grid.width(u, face.node[u]) * grid.width(v, face.node[v]);
}

/// The share of its area that a face must have. An edge counts by the inverse square of the distance across.
double needed_area(const Grid& grid, const GridItem& face) {
  double lengths = 0, weights = 0;
  for (const GridItem& edge : edges_around(face)) {
    const double weight = square(grid.width(edge.axis, edge.node[edge.axis]));
    lengths += weight * grid.free_length(edge);
    weights += weight;
  }
  return area_per_length * lengths / weights;
}

/// The wall closes the cell's free part, which gives its area. The loss is that area times the wall's
/// resistance times each component of H squared, and the faces share it by how free they are.
void load_wall(const CutCell& cut, int impedance, Grid& grid) {
  const Vec3 widths = grid.widths(cut.cell);
  const double area = Vec3::NullaryExpr([&](Eigen::Index a) {
                        return (cut.areas[2 * a + 1] - cut.areas[2 * a]) * widths.prod() / widths[a];
                      }).norm();
  for (int k = 0; k < 6; ++k) {
    if (cut.areas[k] <= 0) continue;
    const GridItem face = faces_of(cut.cell)[k];
    double length = 0;
    for (const Index3& cell : {face.node, Index3(face.node - unit_step(face.axis))})
      length += grid.medium_of(cell) != 0 ? grid.widths(cell)[face.axis] / 2 : 0;
    if (length > 0)
      grid.load(face, false,
                {impedance, area * cut.areas[k] / (cut.areas[k] + cut.areas[k ^ 1]) / square(length)});
  }
}

/// The share of a grid face that each admittance covers. The skin of a thin solid has several within one
/// cell.
std::map<int, double> admittance_shares(const RayCaster& caster, const Grid& grid, const GridItem& face,
                                        const BoundaryTriangle& central) {
  if (!central.sheet->varies || central.axis() != face.axis) return {{central.sheet->admittance, 1}};
  constexpr int rays_per_side = 8;
  const int u = (face.axis + 1) % 3;
  const int v = (face.axis + 2) % 3;
  std::map<int, double> shares;
  for (int i = 0; i < rays_per_side; ++i) {
    for (int j = 0; j < rays_per_side; ++j) {
      // The offsets keep the rays off the edges of the mesh's triangles.
      Vec3 point = grid.point(face.node);
      point[u] += (i + 0.49) / rays_per_side * grid.width(u, face.node[u]);
      point[v] += (j + 0.513) / rays_per_side * grid.width(v, face.node[v]);
      const Sheet* sheet = central.sheet;
      for (const auto [at, facet] : caster.cast(face.axis, point).crossings) {
        const bool is_same_wall =
            facet->axis() == face.axis && facet->corners[0][face.axis] == central.corners[0][face.axis];
        if (is_same_wall && facet->sheet != nullptr) sheet = facet->sheet;
      }
      shares[sheet->admittance] += 1 / square(rays_per_side);
    }
  }
  return shares;
}

}  // namespace

void add_wall(const BoundaryTriangle& facet, const GridItem& face, Grid& grid, SheetFaces& sheets) {
  const bool metal = facet.kind == BoundaryTriangle::Kind::metal;
  const bool in_face =
      facet.axis() == face.axis && facet.corners[0][face.axis] == grid.point(face.node)[face.axis];
  if (in_face && facet.kind != BoundaryTriangle::Kind::border)
    grid.walls[grid.id(face)] = {facet.face, metal};
  if (metal && in_face && grid.rim_faces.contains(grid.id(face))) return;
  if (facet.sheet != nullptr) sheets[grid.id(face)] = &facet;
  if (!metal) return;
  for (const GridItem& edge : edges_around(face)) {
    if (facet.sheet == nullptr) grid.shorten(edge, 0);
    if (facet.sheet != nullptr) grid.sheet_edges.insert(grid.id(edge));
  }
}

void load_sheets(const RayCaster& caster, const SheetFaces& sheets, Grid& grid) {
  std::unordered_map<int, int> walls;
  for (const auto& entry : sheets) {
    for (const GridItem& edge : edges_around(grid.item(entry.first))) ++walls[grid.id(edge)];
  }
  for (const auto& [id, facet] : sheets) {
    const GridItem face = grid.item(id);
    const std::map<int, double> shares = admittance_shares(caster, grid, face, *facet);
    // A staircase has more area than its surface: a current along it would lose more, and a field along it
    // drive more.
    const double stairs = facet->normal().lpNorm<1>(),
                 scale = facet->sheet->scale * (facet->sheet->conductor ? stairs : 1 / stairs);
    const double height = grid.mean_width(face.axis, face.node[face.axis]);
    for (const GridItem& edge : edges_around(face)) {
      const int across = 3 - face.axis - edge.axis;
      const double length = grid.width(edge.axis, edge.node[edge.axis]),
                   band = grid.width(across, face.node[across]) / 2;
      if (grid.free_length(edge) == 0) continue;
      const Index3 beyond = face_beyond(face, edge).node;
      const bool is_beside_cut_face =
          beyond[across] >= 0 && grid.rim_faces.contains(grid.id({beyond, face.axis}));
      if (is_beside_cut_face && facet->sheet->conductor) continue;  // `load_rims` loads it.
      const bool on_rim = facet->sheet->crowding && walls[grid.id(edge)] == 1 && grid.medium_of(beyond) != 0;
      const double crowding = on_rim ? facet->sheet->crowding(band, height) : 1;
      const double weight =
          scale * band * grid.free_area(face) / (length * square(grid.free_length(edge)) * crowding);
      for (const auto& [admittance, share] : shares) grid.load(edge, true, {admittance, share * weight});
    }
  }
}

void cut_cells(const RayCaster& caster, Conformal treatment,
               const std::unordered_map<int, const Sheet*>& lossy, Grid& grid, SheetFaces& sheets) {
  std::vector<int> ids(grid.cut_cells.begin(), grid.cut_cells.end());
  std::ranges::sort(ids);
  std::vector<CutCell> cuts(ids.size());
  parallel_for(count_of(ids), [&](int i) {
    cuts[i].cell = grid.node_of(ids[i]);
    measure_edges(caster, grid, cuts[i]);
    for (int face = 0; face < 6; ++face) measure_face(caster, grid, face, cuts[i]);
  });
  for (const CutCell& cut : cuts) {
    if (grid.medium_of(cut.cell) == 0) grid.set_medium(cut.cell, cut.medium + 1);
    for (const GridItem& edge : edges_of(cut.cell)) {
      const FreePart& part = cut.edges[place_of(cut.cell, edge)];
      const double free = part.in_wall ? 0 : part.total;
      grid.shorten(edge, free < least_free_length ? 0 : free > 1 - 1e-5 ? 1 : free);
    }
    for (int k = 0; k < 6; ++k) {
      const GridItem face = faces_of(cut.cell)[k];
      if (cut.walls[k] != nullptr) add_wall(*cut.walls[k], face, grid, sheets);
      if (treatment == Conformal::area && cut.areas[k] < std::min(1 - 1e-5, grid.free_area(face)))
        grid.set_free_area(face, std::max(cut.areas[k], 1e-9));
    }
  }
  for (const CutCell& cut : cuts) {
    if (const auto wall = lossy.find(grid.node_id(cut.cell)); wall != lossy.end())
      load_wall(cut, wall->second->impedance, grid);
  }
}

void enlarge_small_faces(Grid& grid) {
  std::vector<int> ids;
  for (const auto& entry : grid.reduced_faces()) ids.push_back(entry.first);
  std::ranges::sort(ids);
  for (const int id : ids) {
    const GridItem face = grid.item(id);
    const double needed = needed_area(grid, face),
                 lack = (needed - grid.free_area(face)) * whole_area(grid, face);
    if (needed == 0) grid.set_free_area(face, 1);  // Within metal nothing stirs it.
    if (lack <= 0) continue;
    std::vector<std::pair<GridItem, double>> lenders;
    double all_spare = 0;
    const auto rim = edges_around(face);
    for (int k = 0; k < 4; ++k) {
      const GridItem other{face.node + (k == 1 || k == 2 ? 1 : -1) * unit_step(3 - face.axis - rim[k].axis),
                           face.axis};
      if (grid.free_length(rim[k]) == 0 ||
          (grid.medium_of(other.node) == 0 && grid.medium_of(other.node - unit_step(face.axis)) == 0))
        continue;
      all_spare += lenders
                       .emplace_back(other, std::max(grid.free_area(other) - needed_area(grid, other), 0.0) *
                                                whole_area(grid, other))
                       .second;
    }
    for (const auto& [other, spare] : lenders) {
      if (spare > 0)
        grid.set_free_area(other, std::max(grid.free_area(other) - std::min(lack / all_spare, 1.0) * spare /
                                                                       whole_area(grid, other),
                                           1e-9));
    }
    grid.set_free_area(face, needed);
  }
}

}  // namespace barywave
