#include "hodge/split_points.hpp"

#include <Eigen/Dense>

#include "core/parallel.hpp"

namespace barywave {
namespace {

/// The linear least-squares problem for the shifts of the split points. Each local form has up to three
/// equations, one for each entry of T - T' below the diagonal (' is the transpose), scaled by T's diagonal.
/// Each member (edge or face) has three dimensionless unknowns.
class SymmetryEquations {
 public:
  /// `shift_maps[member]` maps a member's unknowns to its shift in metres. It is the member's size times the
  /// projection on the directions in which its point may move.
  SymmetryEquations(std::vector<Mat3> shift_maps, int forms)
      : shift_maps_(std::move(shift_maps)), rows_(3 * forms), asymmetry_(Vector::Zero(3 * forms)) {}

  /// Sets the equations of one form, for which T = line_integrals' fluxes. Shifting the point of member i by
  /// s adds s' split_point_gradients[i] to row i of `line_integrals`. Different forms may be set from
  /// different threads.
  void set(int number, const LocalForm& form, const Matrix& line_integrals, const Matrix& fluxes) {
    const Matrix t = line_integrals.transpose() * fluxes;
    for (int a = 0; a < t.rows(); ++a) {
      for (int b = 0; b < a; ++b) {
        const int row = 3 * number + a * (a - 1) / 2 + b;
        if (t(a, a) <= 0 || t(b, b) <= 0) continue;
        const double scale = 1 / std::sqrt(t(a, a) * t(b, b));
        asymmetry_[row] = scale * (t(a, b) - t(b, a));
        for (int i = 0; i < count_of(form.members); ++i) {
          const Eigen::Matrix3Xd& gradients = form.split_point_gradients[i];
          const Vec3 slope = scale * shift_maps_[form.members[i]] *
                             (gradients.col(a) * fluxes(i, b) - gradients.col(b) * fluxes(i, a));
          if (!slope.isZero(0)) rows_[row].push_back({form.members[i], slope});
        }
      }
    }
  }

  /// The smallest shifts that bring the root-mean-square asymmetry below `tolerance`, or as near as is
  /// possible.
  std::vector<Vec3> solve(double tolerance) {
    std::vector<Vec3> shifts(shift_maps_.size(), Vec3::Zero());
    const double goal = tolerance * std::sqrt(static_cast<double>(asymmetry_.size()));
    if (asymmetry_.norm() <= goal) return shifts;
    const std::vector<int> members = moving_members();
    const Vector unknowns = least_squares(take_matrix(members), -asymmetry_, goal);
    // A shift is limited to this fraction of its member's size, since a longer one would make the matrices
    // ill-conditioned. The scheme is stable with any shifts.
    constexpr double max_relative_shift = 0.45;
    for (std::size_t i = 0; i < members.size(); ++i) {
      const Vec3 relative = unknowns.segment<3>(3 * static_cast<Eigen::Index>(i));
      shifts[members[i]] =
          shift_maps_[members[i]] * relative / std::max(1.0, relative.norm() / max_relative_shift);
    }
    return shifts;
  }

 private:
  /// The derivatives of one equation with respect to the three unknowns of one member.
  struct Slope {
    int member;
    Vec3 value;
  };

  /// In ascending order. A large mesh may have only a few, and the others need no unknowns.
  std::vector<int> moving_members() const {
    std::vector<int> members;
    for (int member = 0; member < count_of(shift_maps_); ++member) {
      if (!shift_maps_[member].isZero(0)) members.push_back(member);
    }
    return members;
  }

  /// Assembles the matrix of the equations, and frees each row's memory once it is copied.
  Sparse take_matrix(const std::vector<int>& members) {
    std::vector<int> places(shift_maps_.size());
    for (int place = 0; place < count_of(members); ++place) places[members[place]] = place;
    Sparse matrix(count_of(rows_), 3 * count_of(members));
    for (int row = 0; row < count_of(rows_); ++row) {
      matrix.startVec(row);
      std::ranges::sort(rows_[row], {}, &Slope::member);
      const std::vector<Slope> slopes = std::move(rows_[row]);
      for (const Slope& slope : slopes) {
        for (int k = 0; k < 3; ++k) matrix.insertBack(row, 3 * places[slope.member] + k) = slope.value[k];
      }
    }
    matrix.finalize();
    return matrix;
  }

