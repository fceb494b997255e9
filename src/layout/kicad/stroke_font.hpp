// The Hershey simplex Roman font, from which KiCad's stroke font derives (A. V. Hershey, "Calligraphy for
// Computers", U.S. Naval Weapons Laboratory, report 2101, 1967). The build embeds the system's copy.
#pragma once

#include "layout/polygons/polygon.hpp"

namespace barywave::kicad {

/// Lengths are in heights of a capital letter, from the left end of the baseline.
struct Glyph {
  std::vector<std::vector<Vec2>> strokes;
  double advance = 0;
};

/// A character outside printable ASCII gives a question mark.
const Glyph& glyph_of(char character);

}  // namespace barywave::kicad
