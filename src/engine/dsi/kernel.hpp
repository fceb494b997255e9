#pragma once

#include <cstdint>
#include <span>

#include "engine/poles.hpp"

namespace barywave {

/// An admittance with memory, on the half edges of a pack of nodes: they draw W times its current.
template <class Real>
struct PackPoles {
  const Poles<Real>* poles = nullptr;
  const std::uint16_t* pattern = nullptr;  ///< of W. Only rows with entries have states.
};

/// As many cells or nodes as a SIMD register has lanes, stored lane by lane, with one pattern of nonzeros.
///
/// A pattern is a row count's worth of lists, each its length and then its entries.
///
/// In a `layered` pack the lanes are successive layers of one column. Their edges follow each other in
/// memory, so `edges` has the first lane's alone. Each of its coefficients is a number and the offset of a
/// register in a pool, whose product it is: columns differ in their numbers, and share their profiles along
/// the layers.
template <class Real>
struct Pack {
  int size = 0;    ///< of each block's state y
  int inputs = 0;  ///< edges that each block touches
  int bytes = 0;   ///< of `edges`, `state` and `coefficients`, which follow each other
  int state_rows = 0;
  bool layered = false;
  /// For cells one of `cell_forms`, and for nodes the number of coupled rows. -1 where the patterns must be
  /// read.
  std::int8_t form = -1;

  /// For cells, the edges around each face, as 2 * input + (1 where the sign is negative). Null for nodes.
  const std::uint16_t* incidence = nullptr;
  const std::uint16_t* spread = nullptr;    ///< its transpose
  const std::uint16_t* decay = nullptr;     ///< the columns of each row of D; null without loss
  const std::uint16_t* response = nullptr;  ///< the columns left of the diagonal in each row of B
  /// Null outside a PML. The number of stretched axes; for each, the number of faces along it; for each of
  /// those, its row, and the entries of `incidence` at its lower and its upper end.
  const std::uint16_t* stretch = nullptr;

  /// For nodes an edge's slot; for cells 2 * slot + (1 where it runs against the cell's own orientation of
  /// it).
  const std::int32_t* edges = nullptr;
  /// For each stretched axis the filters of the middle, the lower end and the upper; D by rows; B by rows,
  /// each ending in its diagonal; then each W.
  const Real* coefficients = nullptr;
  /// y. Then three memories for each stretched face; or the current that poles will draw in the next step,
  /// and their memories. A row has a register for each copy of the fields.
  Real* state = nullptr;
  std::span<const PackPoles<Real>> poles;
};

/// So many packs, if only empty ones, must follow those of a task.
inline constexpr int packs_ahead = 6;

template <class Real>
struct PackTask {
  std::span<const Pack<Real>> packs;
  int copies = 1;  ///< 1, 2 or 4, side by side in each slot; 1 for layered packs
  const Real* pool = nullptr;
  Real* scratch = nullptr;  ///< aligned, with twice the largest `inputs` or `size` in rows
  const Real* in = nullptr;
  Real* out = nullptr;
  bool forget = false;  ///< y starts from zero
};

template <class Real>
struct PackKernels {
  /// Half a time step.
  ///   cells:  y = y - D y - C in,   out += C' B y    with in = e, y = b / dt, B = dt M_cell, out = C' h
  ///   nodes:  y = y - D y + in,     out += B y       with in = C' h - j, y = d / dt, B = dt A^-1, out = e
  /// Every block keeps its own copy of the fluxes that it shares, so that it reads and writes edges only.
  void (*sweep)(const PackTask<Real>& task);
  /// The sum over the blocks of (y - D y / 2) . B y, for one copy.
  double (*energy)(const PackTask<Real>& task, int copy);
  int lanes;
};

/// For this processor's widest instructions.
void choose_kernels(PackKernels<float>& kernels);
void choose_kernels(PackKernels<double>& kernels);

template <class Real>
PackKernels<Real> pack_kernels() {
  PackKernels<Real> kernels{};
  choose_kernels(kernels);
  return kernels;
}

}  // namespace barywave
