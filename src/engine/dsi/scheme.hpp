#pragma once

#include "core/tap.hpp"
#include "engine/dsi/stage.hpp"
#include "hodge/symmetric.hpp"

namespace barywave {

/// The symmetric operators at one time step, in the form that the kernel steps: a `Block` for each cell and
/// node. It refers to the mesh and the operators, and is needed only while an engine is built.
class BlockScheme {
 public:
  BlockScheme(const Mesh& mesh, const SymmetricOperators& operators, double time_step, bool with_loss);

  const Mesh& mesh() const { return mesh_; }
  double time_step() const { return dt_; }

  /// Where the kernel keeps each edge: in the order in which the cells meet them.
  const std::vector<int>& slots() const { return slots_; }

  template <class Real>
  std::vector<std::vector<Pole<Real>>> poles() const {
    std::vector<std::vector<Pole<Real>>> all;
    for (const Admittance& admittance : operators_.admittances)
      all.push_back(poles_of<Real>(admittance, dt_));
    return all;
  }

  Block cell_block(Cell cell) const;
  Block node_block(Node node) const;

  /// The weights over a cell's state that give the flux b through a face, or the cell's part of its h.
  Vector face_weights(Cell cell, Face face, Field field) const;

 private:
  /// Takes a cell's state to the fluxes through its faces, in webers.
  Matrix fluxes_from_state(Cell cell, const Matrix& m) const;
  double half_step_loss(Cell cell) const;

  const Mesh& mesh_;
  const SymmetricOperators& operators_;
  double dt_;
  bool with_loss_;
  std::vector<int> slots_;
};

}  // namespace barywave