  /// Minimises |a x - b| by conjugate gradients on the normal equations (CGLS), until it is at most `goal`.
  /// `residual` is passed in as b. Starting from x = 0 gives the solution of minimum norm. Eigen's solver is
  /// not used because it tests only the residual of the normal equations, and multiplies by the transpose on
  /// one thread.
  static Vector least_squares(const Sparse& a, Vector residual, double goal) {
    const Sparse transposed = a.transpose();
    constexpr int max_iterations = 2000;
    // Once the gradient is this small relative to the residual, only long shifts could reduce the residual
    // further.
    constexpr double min_relative_gradient = 2e-3;
    Vector x = Vector::Zero(a.cols());
    Vector gradient = transposed * residual;
    Vector direction = gradient;
    Vector image;  // a * direction
    double gradient_norm_squared = gradient.squaredNorm();
    for (int iteration = 0; iteration < max_iterations; ++iteration) {
      const double residual_norm = residual.norm();
      if (residual_norm <= goal || gradient_norm_squared <= square(min_relative_gradient * residual_norm))
        break;
      image.noalias() = a * direction;
      const double step = gradient_norm_squared / image.squaredNorm();
      x += step * direction;
      residual -= step * image;
      gradient.noalias() = transposed * residual;
      const double previous = gradient_norm_squared;
      gradient_norm_squared = gradient.squaredNorm();
      direction = gradient + gradient_norm_squared / previous * direction;
    }
    return x;
  }

