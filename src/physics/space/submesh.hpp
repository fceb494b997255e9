// A small part of a mesh or a grid, in one form for all engines. Ports and probes solve their local static
// problems on it.
#pragma once

#include "core/vectors.hpp"
#include "hodge/blocks.hpp"

namespace barywave {

/// Some of the nodes, edges and faces of a mesh or a grid, numbered again from zero.
struct Submesh {
  /// An edge.
  struct Link {
    int id;    ///< the engine's index of the edge
    int from;  ///< an index into `points`
    int to;
    bool metal;
    double permittance;  ///< its capacitance in farads: about eps * dual area / length
  };
  /// A face.
  struct Loop {
    int id;  ///< the engine's index of the face
    Vec3 centre;
    double reluctance;              ///< in 1/H: about nu * dual length / area
    Vec3 dual_edge = Vec3::Zero();  ///< the part of its dual edge that lies in the submesh's cells
  };

  std::vector<Vec3> points;  ///< in metres
  std::vector<Link> edges;
  std::vector<Loop> faces;
  Adjacency<int, Signed<int>> face_edges;  ///< the edges around each face, signed by their direction

  /// The discrete curl: for each face, the signed sum of the values on its edges.
  Vector circulation(const Vector& on_edges) const;

  /// The same as a matrix, of the shape (faces, edges).
  Sparse curl() const;

  /// The matrix that gives each edge the potential at its start less that at its end.
  Sparse differences() const;
};

/// For each node, the number of its conductor, from 0; or -1 if it is not on metal. A conductor is a set of
/// metal edges that are connected within the submesh.
std::vector<int> conductors_of(const Submesh& submesh);

/// The node nearest to a point, among those for which `allowed(node)` holds; -1 where there is none.
template <class Allowed>
int nearest_node(const Submesh& submesh, const Vec3& point, const Allowed& allowed) {
  int best = -1;
  for (int node = 0; node < count_of(submesh.points); ++node) {
    if (!allowed(node)) continue;
    const double distance = (submesh.points[node] - point).norm();
    if (best < 0 || distance < (submesh.points[best] - point).norm()) best = node;
  }
  return best;
}

/// Dirichlet data for `minimise_energy`, with `size` entries: 1 V on the nodes of the conductor `signal`, 0
/// on those of the other conductors, and unknown elsewhere.
Vector unit_potential_on(int signal, const std::vector<int>& conductors, Eigen::Index size);

}  // namespace barywave
