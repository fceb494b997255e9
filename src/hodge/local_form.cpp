#include "hodge/local_form.hpp"

#include <Eigen/Dense>

namespace barywave {
namespace {

/// The distinct media at a node.
std::vector<int> media_at(const Domain& domain, Node node) {
  std::vector<int> media;
  for (const Cell cell : domain.mesh.node_cells[node]) {
    if (index_of(media, domain.medium_of[cell]) == count_of(media)) media.push_back(domain.medium_of[cell]);
  }
  return media;
}

/// The conditions that one face imposes on E, as the rows of a matrix whose product with E must vanish. E has
/// three components for each of the `media`. Rows 0 to 2 are for the tangential E, and row 3 is for the
/// normal D.
Matrix face_conditions(const Domain& domain, Face face, const std::vector<int>& media) {
  const auto [inner, outer] = domain.mesh.face_cells[face];
  const Vec3 normal = domain.dual.face_areas[face].normalized();
  const Mat3 tangential = Mat3::Identity() - normal * normal.transpose();
  Matrix rows = Matrix::Zero(4, 3 * count_of(media));
  const auto add_conditions = [&](Cell cell, double tangential_weight, double normal_weight) {
    const int column = 3 * index_of(media, domain.medium_of[cell]);
    rows.block<3, 3>(0, column) += tangential_weight * tangential;
    rows.block<1, 3>(3, column) += normal_weight * normal.transpose() * domain.medium(cell).eps / eps0;
  };
  if (outer != Cell::none) {
    // At an interface, the tangential E and the normal D are continuous.
    add_conditions(inner, 1, 1);
    add_conditions(outer, -1, -1);
  } else if (domain.metal_faces[face]) {
    add_conditions(inner, 1, 0);  // On metal, the tangential E is zero.
  } else {
    add_conditions(inner, 0, 1);  // On a magnetic wall, the normal D is zero.
  }
  rows.row(3).normalize();
  return rows;
}

/// A basis, in columns, of the fields that are uniform in each medium and satisfy the conditions of the faces
/// at the node. On a faceted curved surface no field satisfies them exactly, so those that nearly do are
/// accepted: the eigenvectors of the mean squared violation that have small eigenvalues.
Matrix allowed_fields(const Domain& domain, Node node, const std::vector<int>& media) {
  const Mesh& mesh = domain.mesh;
  const int n = 3 * count_of(media);
  Matrix violation = Matrix::Zero(n, n);
  int faces = 0;
  for (const Cell cell : mesh.node_cells[node]) {
    for (const Signed<Face> face : mesh.cell_faces[cell]) {
      if (face.sign() < 0 || std::ranges::count(mesh.face_nodes[face.id()], node) == 0) continue;
      const Cell other = mesh.across(face.id(), cell);
      const bool is_wall = other == Cell::none && !domain.is_open(face.id());
      const bool is_interface = other != Cell::none && domain.medium_of[other] != domain.medium_of[cell];
      if (!is_wall && !is_interface) continue;
      const Matrix rows = face_conditions(domain, face.id(), media);
      violation += rows.transpose() * rows;
      ++faces;
    }
  }
  if (faces == 0) return Matrix::Identity(n, n);
  const Eigen::SelfAdjointEigenSolver<Matrix> solver(violation / faces);
  constexpr double violation_tolerance =
      0.05;  // the largest mean squared violation of a unit field in one medium
  const double max_violation = violation_tolerance / count_of(media);
  const int k = static_cast<int>((solver.eigenvalues().array() < max_violation).count());
  return solver.eigenvectors().leftCols(std::min(k, 3));
}

/// Fills in the inputs, outputs and gradients of a node's form. An edge's flux is the sum over the corners
/// that share the edge, and its voltage is their average.
void add_uniform_fields(const Domain& domain, const Dual& dual, Node node, LocalForm& form) {
  const std::vector<int> media = media_at(domain, node);
  const Matrix fields = allowed_fields(domain, node, media);
  const int n = count_of(form.members);
  form.inputs = Matrix::Zero(n, fields.cols());
  form.outputs = Matrix::Zero(n, fields.cols());
  form.split_point_gradients.assign(n, Eigen::Matrix3Xd::Zero(3, fields.cols()));
  std::vector<int> corner_counts(n, 0);
  for (const Cell cell : domain.mesh.node_cells[node]) {
    const Eigen::Matrix3Xd field = fields.middleRows(3 * index_of(media, domain.medium_of[cell]), 3);
    for (const CornerEdge& corner_edge : corner_of(domain.mesh, dual, cell, node).arms) {
      const int i = index_of(form.members, to_int(corner_edge.edge.id()));
      if (i == n) continue;
      form.inputs.row(i) += corner_edge.edge.sign() * corner_edge.half.transpose() * field;
      form.outputs.row(i) +=
          corner_edge.edge.sign() * corner_edge.dual_area.transpose() * domain.medium(cell).eps * field;
      form.split_point_gradients[i] += corner_edge.edge.sign() * field;
      ++corner_counts[i];
    }
  }
  for (int i = 0; i < n; ++i) {
    form.inputs.row(i) /= corner_counts[i];
    form.split_point_gradients[i] /= corner_counts[i];
  }
}

}  // namespace

Matrix consistent_matrix(const LocalForm& form) {
  const Matrix& w = form.corner_energy;
  if (form.inputs.cols() == 0 || form.inputs.rows() < form.inputs.cols()) return w;
  const Matrix t = form.outputs.transpose() * form.inputs;
  const Matrix symmetric = (t + t.transpose()) / 2;
  const Matrix reference = form.inputs.transpose() * w * form.inputs;
  // The correction is used only if sym(T) gives every uniform field at least this fraction of the energy that
  // W gives it. The Cholesky factorisation tests that.
  constexpr double min_energy_fraction = 0.1;
  constexpr double round_off = 1e-9;
  const Matrix margin = symmetric - min_energy_fraction * reference -
                        round_off * reference.trace() * Matrix::Identity(t.rows(), t.cols());
  if (margin.llt().info() != Eigen::Success) return w;
  const Matrix p =
      Matrix::Identity(w.rows(), w.cols()) - form.inputs * t.partialPivLu().solve(form.outputs.transpose());
  return form.outputs * symmetric_inverse(symmetric) * form.outputs.transpose() + p.transpose() * w * p;
}

bool has_exact_corners(const Mesh& mesh, Cell cell) {
  const Shape shape = mesh.shapes[cell];
  if (shape != Shape::prism && shape != Shape::hexahedron) return shape == Shape::tetrahedron;
  const auto at = [&](int k) { return mesh.points[mesh.cell_nodes[cell][k]]; };
  return std::ranges::all_of(faces_of(shape), [&](const std::vector<int>& face) {
    if (face.size() == 3) return true;
    const Vec3 diagonal = at(face[2]) - at(face[0]);
    // The diagonals of a parallelogram have the same midpoint.
    constexpr double tolerance = 1e-8;
    return (at(face[1]) + at(face[3]) - at(face[0]) - at(face[2])).norm() < tolerance * diagonal.norm();
  });
}

std::vector<int> free_edges(const Domain& domain, Node node) {
  const Mesh& mesh = domain.mesh;
  std::vector<int> edges;
  for (const Cell cell : mesh.node_cells[node]) {
    for (const Signed<Face> face : mesh.cell_faces[cell]) {
      const int at = index_of(mesh.face_nodes[face.id()], node);
      const int n = count_of(mesh.face_nodes[face.id()]);
      if (at == n) continue;
      // Take the edge by which the face's loop, as seen from outside the cell, leaves the node.
      const int position = face.sign() > 0 ? at : (at + n - 1) % n;
      const Edge leaving = mesh.face_edges[face.id()][position].id();
      if (!domain.metal_edges[leaving] && index_of(edges, to_int(leaving)) == count_of(edges))
        edges.push_back(to_int(leaving));
    }
  }
  std::ranges::sort(edges);
  return edges;
}

Matrix node_energy(const Domain& domain, const Dual& dual, Node node, const std::vector<int>& edges,
                   const TensorOf& tensor) {
  const int n = count_of(edges);
  Matrix energy = Matrix::Zero(n, n);
  for (const Cell cell : domain.mesh.node_cells[node]) {
    const Corner corner = corner_of(domain.mesh, dual, cell, node);
    const Mat3 material = tensor(domain.medium(cell));
    Directions basis = edge_reconstruction(corner);
    boost::container::small_vector<int, 4> rows;
    for (std::size_t k = 0; k < basis.size(); ++k) {
      basis[k] *= corner.arms[k].edge.sign();
      rows.push_back(index_of(edges, to_int(corner.arms[k].edge.id())));
    }
    for (std::size_t a = 0; a < basis.size(); ++a) {
      const Vec3 flux = corner.volume * (material * basis[a]);
      for (std::size_t b = 0; b < basis.size(); ++b) {
        if (rows[a] < n && rows[b] < n) energy(rows[a], rows[b]) += flux.dot(basis[b]);
      }
    }
  }
  return energy;
}

LocalForm node_form(const Domain& domain, const Dual& dual, Node node, bool with_uniform_fields) {
  LocalForm form;
  form.members = free_edges(domain, node);
  form.corner_energy = node_energy(domain, dual, node, form.members, [](const Medium& m) { return m.eps; });
  if (with_uniform_fields) add_uniform_fields(domain, dual, node, form);
  return form;
}

LocalForm cell_form(const Domain& domain, const Dual& dual, Cell cell, bool with_uniform_fields) {
  const Mesh& mesh = domain.mesh;
  const auto faces = mesh.cell_faces[cell];
  const Mat3& nu = domain.medium(cell).nu;
  const int n = count_of(faces);
  LocalForm form;
  form.members.reserve(n);
  for (const Signed<Face> face : faces) form.members.push_back(to_int(face.id()));
  form.corner_energy = Matrix::Zero(n, n);
  for (const Node node : mesh.cell_nodes[cell]) {
    const Corner corner = corner_of(mesh, dual, cell, node);
    const Directions basis = face_reconstruction(mesh, dual, cell, corner);
    for (std::size_t a = 0; a < basis.size(); ++a) {
      const Vec3 h = corner.volume * (nu * basis[a]);
      for (std::size_t b = 0; b < basis.size(); ++b)
        form.corner_energy(corner.sides[a], corner.sides[b]) += h.dot(basis[b]);
    }
  }
  if (!with_uniform_fields) return form;
  form.inputs.resize(n, 3);
  form.outputs.resize(n, 3);
  for (int i = 0; i < n; ++i) {
    const Face face = faces[i].id();
    form.split_point_gradients.emplace_back(faces[i].sign() * nu);
    form.inputs.row(i) = dual.face_areas[face];
    form.outputs.row(i) =
        (dual.face_points[face] - dual.cell_centres[cell]).transpose() * form.split_point_gradients[i];
  }
  return form;
}

}  // namespace barywave
