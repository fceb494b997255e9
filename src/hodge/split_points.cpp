#include "hodge/split_points.hpp"

#include <Eigen/Dense>

#include "core/parallel.hpp"

namespace barywave {
namespace {

/// The entries of T - T', scaled by T's diagonal, as linear functions of the shifts.
class Equations {
 public:
  /// `freedom[member]` takes a member's three unknowns to its shift: its size, times a projection.
  Equations(std::vector<Mat3> freedom, int forms)
      : freedom_(std::move(freedom)), rows_(3 * forms), skew_(Vector::Zero(3 * forms)) {}

  /// T = lines' fluxes, and a member's shift s adds s' along to its row of `lines`.
  void set(int number, const LocalForm& form, const Matrix& lines, const Matrix& fluxes) {
    const Matrix t = lines.transpose() * fluxes;
    int row = 3 * number;
    for (int a = 0; a < t.rows(); ++a) {
      for (int b = 0; b < a; ++b, ++row) {
        if (t(a, a) <= 0 || t(b, b) <= 0) continue;
        const double scale = 1 / std::sqrt(t(a, a) * t(b, b));
        skew_[row] = scale * (t(a, b) - t(b, a));
        for (int i = 0; i < count_of(form.members); ++i) {
          const Vec3 slope = scale * freedom_[form.members[i]] *
                             (form.along[i].col(a) * fluxes(i, b) - form.along[i].col(b) * fluxes(i, a));
          if (!slope.isZero(0)) rows_[row].push_back({form.members[i], slope});
        }
      }
    }
  }

  /// The least shifts that bring the root-mean-square skew under `tolerance`, or as near as any can.
  std::vector<Vec3> solve(double tolerance) {
    std::vector<Vec3> shifts(freedom_.size(), Vec3::Zero());
    const double goal = tolerance * std::sqrt(static_cast<double>(skew_.size()));
    if (skew_.norm() <= goal) return shifts;
    const Vector unknowns = least_squares(take_matrix(), -skew_, goal);
    for (std::size_t i = 0; i < shifts.size(); ++i) {
      // A long shift would spoil the matrices' condition; the scheme is stable with any.
      const Vec3 relative = unknowns.segment<3>(3 * static_cast<Eigen::Index>(i));
      shifts[i] = freedom_[i] * relative / std::max(1.0, relative.norm() / 0.45);
    }
    return shifts;
  }

 private:
  struct Slope {
    int member;
    Vec3 value;
  };

  Sparse take_matrix() {
    Sparse matrix(count_of(rows_), 3 * count_of(freedom_));
    for (int row = 0; row < count_of(rows_); ++row) {
      matrix.startVec(row);
      std::ranges::sort(rows_[row], {}, &Slope::member);
      for (const Slope& slope : std::exchange(rows_[row], {})) {
        for (int k = 0; k < 3; ++k) matrix.insertBack(row, 3 * slope.member + k) = slope.value[k];
      }
    }
    matrix.finalize();
    return matrix;
  }

  /// Conjugate gradients on the normal equations, from zero, which gives the solution of least norm. Eigen's
  /// own stops on the normal residual alone, and multiplies by the transpose on one thread.
  static Vector least_squares(const Sparse& a, Vector residual, double goal) {
    const Sparse transposed = a.transpose();
    Vector x = Vector::Zero(a.cols()), gradient = transposed * residual, direction = gradient, image;
    double steepness = gradient.squaredNorm();
    for (int iteration = 0; iteration < 2000; ++iteration) {
      const double misfit = residual.norm();
      // What only long shifts could mend is left.
      if (misfit <= goal || steepness <= square(2e-3 * misfit)) break;
      image.noalias() = a * direction;
      const double step = steepness / image.squaredNorm();
      x += step * direction;
      residual -= step * image;
      gradient.noalias() = transposed * residual;
      const double previous = std::exchange(steepness, gradient.squaredNorm());
      direction = gradient + steepness / previous * direction;
    }
    return x;
  }

