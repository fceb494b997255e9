// Finds the rims (free edges) of flat metal sheets that do not follow the lines of the grid, because they are
// curved or slanted or lie between two lines, and samples the distance to them on the faces of the grid
// nearby.
#pragma once

#include "grid/ray_caster.hpp"

namespace barywave {

/// Each side of a face is divided into this many steps. It is even, so that the face's centre is a sample.
constexpr int rim_steps = 8;

/// A face of the grid in the plane of a sheet, near such a rim.
struct RimFace {
  GridItem face;
  /// The signed distance to the nearest rim in metres, negative on the metal. Rows advance along the axis
  /// that follows the face's normal, and columns along the axis after that.
  Eigen::Array<double, rim_steps + 1, rim_steps + 1> distance{};
  bool is_cut = false;           ///< the rim crosses it, so that it is part metal and part free
  bool is_singular = false;      ///< the singular field of such a rim dominates here
  Face source = Face::none;      ///< the face of the mesh that the nearest rim belongs to
  const Sheet* sheet = nullptr;  ///< the admittance of its metal, if that is lossy

  /// The sample of `distance` that is `step` steps from the middle of a side towards the opposite side. The
  /// sides are numbered as in `edges_around`.
  double inward(int side, int step) const;
  /// The sample of `distance` that is `step` steps along a side, in the direction of its edge.
  double along(int side, int step) const;
};

struct SheetRims {
  std::vector<RimFace> faces;
  /// The faces that a rim crosses within a cell of curved solid metal. They stay whole, as in a staircase.
  std::vector<GridItem> near_solid_metal;
  /// The faces that hold a whole hole of the sheet, which the grid therefore closes.
  std::vector<GridItem> closed_holes;
};

/// Samples the faces near all such rims. The grid must already have its media and its `cut_cells`.
SheetRims find_sheet_rims(const RayCaster& caster, const Grid& grid);

/// The mean derivative of a function of the distance, between two distances.
template <class Function>
double mean_slope(const Function& function, double from, double to) {
  constexpr double least_relative_span = 1e-4;  // keeps the difference quotient clear of rounding
  const double middle = (from + to) / 2;
  const double half = std::max(std::abs(to - from) / 2, least_relative_span * std::abs(middle));
  return half > 0 ? (function(middle + half) - function(middle - half)) / (2 * half) : 0;
}

/// The mean derivative of a function of the distance, along one side of a face.
template <class Function>
double mean_slope_along(const Function& function, const RimFace& face, int side) {
  double sum = 0;
  for (int step = 0; step < rim_steps; ++step)
    sum += mean_slope(function, face.along(side, step), face.along(side, step + 1));
  return sum / rim_steps;
}

/// The mean derivative over a square block of samples. Each step is integrated exactly in the direction in
/// which the distance changes most, so the derivative may be singular at the rim.
template <class Function, class Block>
double mean_slope_over(const Function& function, const Block& distance) {
  const Eigen::Index steps = distance.rows() - 1;
  double sum = 0;
  for (Eigen::Index i = 0; i < steps; ++i) {
    for (Eigen::Index j = 0; j < steps; ++j) {
      const Eigen::Array22d corners = distance.template block<2, 2>(i, j);
      const double change = std::max(std::abs(corners.row(1).mean() - corners.row(0).mean()),
                                     std::abs(corners.col(1).mean() - corners.col(0).mean()));
      sum += mean_slope(function, corners.mean() - change / 2, corners.mean() + change / 2);
    }
  }
  return sum / static_cast<double>(steps * steps);
}

}  // namespace barywave
