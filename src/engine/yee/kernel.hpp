#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "engine/poles.hpp"

namespace barywave {

/// Where the six components lie in a row of the grid, each `length` values long. Reading one value before hy
/// or hz must give zero, and so each follows a component that has no value at the last node.
inline constexpr std::array<int, 3> electric_slots = {3, 0, 1};
inline constexpr std::array<int, 3> magnetic_slots = {2, 4, 5};

/// The coefficients of one field along one row. A grid has few distinct registers' worth of them once the
/// row's own widths are taken out, and they are kept in one pool.
template <class Real>
struct RowCoefficients {
  /// Offsets into the pool, of the three components for each register in turn.
  const std::uint32_t* gains = nullptr;
  const std::uint32_t* keeps = nullptr;  ///< null without loss
  std::array<Real, 3> scales{};
};

template <class Real>
struct RowTask {
  Real* own;
  const Real* beside_y;  ///< the next row for H, the one before for E
  const Real* beside_z;
  const RowCoefficients<Real>* coefficients;
};

/// `count` rows of one plane, for both halves of a step in one pass. Rows follow each other in
/// memory, and those beyond the grid's ends exist and hold zeros.
template <class Real>
struct StripTask {
  Real* first;
  int count;
  std::ptrdiff_t plane;                                      ///< from a row to the next in z
  const std::array<RowCoefficients<Real>, 2>* coefficients;  ///< of E and of H, for each row
};

/// The poles of one admittance on one register of a row. Its states are the current that they will draw in
/// the next step, and then their own.
template <class Real>
struct PoleRun {
  int offset;  ///< in the row
  int state;   ///< in the row's states
  const Real* weights;
  const Poles<Real>* poles;
};

/// The registers of a row that a PML stretches along one axis. The filters are one for the whole row; or,
/// along the row itself, a register of each of their three numbers for each register.
template <class Real>
struct StretchRun {
  int axis;
  int first, end;  ///< in the row
  int state;       ///< in the row's states: two registers for each
  const Real* filters;
};

template <class Real>
struct RowKernels {
  /// h(n+1/2) = keep h(n-1/2) - gain C e(n), in amperes and volts, with gain = dt M / (1 + rate dt / 2).
  void (*magnetic)(const RowTask<Real>& task, const Real* pool, int length);
  /// e(n+1) = keep e(n) + gain C' h(n+1/2), with gain = dt Q / (1 + rate dt / 2).
  void (*electric)(const RowTask<Real>& task, const Real* pool, int length);
  void (*both)(const StripTask<Real>& task, const Real* pool, int length);
  /// The row's e . e / (dt Q) + h . (h / (dt M) - C e). The task is that of H.
  double (*energy)(const RowTask<Real>& task, const RowCoefficients<Real>& electric, const Real* pool,
                   int length);
  /// Takes what the poles draw from the row, and then, once the row's values are final, steps them.
  void (*draw)(std::span<const PoleRun<Real>> runs, Real* row, const Real* states);
  void (*remember)(std::span<const PoleRun<Real>> runs, const Real* row, Real* states);
  /// Adds what the stretched differences add to a row: to H before its update, and to E after.
  void (*stretch[2])(std::span<const StretchRun<Real>> runs, const RowTask<Real>& task, const Real* pool,
                     int length, Real* states);
  int lanes;
};

/// For this processor's widest instructions.
void choose_kernels(RowKernels<float>& kernels);
void choose_kernels(RowKernels<double>& kernels);

}  // namespace barywave
