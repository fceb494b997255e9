// Draws x-y plots, with linear or logarithmic axes and a legend.
#include "io/report/plot.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/ids.hpp"
#include "io/report/svg.hpp"

namespace barywave {
namespace {

// The width of the picture, and the edges of the plotting area in it, in pixels.
constexpr int plot_width = 560;
constexpr int plot_left = 70;
constexpr int plot_right = 544;
constexpr int plot_top = 32;
constexpr int plot_bottom = 280;

/// The room that is left at each end of an axis, as a fraction of the range of its values.
constexpr double axis_padding = 0.05;

constexpr std::array curve_colours = {"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                      "#e69f00", "#56b4e9", "#555555", "#7a4cc2"};

/// The ticks within each decade of a logarithmic axis. A longer axis has fewer.
std::vector<double> ticks_in_decade(double decades) {
  if (decades > 2.5) return {1};
  if (decades > 0.9) return {1, 2, 5};
  return {1, 1.5, 2, 3, 5, 7};
}

/// An axis whose range is fitted to the curves. It converts values to pixels.
class AxisScale {
 public:
  /// `values` selects the x or the y of the curves. The ends of the axis are at the pixels `from` and `to`.
  AxisScale(const Axis& axis, const std::vector<Curve>& curves, std::vector<double> Curve::*values,
            double from, double to, double padding)
      : axis_(axis), from_(from), to_(to) {
    for (const Curve& curve : curves) {
      for (const double value : curve.*values) {
        if (!std::isfinite(transformed(value))) continue;
        low_ = std::min(low_, transformed(value));
        high_ = std::max(high_, transformed(value));
      }
    }
    if (low_ > high_) low_ = high_ = 0;
    constexpr double least_relative_span = 1e-6;  // Tick labels have seven digits.
    double span = std::max({high_ - low_, axis.least_span, least_relative_span * std::abs(high_)});
    if (high_ == 0 && low_ == 0) span = std::max(span, 1.0);
    const double middle = (low_ + high_) / 2;
    low_ = middle - span * (0.5 + padding);
    high_ = middle + span * (0.5 + padding);
  }

  /// The pixel coordinate of a value.
  double operator()(double value) const {
    return from_ + (transformed(value) - low_) / (high_ - low_) * (to_ - from_);
  }

  std::string title() const {
    // The text is such as "1 GHz", from which the number is dropped.
    const std::string unit =
        takes_prefix() ? format_with_si_prefix(prefix_factor(), axis_.unit).substr(2) : axis_.unit;
    return unit.empty() ? axis_.name : fmt::format("{} ({})", axis_.name, unit);
  }

  /// The pixel coordinate and the label of each tick.
  std::vector<std::pair<double, std::string>> ticks() const {
    std::vector<std::pair<double, std::string>> result;
    for (const double value : axis_.logarithmic ? logarithmic_ticks() : linear_ticks()) {
      const double pixel = (*this)(std::max(value, axis_.floor));
      const double shown = value / prefix_factor() + 0.0;  // Adding zero turns -0 into 0.
      result.emplace_back(pixel, fmt::format("{:.7g}", shown));
    }
    return result;
  }

 private:
  /// The value on the scale that is linear in pixels.
  double transformed(double value) const {
    value = value < axis_.floor ? axis_.floor : value;
    return axis_.logarithmic ? std::log10(value) : value;
  }

  bool takes_prefix() const { return axis_.unit == "s" || axis_.unit == "Hz" || axis_.unit == "m"; }

  /// The value of the unit's SI prefix, from femto to tera, such as 1e9 for GHz.
  double prefix_factor() const {
    const double decades = axis_.logarithmic ? high_ : std::log10(std::max(std::abs(low_), std::abs(high_)));
    return takes_prefix() ? std::pow(1e3, std::clamp(std::floor(decades / 3), -5.0, 4.0)) : 1;
  }

  std::vector<double> linear_ticks() const {
    constexpr int most_intervals = 7;
    constexpr double slack = 1e-9;  // Keeps a tick at the very end of the axis, despite round-off.
    const double step = round_tick_step((high_ - low_) / most_intervals);
    const auto first = std::llround(std::ceil(std::max(low_, axis_.floor) / step - slack));
    std::vector<double> values;
    for (auto k = first; k * step <= high_ + slack * step; ++k) values.push_back(k * step);
    return values;
  }

  std::vector<double> logarithmic_ticks() const {
    const double span = high_ - low_;
    constexpr int most_labelled_decades = 9;
    const int stride = 1 + static_cast<int>(span / most_labelled_decades);
    const std::vector<double> digits = ticks_in_decade(span);
    std::vector<double> values;
    for (int decade = static_cast<int>(std::floor(low_)); decade <= high_; decade += stride) {
      for (const double digit : digits) {
        const double position = decade + std::log10(digit);
        if (position >= low_ && position <= high_) values.push_back(digit * std::pow(10, decade));
      }
    }
    return values;
  }

  Axis axis_;
  double from_;
  double to_;
  double low_ = infinity;  ///< the range of the axis, as transformed values
  double high_ = -infinity;
};

/// The path data of a curve. Of the points within half a pixel in x, only the lowest and the highest are
/// drawn, which keeps the file small for long signals.
std::string path_of(const Curve& curve, const AxisScale& x, const AxisScale& y) {
  std::string path;
  char command = 'M';
  const auto add_point = [&](std::size_t k) {
    path += fmt::format("{}{:.1f} {:.1f}", command, x(curve.x[k]), y(curve.y[k]));
    command = 'L';
  };
  std::size_t k = 0;
  while (k < curve.x.size()) {
    if (!std::isfinite(y(curve.y[k]))) {
      command = 'M';  // Leaves a gap.
      ++k;
      continue;
    }
    const double column = x(curve.x[k]);
    std::size_t lowest = k;
    std::size_t highest = k;
    for (++k; k < curve.x.size() && std::abs(x(curve.x[k]) - column) < 0.5; ++k) {
      if (curve.y[k] < curve.y[lowest]) lowest = k;
      if (curve.y[k] > curve.y[highest]) highest = k;
    }
    add_point(std::min(lowest, highest));
    if (lowest != highest) add_point(std::max(lowest, highest));
  }
  return path;
}

/// A path in the style of a curve, which is the plot's curve with this number.
std::string stroke(const std::string& path, const Curve& curve, std::size_t number) {
  return fmt::format(R"(<path d="{}" fill="none" stroke="{}" stroke-width="1.6"{}/>)", path,
                     curve_colours[number % curve_colours.size()],
                     curve.dashed ? R"( stroke-dasharray="6 4")" : "");
}

/// The grid, the frame, and the labels of both axes.
std::string axes_svg(const AxisScale& x, const AxisScale& y) {
  std::string body;
  std::string grid;
  for (const auto& [at, text] : x.ticks()) {
    grid += fmt::format("M{:.1f} {}V{}", at, plot_top, plot_bottom);
    body += svg_text(at, plot_bottom + 16, "middle", text);
  }
  for (const auto& [at, text] : y.ticks()) {
    grid += fmt::format("M{} {:.1f}H{}", plot_left, at, plot_right);
    body += svg_text(plot_left - 5, at + 4, "end", text);
  }
  body += fmt::format(
      R"(<path d="{}" stroke="#e3e7ed"/><path d="M{} {}H{}V{}H{}Z" fill="none" stroke="#8a93a2"/>)", grid,
      plot_left, plot_top, plot_right, plot_bottom, plot_left);
  body += svg_text((plot_left + plot_right) / 2.0, plot_bottom + 34, "middle", x.title());
  body += fmt::format(R"svg(<g transform="rotate(-90)">{}</g>)svg",
                      svg_text(-(plot_top + plot_bottom) / 2.0, 12, "middle", y.title()));
  return body;
}

}  // namespace

std::string plot_svg(const Plot& plot) {
  const bool marked = std::ranges::any_of(plot.curves, &Curve::marked);
  const AxisScale x(plot.x, plot.curves, &Curve::x, plot_left, plot_right, marked ? axis_padding : 0);
  const AxisScale y(plot.y, plot.curves, &Curve::y, plot_bottom, plot_top, axis_padding);
  std::string body = axes_svg(x, y);

  constexpr double legend_line_room = 44;  // The pixels for an entry's line and the gaps beside it.
  constexpr double character_width = 6.8;
  double legend_x = plot_left;
  double legend_y = plot_bottom + 54;
  for (std::size_t number = 0; number < plot.curves.size(); ++number) {
    const Curve& curve = plot.curves[number];
    body += stroke(path_of(curve, x, y), curve, number);
    for (std::size_t k = 0; curve.marked && k < curve.x.size(); ++k) {
      if (!std::isfinite(y(curve.y[k]))) continue;
      body += fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="3" fill="{}"/>)", x(curve.x[k]),
                          y(curve.y[k]), curve_colours[number % curve_colours.size()]);
    }
    const double room = legend_line_room + character_width * count_of(curve.name);
    if (legend_x > plot_left && legend_x + room > plot_width) {
      legend_x = plot_left;
      legend_y += 16;
    }
    body += stroke(fmt::format("M{:.0f} {:.0f}h22", legend_x, legend_y - 4), curve, number) +
            svg_text(legend_x + 27, legend_y, "start", curve.name);
    legend_x += room;
  }
  return svg_start(plot_width, static_cast<int>(legend_y) + 10, plot.title) + body + "</svg>\n";
}

}  // namespace barywave
