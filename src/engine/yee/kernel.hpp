// The interface of the SIMD kernels of the Yee engine, and the layout of the data that they work on.
//
// The kernels update one row of the grid at a time. In their own coordinates, a row runs along x. It stores
// six arrays, one for each component of the edge voltages e and of the magnetic voltages h. Each array has
// `length` values, padded to a whole number of SIMD registers, and a register holds `lanes` values.
// C is the discrete curl and C' its transpose; Q and M are defined in grid/coefficients.hpp.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "engine/poles.hpp"

namespace barywave {

/// Which of a row's six arrays hold the x, y and z components: the order is ey, ez, hx, ex, hy, hz. The
/// update reads one value before the start of hy and of hz, which must be zero. Each therefore follows a
/// component (ex and hy) that has no value at the last node of the row.
inline constexpr std::array<int, 3> electric_slots = {3, 0, 1};
inline constexpr std::array<int, 3> magnetic_slots = {2, 4, 5};

/// The coefficients of the update of one field along one row:  value = decay * value + scale * gain * curl.
/// Once the cell widths across the row are factored out into `scales`, a grid has few distinct registers of
/// coefficients. Each is stored once, in a pool that all rows share.
template <class Real>
struct RowCoefficients {
  /// Offsets into the pool: three for each register of the row, for the x, y and z components.
  const std::uint32_t* gains = nullptr;
  const std::uint32_t* decays = nullptr;  ///< laid out like `gains`; null if the row has no loss
  std::array<Real, 3> scales{};           ///< for each component
};

/// The arguments of the update of one field on one row.
template <class Real>
struct RowTask {
  Real* row;
  const Real* neighbour_y;  ///< the next row along y for the update of H, and the previous one for that of E
  const Real* neighbour_z;  ///< the same along z
  const RowCoefficients<Real>* coefficients;
};

/// The arguments of a whole time step on a strip, which is `count` consecutive rows of one plane of constant
/// z. The rows follow each other in memory. The neighbours beyond the ends of the grid must exist and hold
/// zeros.
template <class Real>
struct StripTask {
  Real* first_row;
  int count;
  std::ptrdiff_t plane_stride;  ///< the number of values from a row to the next in z
  const std::array<RowCoefficients<Real>, 2>* coefficients;  ///< of E and of H, for each row
};

/// The poles (RLC branches) of one admittance, acting on one register of a row. Its states are one register
/// with the current that the poles will draw in the next step, followed by the poles' own memory.
template <class Real>
struct PoleRun {
  int offset;           ///< of the register in the row
  int state;            ///< the offset of its states among those of the row
  const Real* weights;  ///< one register: the change of each value for a unit current
  const Poles<Real>* poles;
};

/// Consecutive registers of a row in which a PML stretches the coordinate along one axis.
template <class Real>
struct PmlRun {
  int axis;
  int first;  ///< the first node along the row, a multiple of the number of lanes
  int end;    ///< one past the last node, also a multiple
  int state;  ///< the offset among the row's states of its memory: two registers for each register of the run
  /// The three coefficients of a `StretchFilter`. For the axes y and z they are constant along the row. For x
  /// they vary, and there are three registers of them for each register of the run.
  const Real* filters;
};

/// The kernels for one instruction set. `pool` is the pool of coefficients, and `states` are those of the
/// row.
template <class Real>
struct RowKernels {
  /// h(n+1/2) = decay h(n-1/2) - gain C e(n), in amperes and volts, with gain = dt M / (1 + rate dt / 2) and
  /// decay = (1 - rate dt / 2) / (1 + rate dt / 2).
  void (*update_magnetic)(const RowTask<Real>& task, const Real* pool, int length);
  /// e(n+1) = decay e(n) + gain C' h(n+1/2), with gain = dt Q / (1 + rate dt / 2).
  void (*update_electric)(const RowTask<Real>& task, const Real* pool, int length);
  /// Both updates in one pass over a strip.
  void (*update_strip)(const StripTask<Real>& task, const Real* pool, int length);
  /// The row's e . e / (dt Q) + h . (h / (dt M) - C e), which is 2 / dt times its energy. `task` is that of
  /// H.
  double (*energy)(const RowTask<Real>& task, const RowCoefficients<Real>& electric, const Real* pool,
                   int length);
  /// Subtracts the effect of the poles' currents from the row.
  void (*apply_pole_currents)(std::span<const PoleRun<Real>> runs, Real* row, const Real* states);
  /// Advances the poles by one step. The row's values must be final for that step.
  void (*advance_poles)(std::span<const PoleRun<Real>> runs, const Real* row, Real* states);
  /// Add the PML's terms to a row and advance their memory: for H before its update, and for E after.
  void (*add_magnetic_pml)(std::span<const PmlRun<Real>> runs, const RowTask<Real>& task, const Real* pool,
                           int length, Real* states);
  void (*add_electric_pml)(std::span<const PmlRun<Real>> runs, const RowTask<Real>& task, const Real* pool,
                           int length, Real* states);
  int lanes;  ///< the number of values in a register
};

/// Selects the kernels for the widest instruction set that this processor has.
void choose_kernels(RowKernels<float>& kernels);
void choose_kernels(RowKernels<double>& kernels);

}  // namespace barywave
