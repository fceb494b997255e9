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

  bool operator==(const PackPoles&) const = default;
};

inline constexpr int line_bytes = 64;

/// How far before its use the kernel asks for memory: from half of this to twice, the speed is the same.
inline constexpr int fetch_distance = 8 << 10;

/// Cells or nodes with one pattern of nonzeros, in groups. A group fills the lanes of a SIMD register with
/// its blocks, and each block has a lane for each copy of the fields, side by side.
///
/// A pattern is a row count's worth of lists, each its length and then its entries.
///
/// Each group has its `state`, `edges` and `coefficients`, which follow each other, with a value for each
/// block, and in the state for each lane. But in a `layered` pack the blocks are successive layers of one
/// column. Their edges follow each other in memory, so `edges` has the first block's alone. Each coefficient
/// is a number and the offset of a profile in a pool, whose product it is: columns differ in their numbers,
/// and share their profiles along the layers. So its groups have only their states.
template <class Real>
struct Pack {
  int size = 0;    ///< of each block's state y
  int inputs = 0;  ///< edges that each block touches
  int state_rows = 0;
  int groups = 1;
  int stride = 0;  ///< from one group's state to the next
  bool layered = false;
  bool full = false;  ///< B has no zeros
  /// For cells one of `cell_forms`, and for nodes the number of coupled rows. -1 where the patterns must be
  /// read.
  std::int8_t form = -1;

  /// Cache lines of the arrays over the edges: first those of `out` that this pack is the first to add to,
  /// and so clears; then those of both that later packs will need.
  int fresh = 0, coming = 0;
  const std::uint32_t* lines = nullptr;

  /// For cells, the edges around each face, as 2 * input + (1 where the sign is negative). Null for nodes.
  const std::uint16_t* incidence = nullptr;
  const std::uint16_t* spread = nullptr;    ///< its transpose
  const std::uint16_t* decay = nullptr;     ///< the columns of each row of D; null without loss
  const std::uint16_t* response = nullptr;  ///< the columns left of the diagonal in each row of B
  /// Null outside a PML. The number of stretched axes; for each, the number of faces along it; for each of
  /// those, its row, and the entries of `incidence` at its lower and its upper end.
  const std::uint16_t* stretch = nullptr;

  /// For each stretched axis the filters of the middle, the lower end and the upper; D by rows; B by rows,
  /// each ending in its diagonal; then each W.
  const Real* coefficients = nullptr;
  /// For nodes an edge's slot; for cells 2 * slot + (1 where it runs against the cell's own orientation of
  /// it).
  const std::int32_t* edges = nullptr;
  /// y. Then three memories for each stretched face; or the current that poles will draw in the next step,
  /// and their memories. Each row is a register.
  Real* state = nullptr;
  std::span<const PackPoles<Real>> poles;

  int sign_bits() const { return incidence != nullptr ? 1 : 0; }
  const char* start() const {
    return static_cast<const char*>(layered ? static_cast<const void*>(edges) : state);
  }
  std::size_t bytes() const {
    return reinterpret_cast<const char*>(state + std::size_t{1} * groups * stride) - start();
  }
};

template <class Real>
struct PackTask {
  std::span<const Pack<Real>> packs;
  int copies = 1;  ///< 1, 2 or 4 and no more than the lanes, side by side in each slot; 1 for layered packs
  const Real* pool = nullptr;
  Real* scratch = nullptr;  ///< aligned, with twice the largest `inputs` or `size` in rows
  bool cached = false;      ///< the packs are too few to be worth fetching ahead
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
