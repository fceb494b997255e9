// The pictures of the report. Each function returns one complete SVG element.
#pragma once

#include "barywave/analysis/results.hpp"
#include "core/constants.hpp"
#include "core/units.hpp"

namespace barywave {

/// One curve of a plot. It has a gap wherever y is not finite.
struct Curve {
  std::string name;  ///< for the legend
  std::vector<double> x;
  std::vector<double> y;
  bool dashed = false;
  bool marked = false;  ///< whether each point has a dot
};

struct Axis {
  std::string name{};
  std::string unit{};  ///< s, Hz and m take a prefix that suits the values
  bool logarithmic = false;
  double floor = -infinity;  ///< lower values are drawn at this one
  double least_span = 0;     ///< the smallest range, so that round-off does not fill the picture
};

struct Plot {
  std::string title;
  Axis x;
  Axis y;
  std::vector<Curve> curves{};
};

/// An x-y plot, whose axes are fitted to the curves.
std::string plot_svg(const Plot& plot);

/// A Smith chart of a reflection coefficient, which has one value for each frequency.
std::string smith_svg(const std::string& title, const std::vector<double>& frequencies,
                      const Spectrum& reflection);

/// A cut's cells with their outlines, coloured by permittivity.
std::string mesh_svg(const FieldCut& cut, const LengthUnit& unit);

/// A cut's cells, coloured by `FieldCut::strength`, which is in `field_unit`.
std::string field_svg(const FieldCut& cut, const LengthUnit& unit,
                      const std::string& title = "|E|, root mean square,",
                      const std::string& field_unit = "V/m");

/// A polar plot of the directivity in dBi, in the plane normal to `axis` (0 to 2).
std::string polar_svg(const FarField& far, int axis);

/// The planar engine's voltage on the conductor at the time `history.times[frame]`.
std::string conductor_svg(const ConductorVoltages& history, std::size_t frame);

}  // namespace barywave
