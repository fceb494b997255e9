#include "grid/boundary_triangles.hpp"

#include <algorithm>
#include <map>

#include "mesh/conductors.hpp"

namespace barywave {
namespace {

/// Twice the area of a, b and p seen along an axis. It is the same number from both triangles at an edge, but
/// for its sign, so that no ray slips between them.
double side_of(const Vec3& a, const Vec3& b, const Vec3& p, int u, int v) {
  if (std::pair(b[u], b[v]) < std::pair(a[u], a[v])) {
    const double reversed = (a[u] - b[u]) * (p[v] - b[v]) - (a[v] - b[v]) * (p[u] - b[u]);
    return reversed == 0 ? -1e-300 : -reversed;
  }
  const double area = (b[u] - a[u]) * (p[v] - a[v]) - (b[v] - a[v]) * (p[u] - a[u]);
  return area == 0 ? 1e-300 : area;
}

}  // namespace

int BoundaryTriangle::axis(double slack) const {
  int thinnest = 0;
  return bounds().sizes().minCoeff(&thinnest) <= slack && std::abs(normal()[thinnest]) > 0.99 ? thinnest : -1;
}

std::vector<BoundaryTriangle> boundary_triangles_of(const Domain& domain) {
  const Mesh& mesh = domain.mesh;
  std::vector<BoundaryTriangle> facets;
  // The two sides of a sheet become one.
  std::map<std::vector<Node>, std::size_t> first_facets;
  for (const Face face : mesh.faces()) {
    const auto [inner, outer] = mesh.face_cells[face];
    const Sheet* sheet = domain.sheets.contains(face) ? &domain.sheets.at(face) : nullptr;
    if (outer != Cell::none && domain.medium_of[inner] == domain.medium_of[outer] && sheet == nullptr &&
        !domain.lumped_faces.contains(face))
      continue;
    const auto loop = mesh.face_nodes[face];
    std::vector<Node> key;
    for (const Node node : loop) key.push_back(original_of(mesh, node));
    std::ranges::sort(key);
    const auto [first, is_new] = first_facets.try_emplace(key, facets.size());
    for (std::size_t k = 2; k < loop.size(); ++k) {
      if (!is_new) {
        facets[first->second + k - 2].media[1] = domain.medium_of[inner];
        continue;
      }
      facets.push_back(
          {{mesh.points[loop[0]], mesh.points[loop[k - 1]], mesh.points[loop[k]]},
           {domain.medium_of[inner], outer == Cell::none ? -1 : domain.medium_of[outer]},
           outer != Cell::none        ? BoundaryTriangle::Kind::border
           : domain.metal_faces[face] ? BoundaryTriangle::Kind::metal
                                      : BoundaryTriangle::Kind::magnetic,
           face,
           mesh.patches.contains(face) && mesh.patches.at(face).id >= 0 && !mesh.patches.at(face).flat,
           sheet});
    }
  }
  return facets;
}

RayCaster::RayCaster(std::vector<BoundaryTriangle> facets)
    : facets_(std::move(facets)),
      bins_(std::clamp(static_cast<int>(std::sqrt(count_of(facets_)) / 2), 1, 1000)) {
  for (const BoundaryTriangle& facet : facets_) bounds_.extend(facet.bounds());
  for (int axis = 0; axis < 3; ++axis) {
    const int u = (axis + 1) % 3, v = (axis + 2) % 3;
    binned_[axis] = group_by<int, int>(bins_ * bins_, [&](const auto& emit) {
      for (int k = 0; k < count_of(facets_); ++k) {
        if (std::abs(facets_[k].normal()[axis]) < 1e-12) continue;
        const Box box = facets_[k].bounds();
        for_each_place({bin_along(u, box.min()[u]), bin_along(v, box.min()[v]), 0},
                       {bin_along(u, box.max()[u]), bin_along(v, box.max()[v]), 0},
                       [&](const Index3& bin) { emit(bin[0] + bins_ * bin[1], k); });
      }
    });
  }
}

int RayCaster::bin_along(int axis, double coordinate) const {
  return std::clamp(static_cast<int>(bins_ * (coordinate - bounds_.min()[axis]) / bounds_.sizes()[axis]), 0,
                    bins_ - 1);
}

Ray RayCaster::cast(int axis, const Vec3& through) const {
  const int u = (axis + 1) % 3, v = (axis + 2) % 3;
  Ray ray;
  for (const int k : binned_[axis][bin_along(u, through[u]) + bins_ * bin_along(v, through[v])]) {
    const auto& [a, b, c] = facets_[k].corners;
    const Vec3 weights(side_of(b, c, through, u, v), side_of(c, a, through, u, v),
                       side_of(a, b, through, u, v));
    if (weights.minCoeff() < 0 && weights.maxCoeff() > 0) continue;
    ray.crossings.push_back(
        {a[axis] + (weights[1] * (b[axis] - a[axis]) + weights[2] * (c[axis] - a[axis])) / weights.sum(),
         &facets_[k]});
  }
  std::ranges::sort(ray.crossings, {}, &Ray::Crossing::at);
  ray.media = {-1};
  for (auto crossing = ray.crossings.begin(); crossing != ray.crossings.end(); ++crossing) {
    // Of facets in one place, the next is one that borders on the medium that the ray is in.
    const auto borders = [&](const Ray::Crossing& other) {
      return other.at == crossing->at && std::ranges::count(other.facet->media, ray.media.back()) > 0;
    };
    if (const auto next = std::find_if(crossing, ray.crossings.end(), borders); next != ray.crossings.end())
      std::iter_swap(crossing, next);
    const auto [one, other] = crossing->facet->media;
    ray.media.push_back(ray.media.back() == one ? other : one);
  }
  return ray;
}

}  // namespace barywave
