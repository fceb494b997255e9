// The small material matrix of one node or one cell in the symmetric DSI scheme (docs/method.md).
//
// A node's matrix A maps the voltages of its half edges to the electric fluxes through their dual faces. A
// cell's matrix maps the magnetic fluxes through its faces to the line integrals of H along its half dual
// edges. Both start as the energy of the field vectors at the corners. Where necessary, they are then
// corrected to be exact for uniform fields, as in mimetic finite differences. In the formulas, ' is the
// transpose.
#pragma once

#include "hodge/blocks.hpp"
#include "hodge/domain.hpp"

namespace barywave {

/// The ingredients of the matrix of a node or a cell with n members, which should be exact for k uniform
/// fields: it should map each column of `inputs` to the same column of `outputs`.
struct LocalForm {
  std::vector<int> members;  ///< a node's edges that are not on metal, or a cell's faces
  Matrix corner_energy;      ///< W, n x n: the uncorrected matrix
  /// G, n x k: the half-edge voltages (node) or face fluxes (cell) of each uniform field. It has no columns
  /// if W is already exact.
  Matrix inputs;
  /// F, n x k: the electric fluxes through the dual faces (node), or the line integrals of H (cell).
  Matrix outputs;

  /// For each member, 3 x k: the gradient of each field's line integral with respect to the member's split
  /// point (split_points.hpp). That is the uniform E or H, with the sign of the member's orientation.
  std::vector<Eigen::Matrix3Xd> split_point_gradients;
};

/// The symmetric positive definite matrix that is exact for the uniform fields and acts as W on all others:
///   T = F' G,    P = I - G T^-1 F',    result = F sym(T)^-1 F' + P' W P,    where sym(T) = (T + T') / 2.
/// It is exact only if T is symmetric. If sym(T) is nearly singular, the result is W.
Matrix consistent_matrix(const LocalForm& form);

/// Whether W is already exact for uniform fields in this cell. That holds for tetrahedra, and for prisms and
/// hexahedra whose quadrilateral faces are parallelograms. All other cells are called distorted.
bool has_exact_corners(const Mesh& mesh, Cell cell);

/// The edges at a node that are not on metal, in ascending order.
std::vector<int> free_edges(const Domain& domain, Node node);

/// Selects one tensor of a medium, such as its permittivity or its conductivity.
using TensorOf = std::function<Mat3(const Medium&)>;

/// The matrix W of a node over `edges`, for one material tensor m. W(a, b) is the sum over the node's corners
/// of volume * r_a . (m r_b), where r are the vectors of `edge_reconstruction`.
Matrix node_energy(const Domain& domain, const Dual& dual, Node node, const std::vector<int>& edges,
                   const TensorOf& tensor);

/// The form of a node, for the permittivity. Its uniform fields are those that satisfy the conditions at the
/// walls and material interfaces through the node. Without `with_uniform_fields`, only the members and W are
/// computed.
LocalForm node_form(const Domain& domain, const Dual& dual, Node node, bool with_uniform_fields);

/// The form of a cell, for the reluctivity. Its uniform fields are a unit B along each of the three axes.
LocalForm cell_form(const Domain& domain, const Dual& dual, Cell cell, bool with_uniform_fields);

}  // namespace barywave
