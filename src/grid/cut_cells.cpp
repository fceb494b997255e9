#include "grid/cut_cells.hpp"

#include <algorithm>

#include "core/parallel.hpp"

namespace barywave {
namespace {

/// The least ratio of a face's free fraction of area to its edges' mean free fraction of length. With this,
/// no face brings the time step under 0.7 of the CFL limit.
constexpr double least_area_per_length = 0.665;

/// A ray is moved from the outline of a cell towards the centre by about this fraction of the distance, so
/// that it does not lie in the plane of a flat wall.
constexpr double inward_ray_offset = 1e-6;

/// Moves a ray that starts at the very centre of a face, as a fraction of the cell.
constexpr double central_ray_offset = 1e-9;

/// Lengths and areas that differ by less than this fraction of a cell are equal. It exceeds
/// `inward_ray_offset`.
constexpr double cut_tolerance = 1e-5;

/// The part of an edge that is outside the metal, in fractions of its length.
struct FreePart {
  double from = 1;       ///< where the first free interval starts
  double to = 0;         ///< where the last one ends
  double total = 0;      ///< the sum of the free intervals
  bool in_wall = false;  ///< the edge bounds the free part of the cell, but lies on the metal's surface
};

/// The measurements of one cut cell. Edges and faces are in the order of `edges_of` and `faces_of`.
struct CutCell {
  Index3 cell;
  int medium = -1;  ///< the domain's medium on the longest free interval of any edge
  std::array<FreePart, 12> edges{};
  std::array<double, 6> areas{};                   ///< free fractions
  std::array<const BoundaryTriangle*, 6> walls{};  ///< the flat wall or sheet in each face, if any
};

/// A point on the outline of a cell, moved slightly into it.
Vec3 moved_inward(const Vec3& point, const Box& cell) {
  return point + inward_ray_offset * (cell.center() - point).cwiseProduct(generic_direction());
}

/// Whether the ray along `across` meets curved or slanted solid metal at a point of a cell's outline.
bool is_on_curved_wall(const RayCaster& caster, const Box& cell, const Vec3& point, int across) {
  const Ray ray = caster.cast(across, moved_inward(point, cell));
  return std::ranges::any_of(ray.crossings, [&](const Ray::Crossing& crossing) {
    const BoundaryTriangle& triangle = *crossing.triangle;
    return triangle.kind == BoundaryTriangle::Kind::metal && !triangle.is_sheet() && triangle.axis() < 0 &&
           std::abs(crossing.coordinate - point[across]) < cut_tolerance * cell.sizes()[across];
  });
}

/// Whether an edge lies in a curved or slanted metal wall, as where a cylinder touches the side of the grid.
/// A ray just inside the cell would find such an edge free. The test is made at two points of the edge.
bool lies_in_curved_wall(const RayCaster& caster, const Box& cell, const Vec3& start, int axis) {
  const Vec3 first = start + 0.25 * cell.sizes()[axis] * Vec3::Unit(axis);
  const Vec3 second = start + 0.75 * cell.sizes()[axis] * Vec3::Unit(axis);
  return std::ranges::any_of(std::array{(axis + 1) % 3, (axis + 2) % 3}, [&](int across) {
    return is_on_curved_wall(caster, cell, first, across) && is_on_curved_wall(caster, cell, second, across);
  });
}

/// Finds the free part of each edge of a cut cell, and the cell's medium.
void measure_edges(const RayCaster& caster, const Grid& grid, CutCell& cut) {
  const Box box = grid.box(cut.cell);
  double longest = 0;
  for (const GridItem& edge : edges_of(cut.cell)) {
    const Vec3 start = grid.point(edge.node);
    const double length = box.sizes()[edge.axis];
    const double origin = start[edge.axis];
    FreePart& part = cut.edges[edge_number_in_cell(cut.cell, edge)];
    const Ray ray = caster.cast(edge.axis, moved_inward(start, box));
    ray.for_each_part(origin, origin + length, [&](double from, double to, int medium) {
      if (medium < 0) return;
      const double fraction = (to - from) / length;
      part.from = std::min(part.from, (from - origin) / length);
      part.to = (to - origin) / length;
      part.total += fraction;
      if (fraction > longest) {
        longest = fraction;
        cut.medium = medium;
      }
    });
    part.in_wall = part.total > 0 && lies_in_curved_wall(caster, box, start, edge.axis);
  }
}

/// The free part of a face: the polygon through the ends of its edges' free parts, counterclockwise, in
/// coordinates in which the cell is the unit cube.
std::vector<Vec3> free_polygon(const CutCell& cut, const GridItem& face) {
  const auto edges = edges_around(face);
  std::vector<Vec3> polygon;
  for (int k = 0; k < 4; ++k) {
    const FreePart& part = cut.edges[edge_number_in_cell(cut.cell, edges[k])];
    if (part.total < least_free_length) continue;
    const Vec3 start = (edges[k].node - cut.cell).cast<double>().matrix();
    const bool runs_forward = k < 2;
    const auto ends = runs_forward ? std::array{part.from, part.to} : std::array{part.to, part.from};
    for (const double fraction : ends) polygon.emplace_back(start + fraction * Vec3::Unit(edges[k].axis));
  }
  return polygon;
}

/// Finds the free area of one face of a cut cell, and the flat wall or sheet that covers that area, if any.
void measure_face(const RayCaster& caster, const Grid& grid, int number, CutCell& cut) {
  const GridItem face = faces_of(cut.cell)[number];
  const std::vector<Vec3> polygon = free_polygon(cut, face);
  if (polygon.empty()) return;
  Vec3 middle = Vec3::Zero();
  for (std::size_t k = 0; k < polygon.size(); ++k) {
    cut.areas[number] += polygon[k].cross(polygon[(k + 1) % polygon.size()])[face.axis] / 2;
    middle += polygon[k] / count_of(polygon);
  }
  middle += inward_ray_offset * (Vec3::Constant(0.5) - middle).cwiseProduct(generic_direction()) +
            central_ray_offset * generic_direction();
  const Ray ray = caster.cast(face.axis, grid.point(cut.cell) + middle.cwiseProduct(grid.widths(cut.cell)));
  const double plane = grid.point(face.node)[face.axis];
  for (const auto& [coordinate, triangle] : ray.crossings) {
    const bool is_wall_or_sheet =
        triangle->kind != BoundaryTriangle::Kind::interior || triangle->sheet != nullptr;
    if (coordinate == plane && is_wall_or_sheet && triangle->axis() == face.axis)
      cut.walls[number] = triangle;
  }
}

/// The free fraction of an edge, rounded to 0 or 1 where it is close to either.
double rounded_free_length(const FreePart& part) {
  if (part.in_wall || part.total < least_free_length) return 0;
  return part.total > 1 - cut_tolerance ? 1 : part.total;
}

/// Writes the measurements of one cut cell into the grid.
void apply_cut(const CutCell& cut, Conformal treatment, Grid& grid, SheetFaces& sheet_faces) {
  if (grid.medium_of(cut.cell) == 0) grid.set_medium(cut.cell, cut.medium + 1);
  for (const GridItem& edge : edges_of(cut.cell))
    grid.shorten(edge, rounded_free_length(cut.edges[edge_number_in_cell(cut.cell, edge)]));
  for (int k = 0; k < 6; ++k) {
    const GridItem face = faces_of(cut.cell)[k];
    if (cut.walls[k] != nullptr) add_wall(*cut.walls[k], face, grid, sheet_faces);
    if (treatment == Conformal::area && cut.areas[k] < std::min(1 - cut_tolerance, grid.free_area(face)))
      grid.set_free_area(face, std::max(cut.areas[k], least_free_area));
  }
}

/// The area of the metal's surface in a cut cell, in square metres. That surface and the free parts of the
/// faces enclose a volume, so their vector areas sum to zero.
double wall_area(const CutCell& cut, const Vec3& widths) {
  Vec3 vector_area;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const auto k = static_cast<Eigen::Index>(axis);
    vector_area[k] = (cut.areas[2 * axis + 1] - cut.areas[2 * axis]) * widths.prod() / widths[k];
  }
  return vector_area.norm();
}

/// Adds the surface impedance of a lossy wall to the faces of a cut cell. The loss is the wall's area times
/// its resistance times H squared. Each component of H is h / (dual length) on two opposite faces, which
/// share its loss in proportion to their free areas.
void add_wall_impedance(const CutCell& cut, int impedance, Grid& grid) {
  const double area = wall_area(cut, grid.widths(cut.cell));
  for (int k = 0; k < 6; ++k) {
    if (cut.areas[k] <= 0) continue;
    const GridItem face = faces_of(cut.cell)[k];
    double dual_length = 0;
    for (const Index3& cell : cells_beside(face)) {
      if (grid.medium_of(cell) != 0) dual_length += grid.widths(cell)[face.axis] / 2;
    }
    if (dual_length == 0) continue;
    const int opposite = k % 2 == 0 ? k + 1 : k - 1;
    const double weight = area * cut.areas[k] / (cut.areas[k] + cut.areas[opposite]) / square(dual_length);
    grid.add_face_loading(face, {impedance, weight});
  }
}

/// The area of a face including any metal, in square metres.
double whole_area(const Grid& grid, const GridItem& face) {
  const int u = (face.axis + 1) % 3;
  const int v = (face.axis + 2) % 3;
  return grid.width(u, face.node[u]) * grid.width(v, face.node[v]);
}

/// The free fraction of area that a face needs to keep the time step. Each edge is weighted by the inverse
/// square of the face's width across it, which is in proportion to the square of its own length.
double needed_area(const Grid& grid, const GridItem& face) {
  double weighted_lengths = 0;
  double weights = 0;
  for (const GridItem& edge : edges_around(face)) {
    const double weight = square(grid.width(edge.axis, edge.node[edge.axis]));
    weighted_lengths += weight * grid.free_length(edge);
    weights += weight;
  }
  return least_area_per_length * weighted_lengths / weights;
}

/// Takes `deficit` square metres from the neighbours that share a free edge with a face, in proportion to the
/// area that each can spare. If they cannot spare that much, it takes all that they can.
void take_area_from_neighbours(const GridItem& face, double deficit, Grid& grid) {
  std::vector<std::pair<GridItem, double>> spare_areas;
  double total_spare = 0;
  for (const GridItem& edge : edges_around(face)) {
    const GridItem neighbour = face_beyond(face, edge);
    const auto [above, below] = cells_beside(neighbour);
    const bool is_outside = grid.medium_of(above) == 0 && grid.medium_of(below) == 0;
    if (grid.free_length(edge) == 0 || is_outside) continue;
    const double spare_fraction = std::max(grid.free_area(neighbour) - needed_area(grid, neighbour), 0.0);
    const double spare = spare_fraction * whole_area(grid, neighbour);
    spare_areas.emplace_back(neighbour, spare);
    total_spare += spare;
  }
  for (const auto& [neighbour, spare] : spare_areas) {
    if (spare <= 0) continue;
    const double taken = std::min(deficit / total_spare, 1.0) * spare / whole_area(grid, neighbour);
    grid.set_free_area(neighbour, std::max(grid.free_area(neighbour) - taken, least_free_area));
  }
}

}  // namespace