  std::vector<Mat3> freedom_;
  std::vector<std::vector<Slope>> rows_;
  Vector skew_;
};

/// Whether the fields may jump or end at a face, so that a point on it must stay on it.
bool is_border(const Domain& domain, Face face) {
  const auto [inner, outer] = domain.mesh.face_cells[face];
  return outer == Cell::none || domain.medium_of[inner] != domain.medium_of[outer];
}

/// The projection on the directions that lie in all the planes whose normals n are summed, as n n', in
/// `normals`.
Mat3 projection_along(const Mat3& normals) {
  if (normals.isZero(0)) return Mat3::Identity();
  const Eigen::SelfAdjointEigenSolver<Mat3> solver(normals);
  Mat3 projection = Mat3::Zero();
  for (int k = 0; k < 3; ++k) {
    if (solver.eigenvalues()[k] < 0.05 * normals.trace())
      projection += solver.eigenvectors().col(k) * solver.eigenvectors().col(k).transpose();
  }
  return projection;
}

template <class Id>
std::vector<Id> marked(const Table<Id, bool>& flags) {
  std::vector<Id> ids;
  for (const Id id : flags.ids()) {
    if (flags[id]) ids.push_back(id);
  }
  return ids;
}

}  // namespace

// Flux that passes along or across a tapered cell meets the resistance of its logarithmic mean width. That
// width is as far from the mean of the nodes towards the narrow end as the centroid is towards the wide one.
void centre_tapered_cells(const Mesh& mesh, const Table<Cell, bool>& rough, Dual& dual) {
  Table<Cell, Vec3> shifts(mesh.shapes.size(), Vec3::Zero());

  for (const Cell cell : mesh.cells()) {
    if (!rough[cell] || mesh.shapes[cell] != Shape::hexahedron) continue;
    for (const Signed<Face> face : mesh.cell_faces[cell]) {
      const Vec3 out = dual.face_points[face.id()] - dual.cell_centres[cell];
      shifts[cell] -= face.sign() * dual.face_areas[face.id()].dot(out) / 4 * out;
    }
    shifts[cell] /= volume_of(mesh, dual, cell);
  }
  // Only a taper that a cell shares with its neighbours says anything about the field; others are noise.
  Table<Cell, bool> tapered;
  for (const Cell cell : mesh.cells()) {
    const auto agrees = [&](Signed<Face> face) {
      const Vec3& other = shifts[mesh.on_boundary(face.id()) ? cell : mesh.across(face.id(), cell)];
      return shifts[cell].dot(other) > 0.6 * shifts[cell].norm() * other.norm();
    };
    tapered.add(std::ranges::all_of(mesh.cell_faces[cell], agrees));
    if (tapered[cell]) dual.cell_centres[cell] += shifts[cell];
  }
  for (const Face face : mesh.faces()) {
    const Cell inner = mesh.face_cells[face][0],
               outer = mesh.on_boundary(face) ? inner : mesh.face_cells[face][1];
    if (!tapered[inner] || !tapered[outer]) continue;
    const Vec3 normal = dual.face_areas[face].normalized(), shift = (shifts[inner] + shifts[outer]) / 2;
    dual.face_points[face] = shift - normal.dot(shift) * normal;
    for (const Node node : mesh.face_nodes[face]) dual.face_points[face] += mesh.points[node] / 4;
  }
}

void move_face_points(const Domain& domain, const Table<Cell, bool>& rough, double tolerance, Dual& dual) {
  const Mesh& mesh = domain.mesh;
  std::vector<Mat3> freedom(mesh.face_cells.size(), Mat3::Zero());
  for (const Face face : mesh.faces()) {
    const auto [inner, outer] = mesh.face_cells[face];
    if (!rough[inner] || (outer == Cell::none ? domain.is_open(face) : !rough[outer])) continue;
    // A shift along the normal would not change the skew.
    const Vec3 normal = dual.face_areas[face].normalized();
    freedom[to_int(face)] =
        std::sqrt(dual.face_areas[face].norm()) * (Mat3::Identity() - normal * normal.transpose());
  }
  const std::vector<Cell> cells = marked(rough);
  Equations equations(std::move(freedom), count_of(cells));
  parallel_for(count_of(cells), [&](int i) {
    const LocalForm form = cell_form(domain, dual, cells[i], true);
    equations.set(i, form, form.wanted, form.given);
  });
  const std::vector<Vec3> shifts = equations.solve(tolerance);
  for (const Face face : mesh.faces()) dual.face_points[face] += shifts[to_int(face)];
}

Table<Edge, Vec3> edge_shifts(const Domain& domain, const Dual& dual, const Table<Node, bool>& active,
                              double tolerance) {
  const Mesh& mesh = domain.mesh;
  std::vector<Mat3> freedom(mesh.edge_nodes.size(), Mat3::Zero());
  for (const Face face : mesh.faces()) {
    if (!is_border(domain, face)) continue;
    const Vec3 normal = dual.face_areas[face].normalized();
    for (const Signed<Edge> edge : mesh.face_edges[face])
      freedom[to_int(edge.id())] +=
          domain.is_open(face) ? Mat3(1e3 * Mat3::Identity()) : Mat3(normal * normal.transpose());
  }
  parallel_for<Edge>(count_of(freedom), [&](Edge edge) {
    const bool moves = active[mesh.edge_nodes[edge][0]] && active[mesh.edge_nodes[edge][1]];
    Mat3& entry = freedom[to_int(edge)];
    entry = moves ? Mat3(mesh.vector(edge).norm() * projection_along(entry)) : Mat3::Zero();
  });
  const std::vector<Node> nodes = marked(active);
  Equations equations(std::move(freedom), count_of(nodes));
  parallel_for(count_of(nodes), [&](int i) {
    const LocalForm form = node_form(domain, dual, nodes[i], true);
    equations.set(i, form, form.given, form.wanted);
  });
  const std::vector<Vec3> shifts = equations.solve(tolerance);
  return {shifts.begin(), shifts.end()};
}

}  // namespace barywave
