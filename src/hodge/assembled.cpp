#include "hodge/assembled.hpp"

#include <Eigen/LU>

namespace barywave {
namespace {

/// Completes the operators, given M and Q. An edge's rate is the ratio of sigma to eps along it, each
/// averaged over the cells round it by volume. A face's rate is the mean of the magnetic rates of its cells.
AssembledOperators with_curl_and_loss_rates(const Domain& domain, Sparse m, Sparse q) {
  const Mesh& mesh = domain.mesh;
  Vector sigma = Vector::Zero(q.rows());
  Vector eps = Vector::Zero(q.rows());
  Vector magnetic = Vector::Zero(m.rows());
  for (const Cell cell : mesh.cells()) {
    const Medium& medium = domain.medium(cell);
    const double volume = volume_of(mesh, domain.dual, cell);
    for (const Signed<Edge> edge : edges_of(mesh, cell)) {
      const Vec3 along = mesh.vector(edge.id());
      sigma[to_int(edge.id())] += volume * along.dot(medium.sigma * along);
      eps[to_int(edge.id())] += volume * along.dot(medium.eps * along);
    }
    for (const Signed<Face> face : mesh.cell_faces[cell]) {
      magnetic[to_int(face.id())] += medium.magnetic_rate * (mesh.on_boundary(face.id()) ? 1 : 0.5);
    }
  }
  AssembledOperators operators{curl_matrix(mesh), {}, {}, sigma.cwiseQuotient(eps), magnetic};
  operators.m.swap(m);
  operators.q.swap(q);
  return operators;
}

/// The absolute value of the determinant of three vectors, generalised to more as the root of the Gram
/// determinant.
double spanned_volume(const Directions& directions) {
  Mat3 gram = Mat3::Zero();
  for (const Vec3& direction : directions) gram += direction * direction.transpose();
  return std::sqrt(std::max(gram.determinant(), 0.0));
}

/// Assembles a square matrix from weighted entries, and divides each row by the sum of its weights. Entries
/// that are only round-off, relative to the diagonal, are dropped.
Sparse weighted_average_matrix(const Triplets& entries, const Vector& weights) {
  const int n = static_cast<int>(weights.size());
  Triplets scaled;
  for (const auto& entry : entries)
    scaled.emplace_back(entry.row(), entry.col(), entry.value() / weights[entry.row()]);
  Sparse matrix = sparse_from(n, n, scaled);
  const Vector diagonal = matrix.diagonal();
  constexpr double relative_round_off = 1e-11;
  matrix.prune([&](Eigen::Index row, Eigen::Index, double value) {
    return std::abs(value) > relative_round_off * std::abs(diagonal[row]);
  });
  return matrix;
}

/// The part of a dual edge that a matrix covers: the whole of it, or the segment in one of the face's two
/// cells.
enum class DualEdgePart { whole, in_first_cell, in_second_cell };

/// Whether a cell, which has the face with this orientation, contributes to that part of the face's dual
/// edge.
bool contributes_to(DualEdgePart part, Signed<Face> face) {
  if (part == DualEdgePart::whole) return true;
  const bool is_first_cell = face.sign() > 0;
  return is_first_cell == (part == DualEdgePart::in_first_cell);
}

/// The matrix from the face fluxes b to the line integral of H along one part of each dual edge. H is the
/// weighted average over the corners at that face, in the cells that contribute.
Sparse classic_m_part(const Domain& domain, const Dual& dual, DualEdgePart part) {
  const Mesh& mesh = domain.mesh;
  Triplets entries;
  Vector weights = Vector::Zero(count_of(mesh.face_cells));
  for (const Cell cell : mesh.cells()) {
    const auto faces = mesh.cell_faces[cell];
    for (const Node node : mesh.cell_nodes[cell]) {
      const Corner corner = corner_of(mesh, dual, cell, node);
      Directions areas;
      for (const int side : corner.sides) areas.push_back(dual.face_areas[faces[side].id()]);
      const Directions basis = reconstruction(areas);
      const double weight = spanned_volume(areas);
      for (const int side : corner.sides) {
        if (!contributes_to(part, faces[side])) continue;
        const Face face = faces[side].id();
        const Vec3 segment = faces[side].sign() * (dual.face_points[face] - dual.cell_centres[cell]);
        // A straight dual edge between two cells is twice the segment in either of them.
        const double segment_count = part == DualEdgePart::whole && !mesh.on_boundary(face) ? 2 : 1;
        weights[to_int(face)] += weight;
        for (std::size_t k = 0; k < basis.size(); ++k) {
          entries.emplace_back(to_int(face), to_int(faces[corner.sides[k]].id()),
                               weight * segment_count * segment.dot(domain.medium(cell).nu * basis[k]));
        }
      }
    }
  }
  return weighted_average_matrix(entries, weights);
}

/// M of the classic scheme. With two segments, each segment uses the average over the corners of its own
/// cell. With one, the corners of both cells are averaged together.
Sparse classic_m(const Domain& domain, const Dual& dual, int segments) {
  const int face_count = count_of(domain.mesh.face_cells);
  Sparse m(face_count, face_count);
  if (segments == 2) {
    m += classic_m_part(domain, dual, DualEdgePart::in_first_cell);
    m += classic_m_part(domain, dual, DualEdgePart::in_second_cell);
  } else {
    m += classic_m_part(domain, dual, DualEdgePart::whole);
  }
  return m;
}

/// The whole dual face of each edge, summed over the cells round it.
struct DualFaces {
  Table<Edge, Vec3> areas;      ///< the area vectors
  Table<Edge, Vec3> eps_areas;  ///< the same, with each part multiplied by its permittivity: d = eps_area . E
};

DualFaces sum_dual_faces(const Domain& domain, const Dual& dual) {
  const Mesh& mesh = domain.mesh;
  DualFaces faces;
  faces.areas.assign(mesh.edge_nodes.size(), Vec3::Zero());
  faces.eps_areas = faces.areas;
  for (const Cell cell : mesh.cells()) {
    for (const Node node : mesh.cell_nodes[cell]) {
      for (const CornerEdge& corner_edge : corner_of(mesh, dual, cell, node).arms) {
        if (corner_edge.edge.sign() < 0) continue;  // Count each edge from its first node only.
        faces.areas[corner_edge.edge.id()] += corner_edge.dual_area;
        faces.eps_areas[corner_edge.edge.id()] += domain.medium(cell).eps * corner_edge.dual_area;
      }
    }
  }
  return faces;
}

/// Q of the classic scheme. At each corner, E is reconstructed from the fluxes d through the dual faces of
/// the corner's edges. An edge on metal has no flux, and supplies instead the condition that E along it is
/// zero.
Sparse classic_q(const Domain& domain, const Dual& dual) {
  const Mesh& mesh = domain.mesh;
  const DualFaces dual_faces = sum_dual_faces(domain, dual);
  Triplets entries;
  Vector weights = Vector::Zero(count_of(mesh.edge_nodes));
  for (const Cell cell : mesh.cells()) {
    for (const Node node : mesh.cell_nodes[cell]) {
      const Corner corner = corner_of(mesh, dual, cell, node);
      Directions rows;            // of the system for E
      Directions geometric_rows;  // the same without the permittivity, for the weight
      for (const CornerEdge& corner_edge : corner.arms) {
        const Edge edge = corner_edge.edge.id();
        Vec3 row = dual_faces.eps_areas[edge];
        if (domain.metal_edges[edge]) row = dual_faces.eps_areas[edge].norm() * corner_edge.half.normalized();
        rows.push_back(row);
        geometric_rows.emplace_back(dual_faces.areas[edge].norm() * row.normalized());
      }
      const double weight = spanned_volume(geometric_rows);
      if (weight == 0) continue;
      const Directions basis = reconstruction(rows);
      for (const CornerEdge& corner_edge : corner.arms) {
        const Edge edge = corner_edge.edge.id();
        weights[to_int(edge)] += weight;
        for (std::size_t k = 0; k < basis.size(); ++k) {
          const Edge other = corner.arms[k].edge.id();
          if (domain.metal_edges[edge] || domain.metal_edges[other]) continue;
          entries.emplace_back(to_int(edge), to_int(other), weight * mesh.vector(edge).dot(basis[k]));
        }
      }
    }
  }
  return weighted_average_matrix(entries, weights);
}

}  // namespace

AssembledOperators assembled_operators(const Domain& domain, const SymmetricOperators& blocks) {
  return with_curl_and_loss_rates(domain, blocks.cells.sum(count_of(domain.mesh.face_cells)),
                                  blocks.nodes.sum_of_inverses(count_of(domain.mesh.edge_nodes)));
}

AssembledOperators classic_operators(const Domain& domain, int segments) {
  // With one segment, the dual edge is made straight by moving its face point midway between the cell
  // centres.
  Dual dual = domain.dual;
  for (const Face face : domain.mesh.faces()) {
    const auto [inner, outer] = domain.mesh.face_cells[face];
    if (segments == 1 && outer != Cell::none)
      dual.face_points[face] = (dual.cell_centres[inner] + dual.cell_centres[outer]) / 2;
  }
  return with_curl_and_loss_rates(domain, classic_m(domain, dual, segments), classic_q(domain, dual));
}

}  // namespace barywave
