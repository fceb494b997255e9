// How the Yee engine arranges a grid in rows, and the compressed table of the rows' update coefficients.
// kernel.hpp describes the contents of a row.
#pragma once

#include "core/arena.hpp"
#include "core/stencil.hpp"
#include "engine/yee/kernel.hpp"
#include "grid/coefficients.hpp"

namespace barywave {

/// Where a field value is stored: the number of its row, and its offset within that row.
struct RowPosition {
  int row;
  int offset;

  // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy mistakes the implied comparison with 0 for a pointer.
  auto operator<=>(const RowPosition&) const = default;
};

/// The grid in the kernel's coordinates. The kernel's x, along which the rows run, can be any axis of the
/// grid, and its y and z follow in cyclic order. Row (j, k) has the number j + ny k. A plane is all the rows
/// of one k.
class RowLayout {
 public:
  RowLayout(const Grid& grid, int row_axis, int lanes);

  /// The layout of one MPI rank's block of planes, with `halo` more planes on each side that has a neighbour.
  /// Its planes are numbered from zero again.
  RowLayout block(int rank, int ranks, int halo) const;

  /// The range of the planes that this rank owns, which excludes the halo.
  int first_owned_plane() const { return first_owned_plane_; }
  int end_owned_plane() const { return end_owned_plane_; }
  /// Whether a row is in this block, including its halo.
  bool has_row(int row) const { return row >= 0 && row < rows(); }
  bool owns_row(int row) const { return row >= first_owned_plane_ * ny() && row < end_owned_plane_ * ny(); }

  int ny() const { return nodes_.y(); }
  int nz() const { return nodes_.z(); }
  int rows() const { return ny() * nz(); }
  /// The number of nodes along a row, padded to whole registers.
  int length() const { return length_; }
  /// The number of values in a row, of all six components.
  int row_size() const { return 6 * length_; }

  /// Where the value of an edge (`Field::e`) or a face of the grid is stored. The row may be outside this
  /// block.
  RowPosition position_of(const GridItem& item, Field field) const;
  /// The grid's edge or face for the kernel's component `axis` at the kernel's node (i, j, k).
  GridItem item(const Index3& node, int axis) const;
  /// The kernel's node (0, j, k), at which a row starts.
  Index3 first_node(int row) const { return {0, row % ny(), row / ny()}; }
  /// False for the padding at the end of a row.
  bool has_node(const Index3& node) const { return (node < nodes_).all(); }
  /// The axis of the grid that corresponds to an axis of the kernel.
  int grid_axis(int axis) const { return (axis + row_axis_) % 3; }

 private:
  int row_axis_;
  Index3 nodes_;  ///< their number along each of the kernel's axes
  int length_;
  int first_plane_ = 0;  ///< the index in the whole grid of this block's plane 0
  int first_owned_plane_ = 0;
  int end_owned_plane_ = nodes_.z();
};

/// The update coefficients of all rows, for one size of time step. Equal registers of coefficients are stored
/// once, and so are equal lists of offsets to them. See `RowCoefficients`.
template <class Real>
class RowCoefficientTable {
 public:
  RowCoefficientTable(const Grid& grid, const RowLayout& layout, double time_step, int lanes);

  const Real* pool() const { return pool_.data(); }
  const RowCoefficients<Real>& electric(int row) const { return rows_[row][0]; }
  const RowCoefficients<Real>& magnetic(int row) const { return rows_[row][1]; }
  /// The coefficients of E and of H, for this row and those after it.
  const std::array<RowCoefficients<Real>, 2>* from_row(int row) const { return &rows_[row]; }
  std::size_t bytes() const { return arena_.bytes() + rows_.size() * sizeof(rows_[0]); }

 private:
  Arena arena_;
  std::span<Real> pool_;
  std::vector<std::array<RowCoefficients<Real>, 2>> rows_;
};

/// The coefficient of an edge (if `electric`) or a face, with a loss rate that includes the part of its
/// loadings' current that responds to the field within the same time step.
YeeCoefficient coefficient_with_loadings(const Grid& grid, const GridItem& item, bool electric,
                                         double time_step);

/// The factor of the curl in the update: dt Q / (1 + rate dt / 2) for an edge, and the same with M for a
/// face.
double yee_update_gain(const Grid& grid, const GridItem& item, Field field, double time_step);

}  // namespace barywave
