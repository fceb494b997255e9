// The SIMD kernel of the DSI (discrete surface integral) engine, and the memory layout that it works on.
//
// The method is matrix-free, in the manner of element-by-element finite elements. The material matrix M is a
// sum of small dense matrices, one per cell, and Q is a sum of one per node (see engine.hpp for the symbols).
// Half a time step is a sweep over the cells or over the nodes, each of which gathers values from an array
// over the edges, multiplies by its small matrix, and scatter-adds the result into a second edge array.
//
// The layout is an array of structures of arrays (AoSoA), vectorised across cells or nodes:
//   block    One cell or one node, with its small matrices and its private state vector y.
//   slot     The position of an edge in the edge arrays.
//   copy     One of up to four independent field solutions (excitations) that are stepped together. The
//            copies of a slot are adjacent in memory, so one load gathers them all.
//   lane     One element of a SIMD register. It holds one copy of one block: lane = block * copies + copy.
//   group    The blocks that fill one register, and so are updated together.
//   row      One register's worth of memory: the same variable for all lanes of a group.
//   pack     Consecutive groups with the same sparsity patterns, which run through the same loop.
//   pattern  A sparsity pattern: for each matrix row in turn, the number of entries and then the entries.
//
// There are two kinds of pack. In a gathered pack the blocks are anywhere in an unstructured mesh. Each group
// has its own edge indices and coefficients, with one value per block:
//   | state 0 | edges 0 | coefficients 0 | state 1 | edges 1 | coefficients 1 | ...
// In a layered pack the blocks are successive layers of one column of an extruded mesh (see layers.hpp):
//   | edges | coefficients | state 0 | state 1 | ...
// Their slots are consecutive, so plain vector loads replace the gathers, and only the first block's edges
// are stored. Each coefficient is stored as a scale factor and the offset of a profile along the layers. The
// profiles are kept in a pool, because many columns share them.
#pragma once

#include <cstdint>
#include <span>

#include "engine/dsi/segmented_poles.hpp"
#include "engine/poles.hpp"

namespace barywave {

/// A dispersive admittance on the half edges of a pack of nodes. They draw its current times a weight matrix
/// W.
template <class Real>
struct PackPoles {
  const Poles<Real>* poles = nullptr;
  const std::uint16_t* pattern = nullptr;  ///< of W. Only rows with entries have pole states.

  bool operator==(const PackPoles&) const = default;
};

/// The size of a cache line.
inline constexpr int line_bytes = 64;

/// How many bytes ahead the kernel prefetches. The speed is the same from half of this value to twice it.
inline constexpr int prefetch_distance = 8 << 10;

/// Each PML axis has three filters (cell centre, lower end, upper end), each with the three coefficients of a
/// `StretchFilter`.
inline constexpr int coefficients_per_filter = 3;
inline constexpr int coefficients_per_pml_axis = 3 * coefficients_per_filter;

/// Groups of cells, or of nodes, with the same sparsity patterns. The matrices C, B and D are those of the
/// update equations at `PackKernels::sweep`. A pack does not own the memory that it points to.
template <class Real>
struct Pack {
  int size = 0;        ///< length of each block's state vector y
  int inputs = 0;      ///< number of edges of each block
  int state_rows = 0;  ///< rows of `state` in each group, with those of the PML and the poles
  int groups = 1;
  int stride = 0;  ///< distance from one group's state to the next, in values of type Real
  bool layered = false;
  bool dense = false;  ///< all entries of B are stored
  /// For layered nodes: D is diagonal, with all its diagonal entries stored, and `row_poles` takes the place
  /// of `poles` (see `Block::has_diagonal_losses`).
  bool diagonal_losses = false;
  /// Selects an unrolled kernel (see forms.hpp). For cells it is an index into `cell_forms`, and for nodes
  /// the number of coupled rows. With -1, the general kernel reads the patterns at run time.
  std::int8_t form = -1;
  /// For cells with a form: one bit for each of the `CellForm::axes` that a PML stretches. The filters and
  /// their states are in the order of those axes, and the lower end of each is its near end.
  std::uint8_t stretched_axes = 0;

  /// `lines` lists cache lines of the edge arrays (see prefetch.hpp). First come the lines of the output that
  /// this pack is the first to add to, and therefore clears. Then come the lines of both arrays to prefetch
  /// for later packs.
  int lines_to_clear = 0;
  int lines_to_prefetch = 0;
  /// The length of `PackTask::pool` that this pack and all before it use. Profiles are stored in the order of
  /// their first use, so the kernel can prefetch those that few columns share, such as the ones at a
  /// conductor's edge.
  std::uint32_t pool_end = 0;
  const std::uint32_t* lines = nullptr;

