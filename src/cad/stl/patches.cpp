#include "cad/stl/patches.hpp"

#include <algorithm>
#include <numeric>

namespace barywave {
namespace {

/// Grows a flat patch from one triangle over those that are not yet taken.
Patch grow_flat_patch(const Shell& shell, int seed, double tolerance, std::vector<bool>& is_taken) {
  Patch patch{{SurfaceKind::plane, shell.centre(seed), shell.area_vector(seed).normalized()}, {seed}};
  is_taken[seed] = true;
  const auto lies_in = [&](int t, const AnalyticSurface& plane, double allowance) {
    const auto is_near = [&](const Vec3& corner) { return std::abs(plane.distance(corner)) <= allowance; };
    const Vec3 area = shell.area_vector(t);
    return area.dot(plane.axis) > area.norm() / 2 && std::ranges::all_of(shell.corners(t), is_near);
  };
  // The plane of a few small triangles misses distant corners, so it is fitted again to take in near misses.
  constexpr double near_miss = 20;
  constexpr int most_failed_fits = 8;
  int failed_fits = 0;
  for (std::size_t k = 0; k < patch.triangles.size(); ++k) {
    for (int side = 3 * patch.triangles[k]; side < 3 * patch.triangles[k] + 3; ++side) {
      const int t = shell.twins[side] / 3;
      if (is_taken[t] || !lies_in(t, patch.surface, near_miss * tolerance)) continue;
      patch.triangles.push_back(t);
      is_taken[t] = lies_in(t, patch.surface, tolerance);
      if (!is_taken[t] && failed_fits < most_failed_fits) {
        const std::vector<Vec3> points = corner_points(shell, patch.triangles);
        AnalyticSurface plane = plane_through(points);
        if (plane.axis.dot(patch.surface.axis) < 0) plane.axis = -plane.axis;
        is_taken[t] = plane.largest_distance(points) <= tolerance / 2;
        if (is_taken[t]) patch.surface = plane;
        failed_fits += is_taken[t] ? 0 : 1;
      }
      if (!is_taken[t]) patch.triangles.pop_back();
    }
  }
  return patch;
}

}  // namespace

std::vector<Patch> flat_patches(const Shell& shell, double tolerance) {
  // Wide triangles have the most exact normals, so they go first.
  std::vector<std::pair<double, int>> seeds;
  seeds.reserve(shell.triangles.size());
  for (int t = 0; t < shell.triangle_count(); ++t)
    seeds.emplace_back(-shell.area_vector(t).norm() / shell.longest_side(t), t);
  std::ranges::sort(seeds);
  std::vector<bool> is_taken(shell.triangles.size());
  std::vector<Patch> patches;
  for (const auto& [width, seed] : seeds) {
    if (!is_taken[seed]) patches.push_back(grow_flat_patch(shell, seed, tolerance, is_taken));
  }
  return patches;
}

std::vector<int> patch_of_triangles(const Shell& shell, const std::vector<Patch>& patches) {
  std::vector<int> owners(shell.triangles.size());
  for (std::size_t k = 0; k < patches.size(); ++k) {
    for (const int t : patches[k].triangles) owners[t] = static_cast<int>(k);
  }
  return owners;
}

std::vector<Vec3> corner_points(const Shell& shell, const std::vector<int>& triangles) {
  std::vector<int> indices;
  for (const int t : triangles)
    indices.insert(indices.end(), shell.triangles[t].begin(), shell.triangles[t].end());
  std::ranges::sort(indices);
  std::vector<Vec3> points;
  for (std::size_t k = 0; k < indices.size(); ++k) {
    if (k == 0 || indices[k] != indices[k - 1]) points.push_back(shell.points[indices[k]]);
  }
  return points;
}

double patch_area(const Shell& shell, const Patch& patch) {
  double area = 0;
  for (const int t : patch.triangles) area += shell.area_vector(t).norm();
  return area;
}

double triangle_sag(const Shell& shell, int triangle, const AnalyticSurface& surface) {
  const auto [a, b, c] = shell.corners(triangle);
  return surface.largest_distance({(a + b) / 2, (b + c) / 2, (c + a) / 2, (a + b + c) / 3});
}

}  // namespace barywave
