#include "geometry/gmsh/cad_surfaces.hpp"

#include <gmsh.h>

#include <map>

#include "core/disjoint_sets.hpp"

namespace barywave {
namespace {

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
  struct Bend {
    Vec3 normal;
    bool flat;
  };
  std::map<int, Bend> bends;
  for (const int facet : elements.facets.ids()) {
    const auto at = [&](int k) { return elements.points[elements.facets[facet][k]]; };
    const Vec3 normal = (at(1) - at(0)).cross(at(2) - at(0)).normalized();
    Bend& bend = bends.try_emplace(elements.facet_patches[facet].id, Bend{normal, true}).first->second;
    bend.flat = bend.flat && bend.normal.cross(normal).norm() < 1e-4;
  }
  for (SurfacePatch& patch : elements.facet_patches) patch.flat = bends.at(patch.id).flat;
}

void snap_to_cad(Elements& elements, Node first_new, double metres) {
  // For each curved surface, its new nodes and the size of a facet at each.
  std::map<int, std::map<Node, double>> loose;
  for (const int facet : elements.facets.ids()) {
    if (elements.facet_patches[facet].flat) continue;
    const auto nodes = elements.facets[facet];
    const auto side = [&](int k) {
      return (elements.points[nodes[k + 1]] - elements.points[nodes[k]]).norm();
    };
    for (const Node node : nodes) {
      if (node >= first_new) loose[elements.facet_patches[facet].id][node] = std::min(side(0), side(1));
    }
  }
  for (const auto& [surface, nodes] : loose) {
    std::vector<double> from, to, unused;
    for (const auto& entry : nodes) {
      for (const double x : elements.points[entry.first]) from.push_back(x / metres);
    }
    gmsh::model::getClosestPoint(2, surface, from, to, unused);
    if (to.size() != from.size()) continue;
    std::size_t at = 0;
    for (const auto& [node, size] : nodes) {
      // The shape functions have put the node very near already, so a long way is a failed projection.
      const Vec3 target = metres * Vec3(&to[3 * at++]);
      if ((target - elements.points[node]).norm() < 0.1 * size) elements.points[node] = target;
    }
  }
}

void join_tangent_patches(Elements& elements) {
  std::map<int, int> numbers;
  for (const SurfacePatch& patch : elements.facet_patches) numbers.try_emplace(patch.id, count_of(numbers));
  DisjointSets smooth(count_of(numbers));
  gmsh::vectorpair curves;
  gmsh::model::getEntities(curves, 1);
  for (const auto& [dimension, curve] : curves) {
    std::vector<int> surfaces, ends;
    gmsh::model::getAdjacencies(dimension, curve, surfaces, ends);
    std::erase_if(surfaces, [&](int surface) { return !numbers.contains(surface); });
    for (const int a : surfaces) {
      for (const int b : surfaces) {
        if (a >= b) continue;
        if (std::abs(normal_along(curve, a).dot(normal_along(curve, b))) > std::cos(2 * pi / 180))
          smooth.join(numbers[a], numbers[b]);
      }
    }
  }
  for (SurfacePatch& patch : elements.facet_patches) patch.id = smooth.root(numbers[patch.id]);
  elements.patches_from_cad = true;
}

}  // namespace barywave
