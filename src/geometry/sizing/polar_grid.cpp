#include "geometry/sizing/polar_grid.hpp"

#include "mesh/grading.hpp"

namespace barywave {
namespace {

/// The whole field of a coaxial line depends on its circles, so they get this many times the usual facets.
/// The default of 64 puts the impedance within 0.11 % and the effective permittivity within 0.04 %.
constexpr int coaxial_facet_multiple = 2;

/// A cell's radial size is at most this fraction of its arc. Thicker rings would dominate those errors.
constexpr double radial_size_per_arc = 0.7;

/// The greatest ratio between the logarithmic widths of neighbouring rings.
constexpr double ring_growth_ratio = 1.6;

/// The radius of each circle, and the size of the cells beside it.
std::map<double, double> sizes_by_radius(const std::vector<SizingCurve>& curves,
                                         const std::vector<SizeSource>& sources) {
  const auto radius_of = [&](int curve) { return curves[curve].points.front().norm(); };
  std::map<double, double> sizes;
  for (int curve = 0; curve < count_of(curves); ++curve) sizes[radius_of(curve)] = infinity;
  for (const SizeSource& source : sources) {
    double& size = sizes[radius_of(source.curve)];
    size = std::min(size, source.size);
  }
  return sizes;
}

}  // namespace

PolarGridLines choose_polar_grid(const std::vector<SizingCurve>& curves,
                                 const std::vector<SizeSource>& sources, const PolarGridRules& rules) {
  const std::map<double, double> sizes = sizes_by_radius(curves, sources);
  // A multiple of four gives the grid the symmetry of the axes.
  constexpr int quadrants = 4;
  constexpr double most_sectors = 1e8;  // The check of the memory then refuses the grid.
  const double circumference = 2 * pi * sizes.rbegin()->first;
  const double fewest_sectors = std::clamp<double>(
      circumference / rules.largest, coaxial_facet_multiple * rules.cells_in_circle, most_sectors);
  PolarGridLines grid;
  grid.sectors = quadrants * static_cast<int>(std::ceil(fewest_sectors / quadrants));

  // The rings are graded in the logarithm of the radius.
  const double widest_ring = radial_size_per_arc * 2 * pi / grid.sectors;
  std::vector<GradedInterval> intervals;
  auto inner = sizes.begin();
  for (auto outer = std::next(inner); outer != sizes.end(); ++outer) {
    if (outer->first - inner->first < height_tolerance) continue;
    intervals.push_back({.from = std::log(inner->first),
                         .to = std::log(outer->first),
                         .largest = widest_ring,
                         .ratio = ring_growth_ratio,
                         .first = inner->second / inner->first,
                         .last = outer->second / outer->first});
    inner = outer;
  }
  for (const double logarithm : graded_lines(std::move(intervals))) grid.radii.push_back(std::exp(logarithm));
  return grid;
}

}  // namespace barywave
