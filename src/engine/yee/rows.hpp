#pragma once

#include "core/arena.hpp"
#include "core/stencil.hpp"
#include "engine/yee/kernel.hpp"
#include "grid/coefficients.hpp"

namespace barywave {

/// A value's row, and its place in that row.
struct Slot {
  int row;
  int offset;

  // NOLINTNEXTLINE(modernize-use-nullptr): it takes the implied zero for a pointer.
  auto operator<=>(const Slot&) const = default;
};

/// The grid as the kernel sees it: rows of nodes along its own x, which is any of the grid's axes, the others
/// following in cyclic order. Row (j, k) has the number j + ny k.
class RowLayout {
 public:
  RowLayout(const Grid& grid, int row_axis, int lanes);

  /// One rank's block of planes, with `halo` more on each side that has a neighbour. Its planes count from
  /// zero again.
  RowLayout block(int rank, int ranks, int halo) const;

  /// The planes that are not halo.
  int first_own() const { return first_own_; }
  int end_own() const { return end_own_; }
  bool has(int row) const { return row >= 0 && row < rows(); }
  bool owns(int row) const { return row >= first_own_ * ny() && row < end_own_ * ny(); }

  int ny() const { return nodes_.y(); }
  int nz() const { return nodes_.z(); }
  int rows() const { return ny() * nz(); }
  int length() const { return length_; }
  int row_size() const { return 6 * length_; }

  Slot slot(const GridItem& item, Field field) const;
  /// The grid's edge or face for the kernel's component `axis` at its node (i, j, k).
  GridItem item(const Index3& at, int axis) const;
  bool holds(const Index3& at) const { return (at < nodes_).all(); }
  int grid_axis(int axis) const { return (axis + row_axis_) % 3; }

 private:
  int row_axis_;
  Index3 nodes_;
  int length_;
  int first_plane_ = 0;
  int first_own_ = 0, end_own_ = nodes_.z();
};

/// All rows' coefficients at one time step, compressed.
template <class Real>
class RowTable {
 public:
  RowTable(const Grid& grid, const RowLayout& layout, double time_step, int lanes);

  const Real* pool() const { return pool_.data(); }
  const RowCoefficients<Real>& electric(int row) const { return rows_[row][0]; }
  const RowCoefficients<Real>& magnetic(int row) const { return rows_[row][1]; }
  const std::array<RowCoefficients<Real>, 2>* both(int row) const { return &rows_[row]; }
  std::size_t bytes() const { return arena_.bytes() + rows_.size() * sizeof(rows_[0]); }

 private:
  Arena arena_;
  std::span<Real> pool_;
  std::vector<std::array<RowCoefficients<Real>, 2>> rows_;
};

/// With the part of its sheets' and poles' current that follows the field at once.
Coefficient loaded_coefficient(const Grid& grid, const GridItem& item, bool electric, double time_step);

/// An edge's or a face's dt Q or dt M, over 1 + rate dt / 2.
double stepped_gain(const Grid& grid, const GridItem& item, Field field, double time_step);

}  // namespace barywave
