#include "hodge/assembled.hpp"

#include <Eigen/LU>

namespace barywave {
namespace {

AssembledOperators with_rates(const Domain& domain, Sparse m, Sparse q) {
  const Mesh& mesh = domain.mesh;
  Vector sigma = Vector::Zero(q.rows()), eps = sigma, magnetic = Vector::Zero(m.rows());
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

double determinant_of(const Directions& directions) {
  Mat3 gram = Mat3::Zero();
  for (const Vec3& direction : directions) gram += direction * direction.transpose();
  return std::sqrt(std::max(gram.determinant(), 0.0));
}

/// Divides each row by its sum of weights.
Sparse averaged(const Triplets& entries, const Vector& weights) {
  const int n = static_cast<int>(weights.size());
  Triplets scaled;
  for (const auto& entry : entries)
    scaled.emplace_back(entry.row(), entry.col(), entry.value() / weights[entry.row()]);
  Sparse matrix = sparse_from(n, n, scaled);
  const Vector diagonal = matrix.diagonal();
  matrix.prune([&](Eigen::Index row, Eigen::Index, double value) {
    return std::abs(value) > 1e-11 * std::abs(diagonal[row]);
  });
  return matrix;
}

/// With two segments each takes the average of its own cell's corners; with one, both cells' corners are
/// averaged.
Sparse classic_m(const Domain& domain, const Dual& dual, int segments) {
  const Mesh& mesh = domain.mesh;
  Sparse m(count_of(mesh.face_cells), count_of(mesh.face_cells));
  for (const int half : segments == 2 ? std::vector{1, -1} : std::vector{0}) {
    Triplets entries;
    Vector weights = Vector::Zero(m.rows());
    for (const Cell cell : mesh.cells()) {
      const auto faces = mesh.cell_faces[cell];
      for (const Node node : mesh.cell_nodes[cell]) {
        const Corner corner = corner_of(mesh, dual, cell, node);
        Directions areas;
        for (const int side : corner.sides) areas.push_back(dual.face_areas[faces[side].id()]);
        const Directions solve = reconstruction(areas);
        const double weight = determinant_of(areas);
        for (const int side : corner.sides) {
          if (faces[side].sign() == -half) continue;
          const Face face = faces[side].id();
          const Vec3 segment = faces[side].sign() * (dual.face_points[face] - dual.cell_centres[cell]);
          const double length = half == 0 && !mesh.on_boundary(face) ? 2 : 1;
          weights[to_int(face)] += weight;
          for (std::size_t k = 0; k < solve.size(); ++k) {
            entries.emplace_back(to_int(face), to_int(faces[corner.sides[k]].id()),
                                 weight * length * segment.dot(domain.medium(cell).nu * solve[k]));
          }
        }
      }
    }
    m += averaged(entries, weights);
  }
  return m;
}

/// A corner of the dual has the dual faces of the primary corner's edges. An edge on metal has no flux of its
/// own to offer, and says instead that E has no part along it.
Sparse classic_q(const Domain& domain, const Dual& dual) {
  const Mesh& mesh = domain.mesh;
  Table<Edge, Vec3> areas(mesh.edge_nodes.size(), Vec3::Zero()), fluxes = areas;
  for (const Cell cell : mesh.cells()) {
    for (const Node node : mesh.cell_nodes[cell]) {
      for (const CornerEdge& arm : corner_of(mesh, dual, cell, node).arms) {
        if (arm.edge.sign() < 0) continue;
        areas[arm.edge.id()] += arm.dual_area;
        fluxes[arm.edge.id()] += domain.medium(cell).eps * arm.dual_area;
      }
    }
  }
  Triplets entries;
  Vector weights = Vector::Zero(count_of(areas));
  for (const Cell cell : mesh.cells()) {
    for (const Node node : mesh.cell_nodes[cell]) {
      const Corner corner = corner_of(mesh, dual, cell, node);
      Directions rows, own_areas;
      for (const CornerEdge& arm : corner.arms) {
        const Edge edge = arm.edge.id();
        rows.emplace_back(domain.metal_edges[edge] ? Vec3(fluxes[edge].norm() * arm.half.normalized())
                                                   : fluxes[edge]);
        own_areas.emplace_back(areas[edge].norm() * rows.back().normalized());
      }
      const double weight = determinant_of(own_areas);
      if (weight == 0) continue;
      const Directions solve = reconstruction(rows);
      for (const CornerEdge& arm : corner.arms) {
        const Edge edge = arm.edge.id();
        weights[to_int(edge)] += weight;
        for (std::size_t k = 0; k < solve.size(); ++k) {
          const Edge other = corner.arms[k].edge.id();
          if (domain.metal_edges[edge] || domain.metal_edges[other]) continue;
          entries.emplace_back(to_int(edge), to_int(other), weight * mesh.vector(edge).dot(solve[k]));
        }
      }
    }
  }
  return averaged(entries, weights);
}

}  // namespace

AssembledOperators assembled_operators(const Domain& domain, const SymmetricOperators& blocks) {
  return with_rates(domain, blocks.cells.sum(count_of(domain.mesh.face_cells)),
                    blocks.nodes.sum_of_inverses(count_of(domain.mesh.edge_nodes)));
}

AssembledOperators classic_operators(const Domain& domain, int segments) {
  Dual dual = domain.dual;
  for (const Face face : domain.mesh.faces()) {
    const auto [inner, outer] = domain.mesh.face_cells[face];
    if (segments == 1 && outer != Cell::none)
      dual.face_points[face] = (dual.cell_centres[inner] + dual.cell_centres[outer]) / 2;
  }
  return with_rates(domain, classic_m(domain, dual, segments), classic_q(domain, dual));
}

}  // namespace barywave
