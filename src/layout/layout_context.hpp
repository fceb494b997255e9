// What all the steps from a layout to a model share: how to address the user, and the remarks for the run.
#pragma once

#include <fmt/format.h>

#include "core/units.hpp"
#include "layout/polygons/polygon.hpp"
#include "model/key_location.hpp"

namespace barywave {

struct LayoutContext {
  KeyLocator locate;
  LengthUnit unit;
  bool y_down = false;  ///< whether the layout's editor shows y with the opposite sign
  std::vector<std::string> notes{};
  std::vector<std::string> warnings{};

  /// A point of the case, which is in the editor's coordinates.
  Vec2 from_editor(const PlanPoint& point) const { return {point[0], y_down ? -point[1] : point[1]}; }

  /// A point as the user would write it in the case.
  std::string text(const Vec2& point) const {
    const Vec2 shown = from_editor({point.x(), point.y()}) / unit.metres;
    return fmt::format("[{:.7g}, {:.7g}]", shown.x() + 0.0, shown.y() + 0.0);  // Adding zero removes "-0".
  }
};

}  // namespace barywave
