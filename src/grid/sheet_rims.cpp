#include "grid/sheet_rims.hpp"

#include <algorithm>

#include "core/distance.hpp"
#include "core/parallel.hpp"

namespace barywave {
namespace {

/// How far from a rim its singular field is allowed for, in lengths of a cell's longest side. Going further
/// moves the effective rim by less than a hundredth of a cell.
constexpr double singular_reach = 1.5;

/// Bounds the work where cells are very slender.
constexpr int most_cells_in_reach = 10;

/// The metal is widened by this fraction of the smallest cell, so that an edge on a rim is always on the
/// metal.
constexpr double rim_tolerance = 1e-4;

/// A sampling ray is moved towards the centre of its face by about this fraction of the distance, and by the
/// second fraction of the face in any case.
constexpr double sample_inward_offset = 1e-6;
constexpr double sample_fixed_offset = 1e-8;

/// A straight piece of the free boundary of a flat sheet.
struct RimSegment {
  Vec3 from;
  Vec3 to;
  int axis;      ///< the sheet's normal
  Face face;     ///< the face of the mesh that it bounds
  bool on_line;  ///< whether it runs along a line of the grid

  double distance(const Vec3& point) const { return distance_to_segment(point, from, to); }
};

bool is_line(const Grid& grid, int axis, double coordinate) {
  return std::ranges::binary_search(grid.lines()[axis], coordinate);
}

/// Takes all the wall triangles that meet at an edge. Returns the metal one if the edge is its free rim, and
/// null otherwise. A magnetic wall in the
/// same plane is a plane of symmetry, and leaves the rim free.
const BoundaryTriangle* owner_of_rim(const std::vector<const BoundaryTriangle*>& walls) {
  if (std::ranges::count(walls, BoundaryTriangle::Kind::metal, &BoundaryTriangle::kind) != 1) return nullptr;
  const BoundaryTriangle* metal =
      *std::ranges::find(walls, BoundaryTriangle::Kind::metal, &BoundaryTriangle::kind);
  const int axis = metal->axis();
  const bool is_flat = axis >= 0 && std::ranges::all_of(walls, [&](const BoundaryTriangle* wall) {
                         return wall->axis() == axis;
                       });
  const bool is_free_rim = is_flat && (metal->is_sheet() || walls.size() > 1);
  return is_free_rim ? metal : nullptr;
}

/// The rims of all flat sheets that lie in a plane of the grid.
std::vector<RimSegment> rim_segments(const std::vector<BoundaryTriangle>& triangles, const Grid& grid) {
  std::map<std::pair<Triple, Triple>, std::vector<const BoundaryTriangle*>> walls_at;
  for (const BoundaryTriangle& triangle : triangles) {
    if (triangle.kind == BoundaryTriangle::Kind::interior) continue;
    for (int k = 0; k < 3; ++k) {
      const Triple a = to_array(triangle.corners[k]);
      const Triple b = to_array(triangle.corners[(k + 1) % 3]);
      if (a != b) walls_at[{std::min(a, b), std::max(a, b)}].push_back(&triangle);
    }
  }
  std::vector<RimSegment> segments;
  for (const auto& [ends, walls] : walls_at) {
    const BoundaryTriangle* owner = owner_of_rim(walls);
    if (owner == nullptr) continue;
    RimSegment segment{to_vec(ends.first), to_vec(ends.second), owner->axis(), owner->face, false};
    if (!is_line(grid, segment.axis, segment.from[segment.axis])) continue;
    for (const int across : {(segment.axis + 1) % 3, (segment.axis + 2) % 3}) {
      if (segment.from[across] == segment.to[across] && is_line(grid, across, segment.from[across]))
        segment.on_line = true;
    }
    segments.push_back(segment);
  }
  return segments;
}

/// The longest side of the cells on the two sides of a face.
double size_around(const Grid& grid, const GridItem& face) {
  double size = 0;
  for (const Index3& cell : cells_beside(face)) {
    if (grid.has_cell(cell)) size = std::max(size, grid.widths(cell).maxCoeff());
  }
  return size;
}

/// Calls `visit(face id)` for the faces within the singular field's reach of a segment, and their neighbours.
template <class Visit>
void for_each_face_near(const RimSegment& segment, const Grid& grid, const Visit& visit) {
  const int axis = segment.axis;
  const int level = index_of(grid.lines()[axis], segment.from[axis]);
  const Box bounds(segment.from.cwiseMin(segment.to), segment.from.cwiseMax(segment.to));
  const Index3 lowest = grid.cell_at(bounds.min());
  const Index3 highest = grid.cell_at(bounds.max());
  double size = 0;
  for (Index3 node : {lowest, highest}) {
    node[axis] = level;
    size = std::max(size, size_around(grid, {node, axis}));
  }
  const Vec3 margin = Vec3::Constant(singular_reach * size);
  Index3 first = (grid.cell_at(bounds.min() - margin).max(lowest - most_cells_in_reach) - 1).max(0);
  Index3 last =
      (grid.cell_at(bounds.max() + margin).min(highest + most_cells_in_reach) + 1).min(grid.cells() - 1);
  first[axis] = level;
  last[axis] = level;
  for_each_grid_index(first, last, [&](const Index3& node) { visit(grid.id({node, axis})); });
}

/// Samples the signed distance to the rims on one face of the grid.
class FaceSampler {
 public:
  FaceSampler(const RayCaster& caster, const Grid& grid, const GridItem& face)
      : caster_(caster),
        grid_(grid),
        face_(face),
        origin_(grid.point(face.node)),
        sizes_(grid.point(face.node + 1 - unit_step(face.axis)) - origin_) {}

