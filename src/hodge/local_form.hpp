#pragma once

#include "hodge/blocks.hpp"
#include "hodge/domain.hpp"

namespace barywave {

/// What one node's or one cell's matrix is made from: the energy of its corners, and the k uniform fields
/// that it should treat exactly. The matrix takes a column of `given` to the same column of `wanted`.
struct LocalForm {
  std::vector<int> members;  ///< a node's edges that are not metal, or a cell's faces
  Matrix corner_energy;      ///< W
  Matrix given;              ///< half-edge voltages R, or face fluxes N; no columns where W is exact already
  Matrix wanted;             ///< dual-face fluxes N eps, or half dual-edge currents R nu

  /// For each member, the k uniform vectors (E or H) along whose line integral its split point lies, times
  /// the sign with which moving that point changes the integral.
  std::vector<Eigen::Matrix3Xd> along;
};

/// The symmetric positive definite matrix that is exact for the uniform fields and acts as W on the rest:
///   T = wanted' given,  P = I - given T^-1 wanted',  result = wanted sym(T)^-1 wanted' + P' W P.
/// It is exact where T is symmetric, and falls back to W where sym(T) is nearly singular.
Matrix consistent_matrix(const LocalForm& form);

/// Whether a cell's corners alone reproduce uniform fields: tetrahedra, prisms and bricks, however sheared.
bool has_exact_corners(const Mesh& mesh, Cell cell);

/// A node's edges that are not metal, in ascending order.
std::vector<int> free_edges(const Domain& domain, Node node);

using TensorOf = std::function<Mat3(const Medium&)>;

/// The sum over a node's corners of w H^-T m H^-1, for one tensor m of the media.
Matrix node_energy(const Domain& domain, const Dual& dual, Node node, const std::vector<int>& edges,
                   const TensorOf& tensor);

/// The uniform fields of a node are those that its walls and material interfaces allow.
LocalForm node_form(const Domain& domain, const Dual& dual, Node node, bool with_uniform_fields);
LocalForm cell_form(const Domain& domain, const Dual& dual, Cell cell, bool with_uniform_fields);

}  // namespace barywave
