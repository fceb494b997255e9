#include "io/report/plot.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/ids.hpp"
#include "io/report/html_page.hpp"

namespace barywave {
namespace {

constexpr int width = 560, left = 70, right = 544, top = 32, bottom = 280;
constexpr std::array colours = {"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                "#e69f00", "#56b4e9", "#555555", "#7a4cc2"};

/// An axis fitted to its values.
class Scale {
 public:
  Scale(const Axis& axis, const std::vector<Curve>& curves, std::vector<double> Curve::*values, double from,
        double to, double padding)
      : axis_(axis), from_(from), to_(to) {
    for (const Curve& curve : curves) {
      for (const double value : curve.*values) {
        if (!std::isfinite(warp(value))) continue;
        low_ = std::min(low_, warp(value));
        high_ = std::max(high_, warp(value));
      }
    }
    if (low_ > high_) low_ = high_ = 0;
    const double span = std::max(
        {high_ - low_, axis.least_span, 1e-6 * std::abs(high_), high_ == 0 && low_ == 0 ? 1.0 : 0.0});
    const double middle = (low_ + high_) / 2;
    low_ = middle - span * (0.5 + padding);
    high_ = middle + span * (0.5 + padding);
  }

  double operator()(double value) const {
    return from_ + (warp(value) - low_) / (high_ - low_) * (to_ - from_);
  }

  std::string title() const {
    const std::string unit = prefixed() ? format_with_si_prefix(factor(), axis_.unit).substr(2) : axis_.unit;
    return unit.empty() ? axis_.name : fmt::format("{} ({})", axis_.name, unit);
  }

  std::vector<std::pair<double, std::string>> ticks() const {
    std::vector<std::pair<double, std::string>> result;
    for (const double value : axis_.logarithmic ? logarithmic_ticks() : linear_ticks()) {
      result.emplace_back((*this)(std::max(value, axis_.floor)),
                          fmt::format("{:.7g}", value / factor() + 0.0));
    }
    return result;
  }

 private:
  double warp(double value) const {
    value = value < axis_.floor ? axis_.floor : value;
    return axis_.logarithmic ? std::log10(value) : value;
  }

  bool prefixed() const { return axis_.unit == "s" || axis_.unit == "Hz" || axis_.unit == "m"; }

  double factor() const {
    const double decades = axis_.logarithmic ? high_ : std::log10(std::max(std::abs(low_), std::abs(high_)));
    return prefixed() ? std::pow(1e3, std::clamp(std::floor(decades / 3), -5.0, 4.0)) : 1;
  }

  std::vector<double> linear_ticks() const {
    const double rough = (high_ - low_) / 7, decade = std::pow(10, std::floor(std::log10(rough)));
    const double step = decade * (rough <= decade       ? 1
                                  : rough <= 2 * decade ? 2
                                  : rough <= 5 * decade ? 5
                                                        : 10);
    std::vector<double> values;
    for (auto k = std::llround(std::ceil(std::max(low_, axis_.floor) / step - 1e-9));
         k * step <= high_ + 1e-9 * step; ++k)
      values.push_back(k * step);
    return values;
  }

  std::vector<double> logarithmic_ticks() const {
    const double span = high_ - low_;
    const std::vector<double> digits = span > 2.5   ? std::vector<double>{1}
                                       : span > 0.9 ? std::vector<double>{1, 2, 5}
                                                    : std::vector<double>{1, 1.5, 2, 3, 5, 7};
    std::vector<double> values;
    for (int decade = static_cast<int>(std::floor(low_)); decade <= high_;
         decade += 1 + static_cast<int>(span / 9)) {
      for (const double digit : digits) {
        if (const double at = decade + std::log10(digit); at >= low_ && at <= high_)
          values.push_back(digit * std::pow(10, decade));
      }
    }
    return values;
  }

  Axis axis_;
  double from_, to_;
  double low_ = infinity, high_ = -infinity;
};

/// Of the points in one column of pixels, the lowest and the highest are enough.
std::string path_of(const Curve& curve, const Scale& x, const Scale& y) {
  std::string path;
  bool drawing = false;
  for (std::size_t k = 0; k < curve.x.size();) {
    if (!std::isfinite(y(curve.y[k]))) {
      drawing = false;
      ++k;
      continue;
    }
    std::size_t low = k, high = k;
    for (const double column = x(curve.x[k++]); k < curve.x.size() && std::abs(x(curve.x[k]) - column) < 0.5;
         ++k) {
      if (curve.y[k] < curve.y[low]) low = k;
      if (curve.y[k] > curve.y[high]) high = k;
    }
    for (const std::size_t at :
         low == high ? std::vector{low} : std::vector{std::min(low, high), std::max(low, high)}) {
      path += fmt::format("{}{:.1f} {:.1f}", std::exchange(drawing, true) ? 'L' : 'M', x(curve.x[at]),
                          y(curve.y[at]));
    }
  }
  return path;
}

std::string stroke(const std::string& path, const Curve& curve, std::size_t number) {
  return fmt::format(R"(<path d="{}" fill="none" stroke="{}" stroke-width="1.6"{}/>)", path,
                     colours[number % colours.size()], curve.dashed ? R"( stroke-dasharray="6 4")" : "");
}

}  // namespace

std::string svg_start(int pixels, int height, const std::string& title) {
  return fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {0} {1}" width="{0}" height="{1}" role="img" )"
      R"(font-family="sans-serif" font-size="12" fill="#1c2430"><rect width="100%" height="100%" fill="#fff"/>)"
      R"(<text x="{2}" y="18" text-anchor="middle" font-weight="bold" font-size="13">{3}</text>)",
      pixels, height, pixels / 2, escaped(title));
}

std::string svg_text(double x, double y, std::string_view anchor, const std::string& text) {
  return fmt::format(R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}">{}</text>)", x, y, anchor,
                     escaped(text));
}

