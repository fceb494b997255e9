// Executes the commands of an Excellon drill file, as in Excellon's CNC-7 manual and Ucamco's XNC
// specification.
#pragma once

#include "layout/gerber/drill_tools.hpp"
#include "layout/gerber/fields.hpp"
#include "layout/layout.hpp"

namespace barywave::excellon {

struct Drilling {
  std::vector<Hole> holes;  ///< a routed arc is a chain of short slots
  std::optional<LayerSpan> span;
};

/// `unit` holds until the file names one. Throws an InputError with `origin` and the line.
Drilling run_drill_program(std::string_view text, const std::string& origin, std::optional<double> unit,
                           const gerber::DigitFormat& format);

}  // namespace barywave::excellon
