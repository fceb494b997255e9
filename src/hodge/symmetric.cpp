#include "hodge/symmetric.hpp"

#include "core/parallel.hpp"
#include "hodge/split_points.hpp"

namespace barywave {
namespace {

/// The nodes of the rough cells, and a ring around them that gives their split points room.
Table<Node, bool> nodes_near(const Mesh& mesh, const Table<Cell, bool>& rough) {
  Table<Node, bool> inner(mesh.points.size(), false);
  for (const Cell cell : mesh.cells()) {
    if (!rough[cell]) continue;
    for (const Node node : mesh.cell_nodes[cell]) inner[node] = true;
  }
  Table<Node, bool> near = inner;
  for (const auto& [a, b] : mesh.edge_nodes) {
    if (inner[a] || inner[b]) near[a] = near[b] = true;
  }
  return near;
}

Blocks cell_blocks(const Domain& domain, const Dual& dual, const Table<Cell, bool>& rough) {
  std::vector<int> sizes;
  for (const Cell cell : domain.mesh.cells()) sizes.push_back(count_of(domain.mesh.cell_faces[cell]));
  Blocks blocks(sizes);
  parallel_for<Cell>(count_of(sizes), [&](Cell cell) {
    const LocalForm form = cell_form(domain, dual, cell, rough[cell]);
    blocks.set(to_int(cell), form.members, consistent_matrix(form));
  });
  return blocks;
}

Blocks node_blocks(const Domain& domain, const Dual& dual, const Table<Node, bool>& active,
                   const Table<Edge, Vec3>& shifts) {
  std::vector<int> sizes(domain.mesh.points.size(), 0);
  for (const Edge edge : domain.mesh.edges()) {
    for (const Node node : domain.mesh.edge_nodes[edge])
      sizes[to_int(node)] += domain.metal_edges[edge] ? 0 : 1;
  }
  Blocks blocks(sizes);
  parallel_for<Node>(count_of(sizes), [&](Node node) {
    LocalForm form = node_form(domain, dual, node, active[node]);
    for (int i = 0; i < count_of(form.along); ++i)
      form.given.row(i) += shifts[Edge{form.members[i]}].transpose() * form.along[i];
    blocks.set(to_int(node), form.members, consistent_matrix(form));
  });
  return blocks;
}

/// Where all the media at a node relax at one rate, G is that rate times A, and so as exact as A is.
Matrix conductance_of(const Domain& domain, const Dual& dual, const Blocks& nodes, Node node) {
  const auto cells = domain.mesh.node_cells[node];
  const double rate = domain.medium(cells[0]).sigma.trace() / domain.medium(cells[0]).eps.trace();
  const auto at_rate = [&](Cell cell) {
    return domain.medium(cell).sigma.isApprox(rate * domain.medium(cell).eps);
  };
  if (std::ranges::all_of(cells, at_rate)) return rate * nodes.matrix(to_int(node));
  return node_energy(domain, dual, node, free_edges(domain, node), &Medium::sigma);
}

}  // namespace

SymmetricOperators symmetric_operators(const Domain& domain, double skew_tolerance) {
  const Mesh& mesh = domain.mesh;
  Table<Cell, bool> rough;
  for (const Cell cell : mesh.cells()) rough.add(!has_exact_corners(mesh, cell));
  const Table<Node, bool> active = nodes_near(mesh, rough);

  Dual moved;
  Table<Edge, Vec3> shifts;
  const bool any_rough = std::ranges::count(rough, true) > 0;
  if (any_rough) {
    moved = domain.dual;
    if (domain.open_faces.empty()) centre_tapered_cells(mesh, rough, moved);
    move_face_points(domain, rough, skew_tolerance, moved);
    shifts = edge_shifts(domain, moved, active, skew_tolerance);
  }
  const Dual& dual = any_rough ? moved : domain.dual;

  SymmetricOperators operators;
  operators.cells = cell_blocks(domain, dual, rough);
  operators.nodes = node_blocks(domain, dual, active, shifts);
  for (const Cell cell : mesh.cells()) {
    operators.magnetic_rates.add(domain.medium(cell).magnetic_rate);
    if (domain.medium(cell).sigma.isZero(0)) continue;
    for (const Node node : mesh.cell_nodes[cell]) {
      if (!operators.conductance.contains(node))
        operators.conductance[node] = conductance_of(domain, dual, operators.nodes, node);
    }
  }
  return operators;
}

Sparse curl_matrix(const Mesh& mesh) {
  Triplets entries;
  for (const Face face : mesh.faces()) {
    for (const Signed<Edge> edge : mesh.face_edges[face])
      entries.emplace_back(to_int(face), to_int(edge.id()), edge.sign());
  }
  return sparse_from(count_of(mesh.face_cells), count_of(mesh.edge_nodes), entries);
}

}  // namespace barywave
