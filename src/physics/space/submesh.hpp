#pragma once

#include "core/vectors.hpp"
#include "hodge/blocks.hpp"

namespace barywave {

/// Some of the nodes, edges and faces of a mesh or a grid, numbered from zero. An `id` is the engine's index.
struct Submesh {
  struct Link {
    int id;
    int from, to;
    bool metal;
    double permittance;  ///< about eps * dual area / length
  };
  struct Loop {
    int id;
    Vec3 centre;
    double reluctance;  ///< about nu * dual length / area
    Vec3 dual_edge = Vec3::Zero();
  };

  std::vector<Vec3> points;
  std::vector<Link> edges;
  std::vector<Loop> faces;
  Adjacency<int, Signed<int>> face_edges;

  /// C v: the sum around each face of a value on the edges.
  Vector circulation(const Vector& on_edges) const;
};

/// For each node, the number from 0 of the metal that is connected within the piece, or -1 off the metal.
std::vector<int> conductors_of(const Submesh& submesh);

/// The node nearest to a point, among those for which `allowed(node)` holds; -1 where there is none.
template <class Allowed>
int nearest_node(const Submesh& submesh, const Vec3& point, const Allowed& allowed) {
  int best = -1;
  for (int node = 0; node < count_of(submesh.points); ++node) {
    if (allowed(node) &&
        (best < 0 || (submesh.points[node] - point).norm() < (submesh.points[best] - point).norm()))
      best = node;
  }
  return best;
}

/// For `minimise_energy`: 1 on one conductor, 0 on the others, unknown on the rest of `size` entries.
Vector unit_potential_on(int signal, const std::vector<int>& conductors, Eigen::Index size);

}  // namespace barywave
