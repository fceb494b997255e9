// The update coefficients of the symmetric DSI scheme: the small dense matrices of each cell and each node
// for a given time step, with loss, dispersion and the PML. `PackKernels::sweep` in kernel.hpp gives the
// equations in which they are used.
#pragma once

#include <optional>

#include "core/pml_region.hpp"
#include "core/stencil.hpp"
#include "engine/dsi/layout.hpp"

namespace barywave {

/// The coefficients of one cell or one node, before they are interleaved into a `Pack`.
struct Block {
  /// The PML's coordinate stretching along one axis.
  struct Stretch {
    int axis = 0;  ///< index of the first PML region with this normal, or with the opposite one
    std::vector<std::uint16_t> faces;      ///< three entries for each face, as in `Pack::stretch`
    std::array<StretchFilter, 3> filters;  ///< at the cell's centre, lower end and upper end
  };

  int place = -1;                        ///< see `Layers`; -1 if the scheme does not use layers
  std::vector<std::int32_t> edges;       ///< slots, encoded as in `Pack::edges`
  std::vector<std::uint16_t> incidence;  ///< the curl C, encoded as in `Pack::incidence`; empty for a node
  Matrix response;                       ///< B, the symmetric matrix that maps the state to h or e
  Matrix decay;                   ///< D, the fraction of the state lost in one step; empty without loss
  std::map<int, Matrix> weights;  ///< W, by the number of each dispersive admittance
  std::vector<Stretch> stretches;
  /// For a node of a layered mesh: D and each W B are diagonal, and all poles are of first order. The current
  /// of the poles, W Y(B y) = W B Y(y) for an admittance Y, then follows from each entry of y alone. That
  /// holds wherever the materials change only from layer to layer, since all the matrices of a node are then
  /// proportional in the plane.
  bool has_diagonal_losses = false;

  bool is_cell() const { return !incidence.empty(); }
};

/// Computes the `Block` of any cell or node on demand. It refers to the layout and the operators, and is
/// needed only while an engine is built.
class BlockScheme {
 public:
  struct Options {
    bool with_loss = true;  ///< false leaves out loss, dispersion and the PML
    bool layered = true;    ///< whether to use the layers of the layout, if it has any
    /// Whether an edge or face that is coupled to no other is updated by only one of its nodes or cells (see
    /// half_edges.hpp and face_holders.hpp). It needs layers, and the blocks of all nodes and cells must be
    /// used.
    bool update_once = false;
  };

  BlockScheme(const DsiLayout& layout, const SymmetricOperators& operators, double time_step,
              Options options);

  const DsiLayout& layout() const { return layout_; }
  const Mesh& mesh() const { return layout_.mesh(); }
  const Layers* layers() const { return options_.layered ? layout_.layers() : nullptr; }
  const SymmetricOperators& operators() const { return operators_; }
  double time_step() const { return dt_; }

  Block cell_block(Cell cell) const;
  Block node_block(Node node) const;

  /// The weights whose dot product with a cell's state gives the flux b through one of its faces, or the
  /// cell's contribution to h there.
  Vector face_weights(Cell cell, Face face, Field field) const;
  /// Whether the state of one of a face's cells includes that face's flux.
  bool holds_flux(Cell cell, Face face) const;

  /// Two matrices with a row for each entry of a cell's state, and a column for each of x, y and z.
  struct UniformField {
    Matrix fluxes;  ///< the fluxes of a uniform flux density of 1 T
    /// The weights of the state in the integral of H over the cell. They include the factor 1 - D, by which
    /// the next half step multiplies whatever is added to the state, so that reading and driving are
    /// reciprocal.
    Matrix integral_of_h;
  };
  UniformField uniform_field(Cell cell) const;

 private:
  /// A cell's part of M, with the entries of the faces that have one holder moved to that cell.
  Matrix cell_matrix(Cell cell) const;

  /// A canonical order and orientation of a cell's edges and faces. It depends only on the order of the
  /// cell's nodes, so that cells of one shape have the same incidence pattern.
  struct Frame;
  Frame frame_of(Cell cell) const;

  /// The matrix of signs, with the shape (faces, state size), that expands a cell's state to all its faces.
  /// `m` is the cell's material matrix.
  Matrix fluxes_from_state(Cell cell, const Frame& frame, const Matrix& m) const;
  std::vector<Block::Stretch> stretches_of(Cell cell, const Frame& frame) const;
  bool is_stretched(Cell cell) const;
  /// The factor on the admittance of a node's half of an edge. It is 1 unless the halves are joined. Then it
  /// gives the admittance of the whole edge for the node at which the slot starts, and is 0 for the other.
  double half_edge_factor(Node node, int edge) const;
  /// The magnetic loss rate times dt / 2.
  double half_step_loss(Cell cell) const;

  const DsiLayout& layout_;
  const SymmetricOperators& operators_;
  double dt_;
  Options options_;
  std::vector<double> voltage_fractions_;          ///< of the half edges; empty unless they are joined
  std::vector<std::optional<Cell>> face_holders_;  ///< empty without `Options::update_once`
};

}  // namespace barywave
