#include "grid/ray_caster.hpp"

#include <algorithm>

namespace barywave {
namespace {

/// Bounds the memory of the bins.
constexpr int most_bins_per_side = 1000;

/// A triangle whose normal has a smaller component than this along a ray is parallel to the ray.
constexpr double parallel_cosine = 1e-12;

/// Replaces an area of exactly zero, so that a point on an edge belongs to just one of the edge's triangles.
constexpr double tie_breaking_area = 1e-300;

/// The centre of a cell is moved by about this fraction of the cell, in a direction that is unrelated to the
/// model, so that it does not lie exactly on a surface.
constexpr double cell_centre_offset = 1e-7;

/// Twice the signed area of the triangle (a, b, p), projected on the plane of the axes u and v. The ends a
/// and b are put in a fixed order first. The two triangles at an edge then get the same number with opposite
/// signs, rounding included, and no ray can slip between them.
double projected_area(const Vec3& a, const Vec3& b, const Vec3& p, int u, int v) {
  if (std::pair(b[u], b[v]) < std::pair(a[u], a[v])) {
    const double reversed = (a[u] - b[u]) * (p[v] - b[v]) - (a[v] - b[v]) * (p[u] - b[u]);
    return reversed == 0 ? -tie_breaking_area : -reversed;
  }
  const double area = (b[u] - a[u]) * (p[v] - a[v]) - (b[v] - a[v]) * (p[u] - a[u]);
  return area == 0 ? tie_breaking_area : area;
}

/// Fills `ray.media` by following the sorted crossings from the outside. Where several crossings coincide,
/// the next one is that whose triangle borders on the current medium.
void trace_media(Ray& ray) {
  ray.media = {-1};
  for (auto crossing = ray.crossings.begin(); crossing != ray.crossings.end(); ++crossing) {
    const int current = ray.media.back();
    const auto leaves_current_medium = [&](const Ray::Crossing& other) {
      return other.coordinate == crossing->coordinate &&
             std::ranges::count(other.triangle->media, current) > 0;
    };
    const auto next = std::find_if(crossing, ray.crossings.end(), leaves_current_medium);
    if (next != ray.crossings.end()) std::iter_swap(crossing, next);
    const auto [one, other] = crossing->triangle->media;
    ray.media.push_back(current == one ? other : one);
  }
}

}  // namespace

RayCaster::RayCaster(std::vector<BoundaryTriangle> triangles)
    : triangles_(std::move(triangles)),
      bins_per_side_(
          std::clamp(static_cast<int>(std::sqrt(count_of(triangles_)) / 2), 1, most_bins_per_side)) {
  for (const BoundaryTriangle& triangle : triangles_) bounds_.extend(triangle.bounds());
  for (int axis = 0; axis < 3; ++axis) {
    const int u = (axis + 1) % 3;
    const int v = (axis + 2) % 3;
    triangles_by_bin_[axis] = group_by<int, int>(bins_per_side_ * bins_per_side_, [&](const auto& emit) {
      for (int k = 0; k < count_of(triangles_); ++k) {
        if (std::abs(triangles_[k].normal()[axis]) < parallel_cosine) continue;
        const Box box = triangles_[k].bounds();
        const Index3 first(bin_along(u, box.min()[u]), bin_along(v, box.min()[v]), 0);
        const Index3 last(bin_along(u, box.max()[u]), bin_along(v, box.max()[v]), 0);
        for_each_grid_index(first, last,
                            [&](const Index3& bin) { emit(bin[0] + bins_per_side_ * bin[1], k); });
      }
    });
  }
}

int RayCaster::bin_along(int axis, double coordinate) const {
  const double position = bins_per_side_ * (coordinate - bounds_.min()[axis]) / bounds_.sizes()[axis];
  return std::clamp(static_cast<int>(position), 0, bins_per_side_ - 1);
}

Ray RayCaster::cast(int axis, const Vec3& through) const {
  const int u = (axis + 1) % 3;
  const int v = (axis + 2) % 3;
  const int bin = bin_along(u, through[u]) + bins_per_side_ * bin_along(v, through[v]);
  Ray ray;
  for (const int k : triangles_by_bin_[axis][bin]) {
    const auto& [a, b, c] = triangles_[k].corners;
    // Barycentric coordinates, not yet normalised. The ray misses the triangle if their signs differ.
    const Vec3 weights(projected_area(b, c, through, u, v), projected_area(c, a, through, u, v),
                       projected_area(a, b, through, u, v));
    if (weights.minCoeff() < 0 && weights.maxCoeff() > 0) continue;
    const double rise = (weights[1] * (b[axis] - a[axis]) + weights[2] * (c[axis] - a[axis])) / weights.sum();
    ray.crossings.push_back({a[axis] + rise, &triangles_[k]});
  }
  std::ranges::sort(ray.crossings, {}, &Ray::Crossing::coordinate);
  trace_media(ray);
  return ray;
}

void cast_through_cell_rows(const RayCaster& caster, const Grid& grid, int axis,
                            const std::function<void(const Index3& first_cell, const Ray& ray)>& visit) {
  Index3 last = grid.cells() - 1;
  last[axis] = 0;
  for_each_grid_index(Index3::Zero(), last, [&](const Index3& cell) {
    const Vec3 offset = cell_centre_offset * generic_direction().cwiseProduct(grid.widths(cell));
    visit(cell, caster.cast(axis, grid.box(cell).center() + offset));
  });
}

int first_cell_beyond(const Grid& grid, int axis, double coordinate) {
  const int cell = grid.cell_along(axis, coordinate);
  const double fraction = 0.5 + cell_centre_offset * generic_direction()[axis];
  const double centre = grid.lines()[axis][cell] + fraction * grid.width(axis, cell);
  return coordinate >= centre ? cell + 1 : cell;
}

}  // namespace barywave
