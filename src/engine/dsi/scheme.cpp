#include "engine/dsi/scheme.hpp"

#include <numeric>

namespace barywave {

BlockScheme::BlockScheme(const Mesh& mesh, const SymmetricOperators& operators, double time_step,
                         bool with_loss)
    : mesh_(mesh),
      operators_(operators),
      dt_(time_step),
      with_loss_(with_loss),
      slots_(mesh.edge_nodes.size(), -1) {
  int used = 0;
  for (const Signed<Face> face : mesh.cell_faces.values()) {
    for (const Signed<Edge> edge : mesh.face_edges[face.id()]) {
      if (int& slot = slots_[to_int(edge.id())]; slot < 0) slot = used++;
    }
  }
}

double BlockScheme::half_step_loss(Cell cell) const {
  return with_loss_ ? operators_.magnetic_rates[cell] * dt_ / 2 : 0;
}

// The state is the outward fluxes over dt, before the loss of the coming half step. They sum to zero, so
// where the matrix is full the last is left out, which shrinks it.
Matrix BlockScheme::fluxes_from_state(Cell cell, const Matrix& m) const {
  const auto faces = mesh_.cell_faces[cell];
  const int n = count_of(faces);
  const bool leave_out = n == 4 || (m.array() != 0).count() > (n - 1) * (n - 1);
  Matrix fluxes = Matrix::Identity(n, leave_out ? n - 1 : n);
  if (leave_out) fluxes.row(n - 1).setConstant(-1);
  for (int i = 0; i < n; ++i) fluxes.row(i) *= faces[i].sign();
  return fluxes;
}

Block BlockScheme::cell_block(Cell cell) const {
  const Matrix m = operators_.cells.matrix(to_int(cell));
  const Matrix fluxes = fluxes_from_state(cell, m);
  const double loss = half_step_loss(cell);
  Block block;
  block.response = dt_ / (1 + loss) * fluxes.transpose().lazyProduct(Matrix(m.lazyProduct(fluxes)));
  if (loss > 0) block.decay = 2 * loss / (1 + loss) * Matrix::Identity(fluxes.cols(), fluxes.cols());

  const std::vector<Signed<Edge>> edges = edges_of(mesh_, cell);
  block.edges.reserve(edges.size());
  for (const Signed<Edge> edge : edges)
    block.edges.push_back(2 * slots_[to_int(edge.id())] + (edge.sign() < 0 ? 1 : 0));
  block.incidence.reserve(32);
  for (const Signed<Face> face : mesh_.cell_faces[cell].first(fluxes.cols())) {
    const auto rim = mesh_.face_edges[face.id()];
    block.incidence.push_back(rim.size());
    for (const Signed<Edge> side : rim) {
      const auto own = std::ranges::find(edges, side.id(), &Signed<Edge>::id);
      block.incidence.push_back(2 * (own - edges.begin()) +
                                (face.sign() * side.sign() * own->sign() < 0 ? 1 : 0));
    }
    std::sort(block.incidence.end() - count_of(rim), block.incidence.end());
  }
  return block;
}

// (A + dt G / 2) u(n+1) = (A - dt G / 2) u(n) + dt (C' h - j); the state is the right-hand side over dt.
Block BlockScheme::node_block(Node node) const {
  Matrix a = operators_.nodes.matrix(to_int(node));
  Matrix g = Matrix::Zero(a.rows(), a.cols());
  if (with_loss_ && operators_.conductance.contains(node)) g += operators_.conductance.at(node);
  static const std::map<int, Matrix> none;
  const std::map<int, Matrix>& loadings =
      with_loss_ && operators_.loadings.contains(node) ? operators_.loadings.at(node) : none;
  for (const auto& [admittance, weight] : loadings)
    g += operators_.admittances[admittance].step_conductance(dt_) * weight;
  a += dt_ / 2 * g;
  // Edges with few couplings go last, so that alike nodes have their zeros in the same places.
  std::vector<int> order(a.rows());
  std::iota(order.begin(), order.end(), 0);
  const Eigen::VectorXi couplings = (a.array() != 0).rowwise().count().cast<int>();
  std::ranges::stable_sort(order, std::greater(),
                           [&](int i) { return std::pair(g(i, i) > 0, couplings[i]); });

  Block block;
  for (const int i : order) block.edges.push_back(slots_[operators_.nodes.members(to_int(node))[i]]);
  block.response = dt_ * symmetric_inverse(a(order, order));
  if (!g.isZero(0)) block.decay = Matrix(g(order, order)) * block.response;
  for (const auto& [admittance, weight] : loadings) {
    if (operators_.admittances[admittance].branches.empty()) continue;
    block.admittances.push_back(admittance);
    block.weights.emplace_back(weight(order, order));
  }
  return block;
}

Vector BlockScheme::face_weights(Cell cell, Face face, Field field) const {
  const Matrix m = operators_.cells.matrix(to_int(cell));
  const Matrix b = dt_ / (1 + half_step_loss(cell)) * fluxes_from_state(cell, m);
  const int row = index_of(operators_.cells.members(to_int(cell)), to_int(face));
  return field == Field::b ? Vector(b.row(row)) : Vector(m.row(row) * b);
}

}  // namespace barywave