  /// Pattern of the cell's curl C: the edges around each face, as 2 * input + (1 if the sign is negative).
  /// Null for nodes.
  const std::uint16_t* incidence = nullptr;
  const std::uint16_t* incidence_transposed = nullptr;
  const std::uint16_t* decay = nullptr;     ///< pattern of the loss matrix D; null without loss
  const std::uint16_t* response = nullptr;  ///< pattern of the strictly lower triangle of the symmetric B
  /// The PML's coordinate stretching; null outside a PML. It holds the number of stretched axes. For each
  /// axis there follows the number of faces parallel to it, and for each such face three values: its row, and
  /// the entries of `incidence` for the edges at its lower and its upper end.
  const std::uint16_t* stretch = nullptr;

  /// In the order of use: the three filters of each stretched axis; the diagonal entry of W B for each of
  /// `row_poles`; D by rows; the lower triangle of B by rows, each ending with its diagonal entry; and the W
  /// of each of `poles`.
  const Real* coefficients = nullptr;
  /// Shape (inputs, blocks of a group), or (inputs) if layered. For nodes an entry is the edge's slot. For
  /// cells it is 2 * slot + (1 if the slot's direction is opposite to the cell's own direction for that
  /// edge).
  const std::int32_t* edges = nullptr;
  /// Shape (state_rows, lanes). The first `size` rows are y. In a PML, three filter states follow for each
  /// stretched face. With `poles`, `size` rows follow with the current that they will draw in the next step,
  /// and then their states. With `row_poles`, only the states follow, and they are one step behind y.
  Real* state = nullptr;
  std::span<const PackPoles<Real>> poles;
  std::span<const PolesOnRow<Real>> row_poles;  ///< sorted by row

  /// The number of low bits of an entry of `edges` that hold a sign.
  int sign_bits() const { return incidence != nullptr ? 1 : 0; }
  /// The start and the length of the contiguous memory that holds the edges, coefficients and states.
  const char* start() const {
    return static_cast<const char*>(layered ? static_cast<const void*>(edges) : state);
  }
  std::size_t bytes() const {
    return reinterpret_cast<const char*>(state + std::size_t{1} * groups * stride) - start();
  }
};

/// The arguments of one call of the kernel.
template <class Real>
struct PackTask {
  std::span<const Pack<Real>> packs;
  int copies = 1;              ///< 1, 2 or 4, and no more than the lanes; always 1 for layered packs
  const Real* pool = nullptr;  ///< the coefficient profiles of layered packs
  Real* scratch = nullptr;     ///< aligned work space; twice as many rows as the largest `inputs` or `size`
  bool fits_in_cache = false;  ///< turns prefetching off
  const Real* in = nullptr;    ///< edge array of shape (slots, copies)
  Real* out = nullptr;         ///< edge array of shape (slots, copies)
  bool zero_state = false;     ///< clears y first, which makes the sweep a plain matrix-vector product
};

/// The entry points of the kernel for one instruction set.
template <class Real>
struct PackKernels {
  /// Half a time step. A is a node's capacitance matrix, and D describes loss.
  ///   cells:  y = y - D y - C in,   out += C' B y    with in = e, y = b / dt, B = dt M_cell, out = C' h
  ///   nodes:  y = y - D y + in,     out += B y       with in = C' h - j, y = d / dt, B = dt A^-1, out = e
  /// Every block keeps a private copy of the fluxes that it shares with its neighbours, so blocks communicate
  /// only through the edge arrays.
  void (*sweep)(const PackTask<Real>& task);
  /// The sum over the blocks of (y - D y / 2) . B y, for one copy of the fields.
  double (*energy)(const PackTask<Real>& task, int copy);
  int lanes;  ///< values in one SIMD register
};

/// Selects the kernel for the widest instruction set that this processor supports.
void choose_kernels(PackKernels<float>& kernels);
void choose_kernels(PackKernels<double>& kernels);

/// The result of `choose_kernels`, as a value.
template <class Real>
PackKernels<Real> pack_kernels() {
  PackKernels<Real> kernels{};
  choose_kernels(kernels);
  return kernels;
}

}  // namespace barywave
