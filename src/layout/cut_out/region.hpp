// Chooses the rectangle that is cut out of a layout.
#pragma once

#include "layout/cut_out/cut_out.hpp"

namespace barywave {

/// `corners` are those of the case. Without them the region is the board's outline, or all the metal with a
/// margin, except that a side passes through the points of the `line_ports` that lie close to it.
Region choose_region(const CaseLayout& read, const std::vector<PlanPoint>& corners,
                     const std::vector<Vec2>& line_ports, LayoutContext& context);

}  // namespace barywave
