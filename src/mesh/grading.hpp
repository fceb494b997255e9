#pragma once

#include <vector>

#include "core/constants.hpp"

namespace barywave {

/// A stretch between two lines that must be.
struct GradedInterval {
  double from = 0;
  double to = 0;
  double largest = infinity;  ///< of its cells
  double ratio = 1.3;         ///< the most by which neighbouring cells may differ
  double first = infinity;    ///< the most for the cell at each end
  double last = infinity;
};

/// Lines that divide stretches, which follow each other, into few cells that grow geometrically from the
/// small ones. Throws an InputError rather than make more than a million.
std::vector<double> graded_lines(std::vector<GradedInterval> stretches);

/// With a line in the middle of each cell, so many times over.
std::vector<double> halved(std::vector<double> lines, int times);

}  // namespace barywave
