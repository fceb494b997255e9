// Draws the sheets that carry lumped ports and parts on a layout.
#pragma once

#include "layout/ports/terminals.hpp"

namespace barywave {

/// The ends, in the plan view, of an upright sheet from the terminals' layer to their ground layer. It spans
/// the strip or the pad at its point. On metal that is wider than `widest` it is a probe, as wide as it is
/// high.
std::array<Vec2, 2> upright_sheet(const Terminals& terminals, const CutOut& cut, double widest,
                                  const LayoutContext& context);

/// The outline of a flat sheet that fills the gap between the terminals' two points. It is centred on the
/// line between them, and as wide as the edges that face each other there allow.
Contour gap_sheet(const Terminals& terminals, const CutOut& cut, const LayoutContext& context);

}  // namespace barywave