  /// `segments` are the rims near the face. The metal is widened by `tolerance`.
  RimFace sample(const std::vector<const RimSegment*>& segments, double tolerance) const {
    RimFace result{face_, decltype(RimFace::distance)::Zero()};
    double nearest_off_line = infinity;
    for (int i = 0; i <= rim_steps; ++i) {
      for (int j = 0; j <= rim_steps; ++j) {
        const Vec3 at = point(i, j);
        result.distance(i, j) = infinity;
        for (const RimSegment* segment : segments) {
          const double distance = segment->distance(at);
          result.distance(i, j) = std::min(result.distance(i, j), distance);
          if (!segment->on_line) nearest_off_line = std::min(nearest_off_line, distance);
        }
      }
    }
    const bool may_be_crossed = nearest_off_line < sizes_.norm() / rim_steps;
    const bool has_metal = add_signs(may_be_crossed, result);
    result.distance -= tolerance;
    result.is_cut = has_metal && may_be_crossed && result.distance.maxCoeff() > 0;

    const Vec3 centre = origin_ + sizes_ / 2;
    const RimSegment* nearest =
        std::ranges::min(segments, {}, [&](const RimSegment* segment) { return segment->distance(centre); });
    const bool in_reach = nearest->distance(centre) < singular_reach * size_around(grid_, face_);
    result.is_singular = result.is_cut || (in_reach && !nearest->on_line);
    result.source = nearest->face;
    return result;
  }

 private:
  Vec3 point(int i, int j) const {
    const Vec3 steps = i * Vec3::Unit((face_.axis + 1) % 3) + j * Vec3::Unit((face_.axis + 2) % 3);
    return origin_ + steps.cwiseProduct(sizes_) / rim_steps;
  }

  /// The metal triangle at a point of the face, or null. The ray runs just inside the face, so that it does
  /// not lie in the plane of another wall.
  const BoundaryTriangle* metal_at(const Vec3& at) const {
    const Vec3 offset = sample_inward_offset * (origin_ + sizes_ / 2 - at) + sample_fixed_offset * sizes_;
    const Ray ray = caster_.cast(face_.axis, at + offset.cwiseProduct(generic_direction()));
    for (const auto& [level, triangle] : ray.crossings) {
      if (level == origin_[face_.axis] && triangle->kind == BoundaryTriangle::Kind::metal) return triangle;
    }
    return nullptr;
  }

