#include "hodge/symmetric.hpp"

#include "core/parallel.hpp"
#include "hodge/split_points.hpp"
#include "hodge/surface.hpp"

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

Blocks cell_blocks(const Domain& domain, const Dual& dual, const Table<Cell, bool>& rough,
                   const Subset& wanted) {
  std::vector<int> sizes;
  for (const Cell cell : domain.mesh.cells())
    sizes.push_back(wanted.has(cell) ? count_of(domain.mesh.cell_faces[cell]) : 0);
  Blocks blocks(sizes);
  parallel_for<Cell>(count_of(sizes), [&](Cell cell) {
    if (!wanted.has(cell)) return;
    const LocalForm form = cell_form(domain, dual, cell, rough[cell]);
    blocks.set(to_int(cell), form.members, consistent_matrix(form));
  });
  return blocks;
}

Blocks node_blocks(const Domain& domain, const Dual& dual, const Table<Node, bool>& active,
                   const Table<Edge, Vec3>& shifts, const Subset& wanted) {
  std::vector<int> sizes(domain.mesh.points.size(), 0);
  for (const Edge edge : domain.mesh.edges()) {
    for (const Node node : domain.mesh.edge_nodes[edge])
      sizes[to_int(node)] += domain.metal_edges[edge] || !wanted.has(node) ? 0 : 1;
  }
  Blocks blocks(sizes);
  parallel_for<Node>(count_of(sizes), [&](Node node) {
    if (sizes[to_int(node)] == 0) return;
    LocalForm form = node_form(domain, dual, node, active[node]);
    for (int i = 0; i < count_of(form.along); ++i)
      form.given.row(i) += shifts[Edge{form.members[i]}].transpose() * form.along[i];
    blocks.set(to_int(node), form.members, consistent_matrix(form));
  });
  return blocks;
}

/// The matrix of a tensor beside A. Where it is one multiple of eps in all the media at a node, that is the
/// same multiple of A, and so as exact as A is.
Matrix matrix_of(const Domain& domain, const Dual& dual, const Blocks& nodes, Node node,
                 const TensorOf& tensor) {
  const auto cells = domain.mesh.node_cells[node];
  const double ratio = tensor(domain.medium(cells[0])).trace() / domain.medium(cells[0]).eps.trace();
  const auto alike = [&](Cell cell) {
    return tensor(domain.medium(cell)).isApprox(ratio * domain.medium(cell).eps);
  };
  if (std::ranges::all_of(cells, alike)) return ratio * nodes.matrix(to_int(node));
  return node_energy(domain, dual, node, free_edges(domain, node), tensor);
}

void add_lossy_media(const Domain& domain, const Dual& dual, SymmetricOperators& operators) {
  for (const Cell cell : domain.mesh.cells()) {
    const Medium& own = domain.medium(cell);

    for (const Node node : domain.mesh.cell_nodes[cell]) {
      if (operators.nodes.members(to_int(node)).empty()) continue;
      if (!own.sigma.isZero(0) && !operators.conductance.contains(node)) {
        operators.conductance[node] =
            matrix_of(domain, dual, operators.nodes, node, [](const Medium& m) { return m.sigma; });
      }
      if (own.dispersion < 0 || operators.loadings[node].contains(own.dispersion)) continue;
      operators.loadings[node][own.dispersion] =
          matrix_of(domain, dual, operators.nodes, node, [&](const Medium& m) -> Mat3 {
            return m.dispersion == own.dispersion ? m.dispersion_scale : Mat3::Zero();
          });
    }
  }
}

/// For each edge on the free rim of an inner sheet, what its current's crowding multiplies its impedance by.
std::unordered_map<Edge, double> rim_factors(const Domain& domain) {
  const Mesh& mesh = domain.mesh;
  std::unordered_map<Edge, double> factors;
  std::unordered_map<Edge, int> walls;
  for (const Face face : mesh.faces()) {
    const auto sheet = domain.sheets.find(face);
    if (sheet == domain.sheets.end() && !mesh.on_boundary(face)) continue;
    for (const Signed<Edge> edge : mesh.face_edges[face]) {
      ++walls[edge.id()];
      if (sheet == domain.sheets.end() || !sheet->second.crowding) continue;
      // The rim's edge carries the current as far in as its dual face reaches, which is to the centroid.
      const double band = (domain.dual.face_points[face] - mesh.middle(edge.id()))
                              .cross(mesh.vector(edge.id()).normalized())
                              .norm();
      const Vec3 across = domain.dual.cell_centres[mesh.face_cells[face][1]] -
                          domain.dual.cell_centres[mesh.face_cells[face][0]];
      factors[edge.id()] =
          sheet->second.crowding(band, std::abs(across.dot(domain.dual.face_areas[face].normalized())));
    }
  }
  std::erase_if(factors, [&](const auto& entry) { return walls[entry.first] > 1; });
  return factors;
}

void add_sheet_loadings(const Domain& domain, SymmetricOperators& operators) {
  if (domain.sheets.empty()) return;
  const std::unordered_map<Edge, double> crowding = rim_factors(domain);
  for (const Face face : domain.mesh.faces()) {
    const auto sheet = domain.sheets.find(face);
    for (int at = 0; sheet != domain.sheets.end() && at < count_of(domain.mesh.face_nodes[face]); ++at) {
      const Node node = domain.mesh.face_nodes[face][at];
      const auto members = operators.nodes.members(to_int(node));
      if (members.empty()) continue;
      const SurfaceCorner corner = surface_corner(domain.mesh, domain.dual, face, at);
      Eigen::Matrix3Xd solve = Eigen::Matrix3Xd::Zero(3, count_of(members));
      for (int k = 0; k < 2; ++k) {
        const Edge edge = corner.edges[k];
        if (!domain.metal_edges[edge])
          solve.col(index_of(members, to_int(edge))) =
              2 * corner.solve[k] / std::sqrt(crowding.contains(edge) ? crowding.at(edge) : 1);
      }
      Matrix& weight = operators.loadings[node]
                           .try_emplace(sheet->second.admittance, Matrix::Zero(solve.cols(), solve.cols()))
                           .first->second;
      weight += sheet->second.scale * corner.area * solve.transpose().lazyProduct(solve);
    }
  }
  for (const auto& [node, loadings] : operators.loadings) {
    Matrix a = operators.nodes.matrix(to_int(node));
    for (const auto& [admittance, weight] : loadings)
      a += domain.admittances[admittance].stabilising_capacitance * weight;
    const auto members = operators.nodes.members(to_int(node));
    operators.nodes.set(to_int(node), std::vector(members.begin(), members.end()), a);
  }
}

}  // namespace

SymmetricOperators symmetric_operators(const Domain& domain, double skew_tolerance, const Subset& wanted) {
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
  operators.cells = cell_blocks(domain, dual, rough, wanted);
  operators.nodes = node_blocks(domain, dual, active, shifts, wanted);
  operators.admittances = domain.admittances;
  add_lossy_media(domain, dual, operators);
  add_sheet_loadings(domain, operators);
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
