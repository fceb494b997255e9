#pragma once

#include "core/pml_region.hpp"
#include "core/stencil.hpp"
#include "engine/dsi/layout.hpp"

namespace barywave {

/// One cell or node as the kernel sees it. The members mean what those of `Pack` mean.
struct Block {
  struct Stretch {
    int axis = 0;  ///< parallel slabs have the same
    std::vector<std::uint16_t> faces;
    std::array<StretchFilter, 3> filters;
  };

  int place = -1;  ///< in the mesh's layers, where the scheme uses them
  std::vector<std::int32_t> edges;
  std::vector<std::uint16_t> incidence;
  Matrix response;
  Matrix decay;                   ///< empty without loss
  std::map<int, Matrix> weights;  ///< for each admittance with memory
  std::vector<Stretch> stretches;
};

/// The symmetric operators at one time step, in the form that the kernel steps: a `Block` for each cell and
/// node. It refers to the layout and the operators, and is needed only while an engine is built.
class BlockScheme {
 public:
  struct Options {
    bool with_loss = true;  ///< and with the PML
    bool layered = true;    ///< where the layout is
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

  /// The weights over a cell's state that give the flux b through a face, or the cell's part of its h.
  Vector face_weights(Cell cell, Face face, Field field) const;

 private:
  /// A cell's edges and faces in an order and with signs that depend only on the order of its nodes.
  struct Frame;
  Frame frame_of(Cell cell) const;

  /// Takes a cell's state to the fluxes through its faces, in webers.
  Matrix fluxes_from_state(Cell cell, const Frame& frame, const Matrix& m) const;
  std::vector<Block::Stretch> stretches_of(Cell cell, const Frame& frame) const;
  bool is_stretched(Cell cell) const;
  double half_step_loss(Cell cell) const;

  const DsiLayout& layout_;
  const SymmetricOperators& operators_;
  double dt_;
  Options options_;
};

}  // namespace barywave
