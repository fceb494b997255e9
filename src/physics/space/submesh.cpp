#include "physics/space/submesh.hpp"

#include <map>

#include "core/disjoint_sets.hpp"
#include "hodge/statics.hpp"

namespace barywave {

Vector Submesh::circulation(const Vector& on_edges) const { return curl() * on_edges; }

Sparse Submesh::curl() const {
  Triplets entries;
  for (const int face : face_edges.ids()) {
    for (const Signed<int> edge : face_edges[face]) entries.emplace_back(face, edge.id(), edge.sign());
  }
  return sparse_from(count_of(faces), count_of(edges), entries);
}

Sparse Submesh::differences() const {
  Triplets entries;
  for (int edge = 0; edge < count_of(edges); ++edge)
    entries.insert(entries.end(), {{edge, edges[edge].from, 1}, {edge, edges[edge].to, -1}});
  return sparse_from(count_of(edges), count_of(points), entries);
}

std::vector<int> conductors_of(const Submesh& submesh) {
  DisjointSets joined(count_of(submesh.points));
  for (const Submesh::Link& edge : submesh.edges) {
    if (edge.metal) joined.join(edge.from, edge.to);
  }
  std::vector<int> conductors(submesh.points.size(), -1);
  std::map<int, int> numbers;
  for (const Submesh::Link& edge : submesh.edges) {
    if (!edge.metal) continue;
    const int number = numbers.try_emplace(joined.root(edge.from), count_of(numbers)).first->second;
    conductors[edge.from] = number;
    conductors[edge.to] = number;
  }
  return conductors;
}

Vector unit_potential_on(int signal, const std::vector<int>& conductors, Eigen::Index size) {
  Vector given = all_unknown(size);
  for (int node = 0; node < count_of(conductors); ++node) {
    if (conductors[node] >= 0) given[node] = conductors[node] == signal ? 1 : 0;
  }
  return given;
}

}  // namespace barywave