  std::vector<Mat3> shift_maps_;
  std::vector<std::vector<Slope>> rows_;
  Vector asymmetry_;  ///< the value of each equation before any shift
};

/// Whether the fields may end or be discontinuous at a face. A split point on such a face must stay on it.
bool is_boundary_or_interface(const Domain& domain, Face face) {
  const auto [inner, outer] = domain.mesh.face_cells[face];
  return outer == Cell::none || domain.medium_of[inner] != domain.medium_of[outer];
}

/// The projection on the directions that are parallel to all of a set of planes. `normals` is the sum of n n'
/// over their unit normals n.
Mat3 projection_along(const Mat3& normals) {
  if (normals.isZero(0)) return Mat3::Identity();
  const Eigen::SelfAdjointEigenSolver<Mat3> solver(normals);
  // Planes that are nearly parallel, such as the facets of a curved surface, count as one within this
  // tolerance.
  constexpr double parallel_tolerance = 0.05;
  Mat3 projection = Mat3::Zero();
  for (int k = 0; k < 3; ++k) {
    if (solver.eigenvalues()[k] < parallel_tolerance * normals.trace())
      projection += solver.eigenvectors().col(k) * solver.eigenvectors().col(k).transpose();
  }
  return projection;
}

template <class Id>
std::vector<Id> marked_ids(const Table<Id, bool>& flags) {
  std::vector<Id> ids;
  for (const Id id : flags.ids()) {
    if (flags[id]) ids.push_back(id);
  }
  return ids;
}

/// For each distorted hexahedron, the shift from the mean of its nodes towards its narrow end; zero for other
/// cells.
///
/// Flux that passes along or across a tapered cell sees the logarithmic mean of the cell's width. The cell
/// has that width at a point that is as far from the mean of the nodes towards the narrow end as the centroid
/// is towards the wide end. So the shift is minus the offset of the centroid, which is summed over the
/// pyramids on the faces.
Table<Cell, Vec3> taper_shifts(const Mesh& mesh, const Table<Cell, bool>& distorted, const Dual& dual) {
  Table<Cell, Vec3> shifts(mesh.shapes.size(), Vec3::Zero());

  for (const Cell cell : mesh.cells()) {
    if (!distorted[cell] || mesh.shapes[cell] != Shape::hexahedron) continue;
    for (const Signed<Face> face : mesh.cell_faces[cell]) {
      const Vec3 out = dual.face_points[face.id()] - dual.cell_centres[cell];
      shifts[cell] -= face.sign() * dual.face_areas[face.id()].dot(out) / 4 * out;
    }
    shifts[cell] /= volume_of(mesh, dual, cell);
  }
  return shifts;
}

/// Whether a cell tapers in about the same direction as all its neighbours. Only such a taper says anything
/// about the field; any other is random distortion of the mesh.
bool tapers_like_neighbours(const Mesh& mesh, const Table<Cell, Vec3>& shifts, Cell cell) {
  constexpr double min_cosine = 0.6;  // of the angle between the two directions
  return std::ranges::all_of(mesh.cell_faces[cell], [&](Signed<Face> face) {
    const Cell neighbour = mesh.on_boundary(face.id()) ? cell : mesh.across(face.id(), cell);
    return shifts[cell].dot(shifts[neighbour]) > min_cosine * shifts[cell].norm() * shifts[neighbour].norm();
  });
}

}  // namespace

void centre_tapered_cells(const Mesh& mesh, const Table<Cell, bool>& distorted, Dual& dual) {
  const Table<Cell, Vec3> shifts = taper_shifts(mesh, distorted, dual);
  Table<Cell, bool> tapered;
  for (const Cell cell : mesh.cells()) {
    tapered.add(tapers_like_neighbours(mesh, shifts, cell));
    if (tapered[cell]) dual.cell_centres[cell] += shifts[cell];
  }
  // A face point becomes the mean of the face's four nodes, plus the tangential part of its cells' mean
  // shift.
  for (const Face face : mesh.faces()) {
    const Cell inner = mesh.face_cells[face][0];
    const Cell outer = mesh.on_boundary(face) ? inner : mesh.face_cells[face][1];
    if (!tapered[inner] || !tapered[outer]) continue;
    const Vec3 normal = dual.face_areas[face].normalized();
    const Vec3 shift = (shifts[inner] + shifts[outer]) / 2;
    dual.face_points[face] = shift - normal.dot(shift) * normal;
    for (const Node node : mesh.face_nodes[face]) dual.face_points[face] += mesh.points[node] / 4;
  }
}

void move_face_points(const Domain& domain, const Table<Cell, bool>& distorted, double tolerance,
                      Dual& dual) {
  const Mesh& mesh = domain.mesh;
  std::vector<Mat3> shift_maps(mesh.face_cells.size(), Mat3::Zero());
  for (const Face face : mesh.faces()) {
    const auto [inner, outer] = mesh.face_cells[face];
    const bool fixed_from_outside = outer == Cell::none ? domain.is_open(face) : !distorted[outer];
    if (!distorted[inner] || fixed_from_outside) continue;
    // The point moves within the face, since a shift along the normal would not change the asymmetry.
    const Vec3 normal = dual.face_areas[face].normalized();
    shift_maps[to_int(face)] =
        std::sqrt(dual.face_areas[face].norm()) * (Mat3::Identity() - normal * normal.transpose());
  }
  const std::vector<Cell> cells = marked_ids(distorted);
  SymmetryEquations equations(std::move(shift_maps), count_of(cells));
  parallel_for(count_of(cells), [&](int i) {
    const LocalForm form = cell_form(domain, dual, cells[i], true);
    equations.set(i, form, form.outputs, form.inputs);
  });
  const std::vector<Vec3> shifts = equations.solve(tolerance);
  for (const Face face : mesh.faces()) dual.face_points[face] += shifts[to_int(face)];
}

Table<Edge, Vec3> edge_shifts(const Domain& domain, const Dual& dual, const Table<Node, bool>& active,
                              double tolerance) {
  const Mesh& mesh = domain.mesh;
  // First sum n n' over the walls and interfaces at each edge, whose planes its point must stay in. An open
  // face of a submesh adds a large multiple of the identity instead, which fixes the point completely.
  constexpr double open_face_weight = 1e3;
  std::vector<Mat3> shift_maps(mesh.edge_nodes.size(), Mat3::Zero());
  for (const Face face : mesh.faces()) {
    if (!is_boundary_or_interface(domain, face)) continue;
    const Vec3 normal = dual.face_areas[face].normalized();
    Mat3 constraint = normal * normal.transpose();
    if (domain.is_open(face)) constraint = open_face_weight * Mat3::Identity();
    for (const Signed<Edge> edge : mesh.face_edges[face]) shift_maps[to_int(edge.id())] += constraint;
  }
  // Then replace each sum, in place, by the edge's shift map.
  parallel_for<Edge>(count_of(shift_maps), [&](Edge edge) {
    const bool moves = active[mesh.edge_nodes[edge][0]] && active[mesh.edge_nodes[edge][1]];
    Mat3& entry = shift_maps[to_int(edge)];
    entry = moves ? Mat3(mesh.vector(edge).norm() * projection_along(entry)) : Mat3::Zero();
  });
  const std::vector<Node> nodes = marked_ids(active);
  SymmetryEquations equations(std::move(shift_maps), count_of(nodes));
  parallel_for(count_of(nodes), [&](int i) {
    const LocalForm form = node_form(domain, dual, nodes[i], true);
    equations.set(i, form, form.inputs, form.outputs);
  });
  const std::vector<Vec3> shifts = equations.solve(tolerance);
  return {shifts.begin(), shifts.end()};
}

}  // namespace barywave