std::string plot_svg(const Plot& plot) {
  const bool marked = std::ranges::any_of(plot.curves, &Curve::marked);
  const Scale x(plot.x, plot.curves, &Curve::x, left, right, marked ? 0.05 : 0),
      y(plot.y, plot.curves, &Curve::y, bottom, top, 0.05);
  std::string body, grid;
  for (const auto& [at, text] : x.ticks()) {
    grid += fmt::format("M{:.1f} {}V{}", at, top, bottom);
    body += svg_text(at, bottom + 16, "middle", text);
  }
  for (const auto& [at, text] : y.ticks()) {
    grid += fmt::format("M{} {:.1f}H{}", left, at, right);
    body += svg_text(left - 5, at + 4, "end", text);
  }
  body += fmt::format(
      R"(<path d="{}" stroke="#e3e7ed"/><path d="M{} {}H{}V{}H{}Z" fill="none" stroke="#8a93a2"/>)", grid,
      left, top, right, bottom, left);
  body += svg_text((left + right) / 2.0, bottom + 34, "middle", x.title());
  body += fmt::format(R"svg(<g transform="rotate(-90)">{}</g>)svg",
                      svg_text(-(top + bottom) / 2.0, 12, "middle", y.title()));

  double legend_x = left, legend_y = bottom + 54;
  for (std::size_t number = 0; number < plot.curves.size(); ++number) {
    const Curve& curve = plot.curves[number];
    body += stroke(path_of(curve, x, y), curve, number);
    for (std::size_t k = 0; curve.marked && k < curve.x.size(); ++k) {
      if (!std::isfinite(y(curve.y[k]))) continue;
      body += fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="3" fill="{}"/>)", x(curve.x[k]),
                          y(curve.y[k]), colours[number % colours.size()]);
    }
    const double room = 44 + 6.8 * count_of(curve.name);
    if (legend_x > left && legend_x + room > width) {
      legend_x = left;
      legend_y += 16;
    }
    body += stroke(fmt::format("M{:.0f} {:.0f}h22", legend_x, legend_y - 4), curve, number) +
            svg_text(legend_x + 27, legend_y, "start", curve.name);
    legend_x += room;
  }
  return svg_start(width, static_cast<int>(legend_y) + 10, plot.title) + body + "</svg>\n";
}

}  // namespace barywave
