// Draws the layers of a layout from above, with axes in the coordinates that the layout's editor shows.
#pragma once

#include "barywave/analysis/results.hpp"
#include "core/units.hpp"
#include "io/report/html_page.hpp"
#include "layout/polygons/polygon.hpp"

namespace barywave {

/// What the picture of one layer shows. Points are in metres, with y upwards.
struct LayerPicture {
  std::string title;
  Box2 extent;
  LengthUnit unit;
  bool y_down = false;  ///< whether the axis is labelled with the opposite sign
  std::vector<Contour> metal{};
  std::vector<Contour> vias{};
  std::vector<Contour> board_outline{};
  std::vector<LayoutView::Marker> markers{};  ///< One whose ends coincide is drawn as a dot.
};

/// One complete SVG element, which is also valid as a file.
std::string layer_svg(const LayerPicture& picture);

/// Adds the section of a run's report that shows the cut-out and its ports, unless the view is empty.
void add_layout_view(HtmlPage& page, const LayoutView& view, const LengthUnit& unit);

}  // namespace barywave
