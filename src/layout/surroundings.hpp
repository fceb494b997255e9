// Decides what lies around a cut-out: the air at each side, and the boundary that ends it.
#pragma once

#include "layout/cut_out/metal_gaps.hpp"
#include "layout/ports/port_windows.hpp"

namespace barywave {

/// Gives each side of the surface "outside" that the case does not name an open boundary. That is a
/// first-order absorbing wall, which is passive and settles quickly, or a PML where a far field is wanted or
/// a line runs close by. Returns the air that is added at -x, +x, -y, +y, -z and +z. There is none where the
/// region cuts the board, which so runs on into the absorber.
std::array<double, 6> surround_cut_out(const CutOut& cut, const MetalGaps& gaps,
                                       const std::vector<Terminals>& terminals,
                                       const std::vector<PortWindow>& windows, Case& description,
                                       const KeyLocator& locate);

}  // namespace barywave
