// Places the lines of a graded (non-uniform) grid along one axis.
#pragma once

#include <vector>

#include "core/constants.hpp"

namespace barywave {

/// The interval between two fixed grid lines, with the limits on the sizes of its cells.
struct GradedInterval {
  double from = 0;
  double to = 0;
  double largest = infinity;  ///< the maximum cell size
  double ratio = 1.3;         ///< the maximum ratio of the sizes of neighbouring cells
  double first = infinity;    ///< the maximum size of the cell at `from`
  double last = infinity;     ///< the maximum size of the cell at `to`
};

/// The positions of the grid lines that divide consecutive intervals into few cells, whose sizes grow
/// geometrically away from the small ones. Throws an InputError if an interval needs over a million lines.
std::vector<double> graded_lines(std::vector<GradedInterval> intervals);

/// Refines a grid by adding a line in the middle of every cell, and repeats that `times` times in all.
std::vector<double> halved(std::vector<double> lines, int times);

}  // namespace barywave
