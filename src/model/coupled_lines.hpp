// The gentler grading of cells that a model with coupled lines gets by default.
#pragma once

#include <algorithm>
#include <vector>

#include "barywave/model/case.hpp"

namespace barywave {

/// Crosstalk and mode conversion are small differences between the lines' even and odd modes. This ratio
/// between the sizes of neighbouring cells halves the error of their impedances, compared with the usual 1.3.
inline constexpr double coupled_lines_growth_ratio = 1.15;

/// Whether several TEM ports share a surface.
inline bool has_coupled_lines(const std::vector<Port>& ports) {
  return std::ranges::any_of(ports, [&](const Port& port) {
    return port.type == PortType::tem && std::ranges::count(ports, port.surface, &Port::surface) > 1;
  });
}

}  // namespace barywave
