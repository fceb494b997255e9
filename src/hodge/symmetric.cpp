#include "hodge/symmetric.hpp"

#include "core/parallel.hpp"
#include "hodge/rim_crowding.hpp"
#include "hodge/split_points.hpp"
#include "hodge/surface.hpp"

namespace barywave {
namespace {

/// The nodes of the distorted cells and their immediate neighbours. Including the neighbours lets the split
/// points of all the edges at a distorted cell's nodes move.
Table<Node, bool> nodes_near(const Mesh& mesh, const Table<Cell, bool>& distorted) {
  Table<Node, bool> inner(mesh.points.size(), false);
  for (const Cell cell : mesh.cells()) {
    if (!distorted[cell]) continue;
    for (const Node node : mesh.cell_nodes[cell]) inner[node] = true;
  }
  Table<Node, bool> near = inner;
  for (const auto& [a, b] : mesh.edge_nodes) {
    if (!inner[a] && !inner[b]) continue;
    near[a] = true;
    near[b] = true;
  }
  return near;
}

/// The cells' parts of M. Only those of distorted cells need the correction for uniform fields.
Blocks cell_blocks(const Domain& domain, const Dual& dual, const Table<Cell, bool>& distorted,
                   const Subset& wanted) {
  std::vector<int> sizes;
  for (const Cell cell : domain.mesh.cells())
    sizes.push_back(wanted.has(cell) ? count_of(domain.mesh.cell_faces[cell]) : 0);
  Blocks blocks(sizes);
  parallel_for<Cell>(count_of(sizes), [&](Cell cell) {
    if (!wanted.has(cell)) return;
    const LocalForm form = cell_form(domain, dual, cell, distorted[cell]);
    blocks.set(to_int(cell), form.members, consistent_matrix(form));
  });
  return blocks;
}

/// The nodes' matrices A. Those of `active` nodes are corrected for uniform fields, with the split points of
/// their edges displaced by `shifts`.
Blocks node_blocks(const Domain& domain, const Dual& dual, const Table<Node, bool>& active,
                   const Table<Edge, Vec3>& shifts, const Subset& wanted) {
  std::vector<int> sizes(domain.mesh.points.size(), 0);
  for (const Edge edge : domain.mesh.edges()) {
    if (domain.metal_edges[edge]) continue;
    for (const Node node : domain.mesh.edge_nodes[edge]) {
      if (wanted.has(node)) ++sizes[to_int(node)];
    }
  }
  Blocks blocks(sizes);
  parallel_for<Node>(count_of(sizes), [&](Node node) {
    if (sizes[to_int(node)] == 0) return;
    LocalForm form = node_form(domain, dual, node, active[node]);
    for (int i = 0; i < count_of(form.split_point_gradients); ++i)
      form.inputs.row(i) += shifts[Edge{form.members[i]}].transpose() * form.split_point_gradients[i];
    blocks.set(to_int(node), form.members, consistent_matrix(form));
  });
  return blocks;
}

/// The counterpart of a node's matrix A for another material tensor, such as the conductivity. If that tensor
/// is the same multiple of eps in all the media at the node, the result is that multiple of A, and is as
/// accurate as A. Otherwise it is the uncorrected corner energy.
Matrix node_matrix_for_tensor(const Domain& domain, const Dual& dual, const Blocks& nodes, Node node,
                              const TensorOf& tensor) {
  const auto cells = domain.mesh.node_cells[node];
  const double ratio = tensor(domain.medium(cells[0])).trace() / domain.medium(cells[0]).eps.trace();
  const auto has_same_ratio = [&](Cell cell) {
    return tensor(domain.medium(cell)).isApprox(ratio * domain.medium(cell).eps);
  };
  if (std::ranges::all_of(cells, has_same_ratio)) return ratio * nodes.matrix(to_int(node));
  return node_energy(domain, dual, node, free_edges(domain, node), tensor);
}

/// Adds the conductance matrices of conducting media and the weight matrices of dispersive media.
void add_lossy_media(const Domain& domain, const Dual& dual, SymmetricOperators& operators) {
  for (const Cell cell : domain.mesh.cells()) {
    const Medium& medium = domain.medium(cell);

    for (const Node node : domain.mesh.cell_nodes[cell]) {
      if (operators.nodes.members(to_int(node)).empty()) continue;
      if (!medium.sigma.isZero(0) && !operators.conductance.contains(node)) {
        operators.conductance[node] = node_matrix_for_tensor(domain, dual, operators.nodes, node,
                                                             [](const Medium& m) { return m.sigma; });
      }
      if (medium.dispersion < 0) continue;
      std::map<int, Matrix>& weights = operators.loadings[node];
      if (weights.contains(medium.dispersion)) continue;
      const auto dispersive_part = [&](const Medium& m) -> Mat3 {
        return m.dispersion == medium.dispersion ? m.dispersion_scale : Mat3::Zero();
      };
      weights[medium.dispersion] =
          node_matrix_for_tensor(domain, dual, operators.nodes, node, dispersive_part);
    }
  }
}

/// The 3 x n matrix that maps the voltages of a node's n half edges, `members`, to the tangential E at a
/// corner of a sheet. Dividing an edge's column by the root of its crowding factor divides its admittance by
/// that factor.
Eigen::Matrix3Xd tangential_field_matrix(const Domain& domain, const SurfaceCorner& corner,
                                         std::span<const int> members,
                                         const std::unordered_map<Edge, double>& crowding) {
  Eigen::Matrix3Xd matrix = Eigen::Matrix3Xd::Zero(3, count_of(members));
  for (int k = 0; k < 2; ++k) {
    const Edge edge = corner.edges[k];
    if (domain.metal_edges[edge]) continue;
    const double factor = crowding.contains(edge) ? crowding.at(edge) : 1;
    // The voltage of the whole edge is taken as twice that of the half edge.
    matrix.col(index_of(members, to_int(edge))) = 2 * corner.solve[k] / std::sqrt(factor);
  }
  return matrix;
}

void add_node_loading(Node node, int admittance, const Matrix& weight, SymmetricOperators& operators) {
  const auto [entry, is_new] = operators.loadings[node].try_emplace(admittance, weight);
  if (!is_new) entry->second += weight;
}

/// Adds the weight matrices of the sheets. Each corner of a sheet's face adds area * R' R to its node, where
/// R is its `tangential_field_matrix`. What crowding changes is restored for `Sheet::uniform_admittance`.
void add_sheet_loadings(const Domain& domain, SymmetricOperators& operators) {
  const std::unordered_map<Edge, double> crowding = current_crowding_factors(domain);
  for (const Face face : domain.mesh.faces()) {
    const auto found = domain.sheets.find(face);
    if (found == domain.sheets.end()) continue;
    const Sheet& sheet = found->second;
    for (int at = 0; at < count_of(domain.mesh.face_nodes[face]); ++at) {
      const Node node = domain.mesh.face_nodes[face][at];
      const auto members = operators.nodes.members(to_int(node));
      if (members.empty()) continue;
      const SurfaceCorner corner = surface_corner(domain.mesh, domain.dual, face, at);
      const auto weight_with = [&](const std::unordered_map<Edge, double>& factors) -> Matrix {
        const Eigen::Matrix3Xd field = tangential_field_matrix(domain, corner, members, factors);
        return sheet.scale * corner.area * field.transpose().lazyProduct(field);
      };
      const Matrix weight = weight_with(crowding);
      add_node_loading(node, sheet.admittance, weight, operators);
      if (crowding.contains(corner.edges[0]) || crowding.contains(corner.edges[1]))
        add_node_loading(node, sheet.uniform_admittance, weight_with({}) - weight, operators);
    }
  }
}

/// Adds the `Admittance::stabilising_capacitance` of each loading to its node's matrix A.
void add_stabilising_capacitances(const Domain& domain, SymmetricOperators& operators) {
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
  Table<Cell, bool> distorted;
  for (const Cell cell : mesh.cells()) distorted.add(!has_exact_corners(mesh, cell));
  const Table<Node, bool> active = nodes_near(mesh, distorted);

  // Distorted cells need a copy of the dual mesh with adjusted points.
  Dual moved;
  Table<Edge, Vec3> shifts;
  const bool any_distorted = std::ranges::count(distorted, true) > 0;
  if (any_distorted) {
    moved = domain.dual;
    if (domain.open_faces.empty()) centre_tapered_cells(mesh, distorted, moved);
    move_face_points(domain, distorted, skew_tolerance, moved);
    shifts = edge_shifts(domain, moved, active, skew_tolerance);
  }
  const Dual& dual = any_distorted ? moved : domain.dual;

  SymmetricOperators operators;
  operators.cells = cell_blocks(domain, dual, distorted, wanted);
  operators.nodes = node_blocks(domain, dual, active, shifts, wanted);
  operators.admittances = domain.admittances;
  add_lossy_media(domain, dual, operators);
  if (!domain.sheets.empty()) {
    add_sheet_loadings(domain, operators);
    add_stabilising_capacitances(domain, operators);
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
