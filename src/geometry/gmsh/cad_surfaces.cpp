#include "geometry/gmsh/cad_surfaces.hpp"

#include <gmsh.h>

#include <map>

#include "core/disjoint_sets.hpp"

namespace barywave {
namespace {

/// Facets are parallel if the sine of the angle between their normals is under this.
constexpr double parallel_facet_tolerance = 1e-4;

/// The longest move of a node onto its surface, as a fraction of a facet's size. The cells' shape functions
/// have put the node very near already, so a longer move means that the projection failed.
constexpr double longest_snap = 0.1;

/// Surfaces that meet at less than this angle, in radians, are tangent.
constexpr double tangent_angle = 2 * pi / 180;

/// The unit normal of a surface at the middle of one of its curves.
Vec3 normal_along(int curve, int surface) {
  std::vector<double> low, high, uv, normal;
  gmsh::model::getParametrizationBounds(1, curve, low, high);
  gmsh::model::reparametrizeOnSurface(1, curve, {(low[0] + high[0]) / 2}, surface, uv);
  gmsh::model::getNormal(surface, uv, normal);
  return normal.size() == 3 ? Vec3(normal.data()).normalized() : Vec3::Zero();
}

}  // namespace

void mark_flat_patches(Elements& elements) {
  struct Flatness {
    Vec3 first_normal;
    bool flat;
  };
  std::map<int, Flatness> patches;
  for (const int facet : elements.facets.ids()) {
    const auto at = [&](int k) { return elements.points[elements.facets[facet][k]]; };
    const Vec3 normal = (at(1) - at(0)).cross(at(2) - at(0)).normalized();
    const int id = elements.facet_patches[facet].id;
    Flatness& patch = patches.try_emplace(id, Flatness{normal, true}).first->second;
    patch.flat = patch.flat && patch.first_normal.cross(normal).norm() < parallel_facet_tolerance;
  }
  for (SurfacePatch& patch : elements.facet_patches) patch.flat = patches.at(patch.id).flat;
}

void snap_to_cad(Elements& elements, Node first_new, double metres) {
  // For each curved surface, its new nodes and the size of a facet at each.
  std::map<int, std::map<Node, double>> new_nodes;
  for (const int facet : elements.facets.ids()) {
    if (elements.facet_patches[facet].flat) continue;
    const auto nodes = elements.facets[facet];
    const auto side_length = [&](int k) {
      return (elements.points[nodes[k + 1]] - elements.points[nodes[k]]).norm();
    };
    for (const Node node : nodes) {
      if (node >= first_new)
        new_nodes[elements.facet_patches[facet].id][node] = std::min(side_length(0), side_length(1));
    }
  }
  for (const auto& [surface, nodes] : new_nodes) {
    std::vector<double> from, to, unused;
    for (const auto& entry : nodes) {
      for (const double x : elements.points[entry.first]) from.push_back(x / metres);
    }
    gmsh::model::getClosestPoint(2, surface, from, to, unused);
    if (to.size() != from.size()) continue;
    std::size_t at = 0;
    for (const auto& [node, size] : nodes) {
      const Vec3 target = metres * Vec3(&to[at]);
      at += 3;
      if ((target - elements.points[node]).norm() < longest_snap * size) elements.points[node] = target;
    }
  }
}

void join_tangent_patches(Elements& elements, const std::map<int, double>& smooth_angles) {
  std::map<int, int> numbers;  // consecutive ones, by the surfaces' tags
  for (const SurfacePatch& patch : elements.facet_patches) numbers.try_emplace(patch.id, count_of(numbers));
  DisjointSets smooth_sets(count_of(numbers));
  gmsh::vectorpair curves;
  gmsh::model::getEntities(curves, 1);
  for (const auto& [dimension, curve] : curves) {
    std::vector<int> surfaces, ends;
    gmsh::model::getAdjacencies(dimension, curve, surfaces, ends);
    std::erase_if(surfaces, [&](int surface) { return !numbers.contains(surface); });
    for (const int a : surfaces) {
      for (const int b : surfaces) {
        if (a >= b) continue;
        const double cosine = std::abs(normal_along(curve, a).dot(normal_along(curve, b)));
        const bool are_facets = smooth_angles.contains(a) && smooth_angles.contains(b);
        if (cosine > std::cos(are_facets ? smooth_angles.at(a) : tangent_angle))
          smooth_sets.join(numbers[a], numbers[b]);
      }
    }
  }
  for (SurfacePatch& patch : elements.facet_patches) patch.id = smooth_sets.root(numbers[patch.id]);
  elements.patches_from_cad = true;
}

}  // namespace barywave