  /// Makes the distance negative on the metal, and returns whether any sample is on metal. A face that no rim
  /// crosses has the sign of its centre throughout.
  bool add_signs(bool may_be_crossed, RimFace& result) const {
    if (!may_be_crossed) {
      const bool is_metal = metal_at(origin_ + sizes_ / 2) != nullptr;
      if (is_metal) result.distance *= -1;
      return is_metal;
    }
    bool has_metal = false;
    for (int i = 0; i <= rim_steps; ++i) {
      for (int j = 0; j <= rim_steps; ++j) {
        const BoundaryTriangle* metal = metal_at(point(i, j));
        if (metal == nullptr) continue;
        result.distance(i, j) *= -1;
        result.sheet = metal->sheet;
        has_metal = true;
      }
    }
    return has_metal;
  }

  const RayCaster& caster_;
  const Grid& grid_;
  GridItem face_;
  Vec3 origin_;
  Vec3 sizes_;
};

double smallest_width(const Grid& grid) {
  double smallest = infinity;
  for (int axis = 0; axis < 3; ++axis) {
    for (int cell = 0; cell < grid.cells()[axis]; ++cell)
      smallest = std::min(smallest, grid.width(axis, cell));
  }
  return smallest;
}

/// Whether any sample on the outline of a face is off the metal.
bool has_free_side(const RimFace& face) {
  for (int side = 0; side < 4; ++side) {
    for (int step = 0; step <= rim_steps; ++step) {
      if (face.along(side, step) > 0) return true;
    }
  }
  return false;
}

/// The faces near a rim that leaves the grid's lines, by id, each with all the segments near it.
std::map<int, std::vector<const RimSegment*>> segments_by_face(const std::vector<RimSegment>& segments,
                                                               const Grid& grid) {
  std::map<int, std::vector<const RimSegment*>> nearby;
  for (const RimSegment& segment : segments) {
    if (!segment.on_line) for_each_face_near(segment, grid, [&](int id) { nearby[id].push_back(&segment); });
  }
  if (nearby.empty()) return nearby;
  for (const RimSegment& segment : segments) {
    if (!segment.on_line) continue;
    for_each_face_near(segment, grid, [&](int id) {
      if (nearby.contains(id)) nearby[id].push_back(&segment);
    });
  }
  return nearby;
}

}  // namespace

double RimFace::inward(int side, int step) const {
  const int at = side == 0 || side == 3 ? step : rim_steps - step;
  return side % 2 == 0 ? distance(rim_steps / 2, at) : distance(at, rim_steps / 2);
}

double RimFace::along(int side, int step) const {
  const int at = side == 0 || side == 3 ? 0 : rim_steps;
  return side % 2 == 0 ? distance(step, at) : distance(at, step);
}

SheetRims find_sheet_rims(const RayCaster& caster, const Grid& grid) {
  const std::vector<RimSegment> segments = rim_segments(caster.triangles(), grid);
  const std::map<int, std::vector<const RimSegment*>> nearby = segments_by_face(segments, grid);
  if (nearby.empty()) return {};
  std::vector<RimFace> sampled;
  for (const auto& entry : nearby) {
    const GridItem face = grid.item(entry.first);
    if (std::ranges::any_of(cells_beside(face),
                            [&](const Index3& cell) { return grid.medium_of(cell) != 0; }))
      sampled.push_back({face, decltype(RimFace::distance)::Zero()});
  }
  const double tolerance = rim_tolerance * smallest_width(grid);
  parallel_for(count_of(sampled), [&](int i) {
    const GridItem face = sampled[i].face;
    sampled[i] = FaceSampler(caster, grid, face).sample(nearby.at(grid.id(face)), tolerance);
  });

  SheetRims rims;
  for (const RimFace& face : sampled) {
    if (grid.borders_cut_cell(face.face)) {
      if (face.is_cut) rims.near_solid_metal.push_back(face.face);
      continue;
    }
    if (face.is_cut && !has_free_side(face)) {
      rims.closed_holes.push_back(face.face);
      continue;
    }
    rims.faces.push_back(face);
  }
  return rims;
}

}  // namespace barywave
