#include "io/report/layout_picture.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "io/report/svg.hpp"
#include "layout/polygons/figures.hpp"

namespace barywave {
namespace {

/// The place of a layout in its picture, at the same scale along x and y.
class PlanFrame {
 public:
  // In pixels.
  static constexpr int picture_width = 640;
  static constexpr double left = 72;
  static constexpr double right = picture_width - 20;
  static constexpr double top = 30;
  static constexpr double least_height = 120;
  static constexpr double greatest_height = 520;

  explicit PlanFrame(Box2 extent) {
    constexpr double size_of_empty_layout = 1e-3;
    constexpr double margin = 1.08;
    if (extent.isEmpty()) extent.extend(Vec2::Zero());
    const double longest = extent.sizes().maxCoeff();
    const Vec2 sizes = margin * extent.sizes().cwiseMax(longest > 0 ? 1e-3 * longest : size_of_empty_layout);
    centre_ = extent.center();
    scale_ = std::min((right - left) / sizes.x(), greatest_height / sizes.y());
    bottom_ = top + std::ceil(std::max(scale_ * sizes.y(), least_height));
  }

  double bottom() const { return bottom_; }
  double pixels_per_metre() const { return scale_; }

  Vec2 pixel(const Vec2& point) const {
    const Vec2 offset = scale_ * (point - centre_);
    return {(left + right) / 2 + offset.x(), (top + bottom_) / 2 - offset.y()};
  }

  /// The part of the layout's plane that the frame encloses.
  Box2 visible() const {
    const Vec2 half = Vec2(right - left, bottom_ - top) / (2 * scale_);
    return {centre_ - half, centre_ + half};
  }

