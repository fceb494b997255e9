#pragma once

#include <cstdint>
#include <span>
#include <utility>

#include "engine/poles.hpp"

namespace barywave {

/// An admittance with memory, on the half edges of a pack of nodes: they draw W times its current.
template <class Real>
struct PackPoles {
  std::span<const Pole<Real>> poles;
  const std::uint16_t* pattern = nullptr;  ///< of W. Only rows with entries have states.
};

/// As many cells or nodes as a SIMD register has lanes, stored lane by lane, with one pattern of nonzeros.
///
/// A pattern is a row count's worth of lists, each its length and then its entries.
template <class Real>
struct Pack {
  int size = 0;    ///< of each block's state y
  int inputs = 0;  ///< edges that each block touches
  int bytes = 0;   ///< of `edges`, `state` and `coefficients`, which follow each other
  /// For cells, the edges around each face, as 2 * input + (1 where the sign is negative). Null for nodes.
  const std::uint16_t* incidence = nullptr;
  const std::uint16_t* decay = nullptr;     ///< the columns of each row of D; null without loss
  const std::uint16_t* response = nullptr;  ///< the columns left of the diagonal in each row of B
  /// For nodes an edge's slot; for cells 2 * slot + (1 where it runs against the cell's own orientation of
  /// it).
  const std::int32_t* edges = nullptr;
  const Real* coefficients = nullptr;  ///< D by rows, then B by rows, each of those ending in its diagonal
  Real* state =
      nullptr;  ///< y; with poles, then the current that they will draw in the next step, then their states
  int state_rows = 0;
  std::span<const PackPoles<Real>> poles;  ///< each W's coefficients follow B's
};

/// Half a time step.
///   cells:  y = y - D y - C in,   out += C' B y    with in = e, y = b / dt, B = dt M_cell, out = C' h
///   nodes:  y = y - D y + in,     out += B y       with in = C' h - j, y = d / dt, B = dt A^-1, out = e
/// Every block keeps its own copy of the fluxes that it shares, so that it reads and writes edges only.
/// `scratch` has room for twice the largest `inputs` or `size` in registers, and is aligned for them.
void sweep(std::span<const Pack<float>> packs, const float* in, float* out, float* scratch);
void sweep(std::span<const Pack<double>> packs, const double* in, double* out, double* scratch);

/// How many blocks make a pack on this processor.
int pack_lanes(std::size_t real_bytes);

}  // namespace barywave
