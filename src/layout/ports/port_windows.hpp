// Chooses the part of a region's side that a tem port covers. It must hold the field of the line, and should
// leave other lines to the absorber.
#pragma once

#include "layout/cut_out/conductors.hpp"
#include "layout/ports/terminals.hpp"

namespace barywave {

/// A rectangle in a side of the model, which is the surface of one port or of several coupled ones.
struct PortWindow {
  std::string name;
  int side = 0;
  Box box;  ///< flat; it may reach beyond the model
};

/// Where a line crosses a side of the region.
struct LineCrossing {
  int window = 0;
  std::array<Vec2, 2> edges;
};

struct LinePorts {
  std::vector<PortWindow> windows;
  std::vector<LineCrossing> crossings;  ///< one for each of the lines
};

/// Lines whose windows would overlap share one. Throws an InputError for a line that does not cross a side.
LinePorts place_line_ports(const std::vector<Terminals>& lines, const CutOut& cut,
                           const Conductors& conductors, const std::array<bool, 4>& walls,
                           LayoutContext& context);

}  // namespace barywave
