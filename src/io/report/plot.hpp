#pragma once

#include "barywave/analysis/results.hpp"
#include "core/constants.hpp"
#include "core/units.hpp"

namespace barywave {

/// A curve breaks where a value is not a number.
struct Curve {
  std::string name;
  std::vector<double> x;
  std::vector<double> y;
  bool dashed = false;
  bool marked = false;
};

struct Axis {
  std::string name{};
  std::string unit{};  ///< s, Hz and m take a prefix that suits the values
  bool logarithmic = false;
  double floor = -infinity;  ///< values under it are drawn on it
  double least_span = 0;     ///< so that round-off does not fill the picture
};

struct Plot {
  std::string title;
  Axis x;
  Axis y;
  std::vector<Curve> curves{};
};

std::string plot_svg(const Plot& plot);

std::string smith_svg(const std::string& title, const std::vector<double>& frequencies,
                      const Spectrum& reflection);

/// A cut's cells with their outlines, coloured by permittivity or by the field's strength.
std::string mesh_svg(const FieldCut& cut, const LengthUnit& unit);
std::string field_svg(const FieldCut& cut, const LengthUnit& unit,
                      const std::string& title = "|E|, root mean square,",
                      const std::string& field_unit = "V/m");

/// A pattern in the plane through the origin across an axis, in dBi.
std::string polar_svg(const FarField& far, int axis);

std::string conductor_svg(const ConductorVoltages& history, std::size_t frame);

/// The parts that the pictures share.
std::string svg_start(int pixels, int height, const std::string& title);
std::string svg_text(double x, double y, std::string_view anchor, const std::string& text);

}  // namespace barywave