void apply_cut_cells(const RayCaster& caster, Conformal treatment, const LossyWalls& lossy_walls, Grid& grid,
                     SheetFaces& sheet_faces) {
  std::vector<int> ids(grid.cut_cells.begin(), grid.cut_cells.end());
  std::ranges::sort(ids);
  std::vector<CutCell> cuts(ids.size());
  parallel_for(count_of(ids), [&](int i) {
    cuts[i].cell = grid.node_of(ids[i]);
    measure_edges(caster, grid, cuts[i]);
    for (int face = 0; face < 6; ++face) measure_face(caster, grid, face, cuts[i]);
  });
  for (const CutCell& cut : cuts) apply_cut(cut, treatment, grid, sheet_faces);
  // The impedances come last, because they depend on the media of the neighbouring cut cells.
  for (const CutCell& cut : cuts) {
    const auto wall = lossy_walls.find(grid.node_id(cut.cell));
    if (wall != lossy_walls.end()) add_wall_impedance(cut, wall->second->impedance, grid);
  }
}

void enlarge_small_faces(Grid& grid) {
  std::vector<int> ids;
  for (const auto& entry : grid.reduced_faces()) ids.push_back(entry.first);
  std::ranges::sort(ids);
  for (const int id : ids) {
    const GridItem face = grid.item(id);
    const double needed = needed_area(grid, face);
    const double deficit = (needed - grid.free_area(face)) * whole_area(grid, face);
    // If all its edges are metal, its flux stays zero, and its area must not limit the time step.
    if (needed == 0) grid.set_free_area(face, 1);
    if (deficit <= 0) continue;
    take_area_from_neighbours(face, deficit, grid);
    grid.set_free_area(face, needed);
  }
}

}  // namespace barywave