 private:
  Vec2 centre_;
  double scale_;
  double bottom_;
};

/// The data of an SVG path, which is precise enough to be enlarged.
std::string plan_path(const std::vector<Contour>& contours, const PlanFrame& frame) {
  std::string path;
  for (const Contour& contour : contours) {
    char command = 'M';
    for (const Vec2& point : contour) {
      const Vec2 pixel = frame.pixel(point);
      fmt::format_to(std::back_inserter(path), "{}{:.2f} {:.2f}", command, pixel.x(), pixel.y());
      command = ' ';
    }
    if (!contour.empty()) path += 'z';
  }
  return path;
}

/// A chip's layer may have 100,000 vias, which would make the page too large to open. On such a layer, the
/// shapes that are smaller than a pixel become one dot for each pixel.
std::string filled_contours_svg(std::vector<Contour> contours, const PlanFrame& frame,
                                std::string_view colour, std::string_view fill_rule) {
  constexpr std::size_t most_drawn_exactly = 5000;
  const auto is_tiny = [&](const Contour& contour) {
    return frame.pixels_per_metre() * bounds_of(contour).sizes().maxCoeff() < 1;
  };
  std::set<std::pair<long, long>> dots;
  if (contours.size() > most_drawn_exactly) {
    for (const Contour& contour : contours) {
      if (signed_area(contour) <= 0 || !is_tiny(contour)) continue;
      const Vec2 pixel = frame.pixel(contour.front());
      dots.emplace(std::lround(pixel.x()), std::lround(pixel.y()));
    }
    std::erase_if(contours, is_tiny);
  }
  std::string svg = fmt::format(R"(<path d="{}" fill="{}" fill-rule="{}"/>)", plan_path(contours, frame),
                                colour, fill_rule);
  if (dots.empty()) return svg;
  std::string path;
  for (const auto& [x, y] : dots) path += fmt::format("M{} {}h1", x, y);
  return svg + fmt::format(R"(<path d="{}" stroke="{}"/>)", path, colour);
}

/// The multiples of `step` from `low` to `high`.
std::vector<double> plan_ticks(double low, double high, double step) {
  std::vector<double> ticks;
  for (auto k = std::llround(std::ceil(low / step)); static_cast<double>(k) * step <= high; ++k)
    ticks.push_back(static_cast<double>(k) * step);
  return ticks;
}

std::string plan_axes_svg(const LayerPicture& picture, const PlanFrame& frame) {
  constexpr double least_tick_spacing = 48;  // In pixels, to leave room for the labels.
  const double metres = picture.unit.metres;
  const double step = round_tick_step(least_tick_spacing / frame.pixels_per_metre() / metres);
  const Box2 visible = frame.visible();
  // Adding zero turns -0 into 0.
  const auto label = [](double value) { return fmt::format("{:.7g}", value + 0.0); };
  std::string grid;
  std::string labels;
  for (const double x : plan_ticks(visible.min().x() / metres, visible.max().x() / metres, step)) {
    const double pixel = frame.pixel({x * metres, 0}).x();
    grid += fmt::format("M{:.2f} {}V{}", pixel, PlanFrame::top, frame.bottom() + 4);
    labels += svg_text(pixel, frame.bottom() + 17, "middle", label(x));
  }
  for (const double y : plan_ticks(visible.min().y() / metres, visible.max().y() / metres, step)) {
    const double pixel = frame.pixel({0, y * metres}).y();
    grid += fmt::format("M{} {:.2f}H{}", PlanFrame::left - 4, pixel, PlanFrame::right);
    labels += svg_text(PlanFrame::left - 7, pixel + 4, "end", label(picture.y_down ? -y : y));
  }
  labels += svg_text((PlanFrame::left + PlanFrame::right) / 2, frame.bottom() + 35, "middle",
                     fmt::format("x ({})", picture.unit.name));
  labels += fmt::format(R"svg(<g transform="translate(16 {:.1f}) rotate(-90)">{}</g>)svg",
                        (PlanFrame::top + frame.bottom()) / 2,
                        svg_text(0, 0, "middle", fmt::format("y ({})", picture.unit.name)));
  return fmt::format(R"(<path d="{}" stroke="#1c2430" stroke-opacity=".15"/>)"
                     R"(<path d="M{} {}H{}V{}H{}z" fill="none" stroke="#8a93a0"/>{})",
                     grid, PlanFrame::left, PlanFrame::top, PlanFrame::right, frame.bottom(), PlanFrame::left,
                     labels);
}

/// The name stands above the marker, on the side towards the middle of the picture.
std::string plan_marker_svg(const LayoutView::Marker& marker, const PlanFrame& frame) {
  const Vec2 from = frame.pixel({marker.from[0], marker.from[1]});
  const Vec2 to = frame.pixel({marker.to[0], marker.to[1]});
  const Vec2 middle = (from + to) / 2;
  const bool is_on_the_left = middle.x() < (PlanFrame::left + PlanFrame::right) / 2;
  const std::string name = svg_text(middle.x() + (is_on_the_left ? 5 : -5), middle.y() - 5,
                                    is_on_the_left ? "start" : "end", printable(marker.name));
  return fmt::format(R"(<path d="M{:.2f} {:.2f}L{:.2f} {:.2f}" stroke="#0057b8" stroke-width="4" )"
                     R"(stroke-linecap="round"/><g fill="#0057b8" stroke="#fff" stroke-width="2.5" )"
                     R"(stroke-linejoin="round" paint-order="stroke">{}</g>)",
                     from.x(), from.y(), to.x(), to.y(), name);
}

std::vector<Contour> contours_of_view(const LayoutView::Layer& layer) {
  std::vector<Contour> contours;
  for (const auto& outline : layer.outlines) {
    Contour& contour = contours.emplace_back();
    for (const auto& [x, y] : outline) contour.emplace_back(x, y);
  }
  return contours;
}

}  // namespace

std::string layer_svg(const LayerPicture& picture) {
  constexpr int axis_height = 44;
  const PlanFrame frame(picture.extent);
  std::string svg = svg_start(PlanFrame::picture_width, static_cast<int>(frame.bottom()) + axis_height,
                              printable(picture.title));
  svg += filled_contours_svg(picture.metal, frame, "#d9944a", "evenodd");
  // Drilled holes may overlap one another.
  svg += filled_contours_svg(picture.vias, frame, "#39424e", "nonzero");
  svg +=
      fmt::format(R"(<path d="{}" fill="none" stroke="#00805c"/>)", plan_path(picture.board_outline, frame));
  svg += plan_axes_svg(picture, frame);
  for (const LayoutView::Marker& marker : picture.markers) svg += plan_marker_svg(marker, frame);
  return svg + "</svg>\n";
}

void add_layout_view(HtmlPage& page, const LayoutView& view, const LengthUnit& unit) {
  if (view.layers.empty()) return;
  const auto is_vias = [](const LayoutView::Layer& layer) { return layer.name == "vias"; };
  const Box2 region(Vec2(view.region[0][0], view.region[0][1]), Vec2(view.region[1][0], view.region[1][1]));
  LayerPicture picture{
      .title = "", .extent = region, .unit = unit, .y_down = view.y_down, .markers = view.markers};
  picture.board_outline = {rectangle(region).outer};
  for (const LayoutView::Layer& layer : view.layers)
    if (is_vias(layer)) std::ranges::move(contours_of_view(layer), std::back_inserter(picture.vias));
  std::vector<std::string> pictures;
  for (const LayoutView::Layer& layer : view.layers) {
    if (is_vias(layer)) continue;
    picture.title = layer.name;
    picture.metal = contours_of_view(layer);
    pictures.push_back(layer_svg(picture));
  }
  page.heading("Layout");
  page.paragraph(
      "The metal that was simulated, seen from the top. Every picture also shows the edge of the cut-out in "
      "green, "
      "all vias in dark grey, and all ports and lumped parts in blue.");
  page.pictures(pictures);
}

}  // namespace barywave
