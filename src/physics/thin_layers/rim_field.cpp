#include "physics/thin_layers/rim_field.hpp"

#include <algorithm>
#include <boost/container_hash/hash.hpp>
#include <cmath>

#include "hodge/statics.hpp"
#include "mesh/grading.hpp"

namespace barywave {
namespace {

/// Grid lines from `first` to `last` through all `fixed` positions between them, graded from the `corners`.
std::vector<double> rim_grid_lines(double first, double last, std::vector<double> fixed,
                                   const std::vector<double>& corners, double finest) {
  constexpr double growth_ratio = 1.25;  // The error that this leaves in a patch's energy is about 0.2 %.
  constexpr double fewest_cells = 12;
  const double tolerance = finest / 4;
  fixed.insert(fixed.end(), corners.begin(), corners.end());
  std::erase_if(fixed,
                [&](double position) { return position < first + tolerance || position > last - tolerance; });
  fixed.insert(fixed.end(), {first, last});
  std::ranges::sort(fixed);
  fixed.erase(std::unique(fixed.begin(), fixed.end(), [&](double a, double b) { return b - a < tolerance; }),
              fixed.end());

  const auto size_at = [&](double position) {
    double distance = infinity;
    for (const double corner : corners) distance = std::min(distance, std::abs(position - corner));
    return finest + (growth_ratio - 1) * distance;
  };
  std::vector<GradedInterval> intervals;
  for (std::size_t k = 1; k < fixed.size(); ++k) {
    const double largest = (last - first) / fewest_cells;
    intervals.push_back(
        {fixed[k - 1], fixed[k], largest, growth_ratio, size_at(fixed[k - 1]), size_at(fixed[k])});
  }
  return graded_lines(intervals);
}

std::array<std::vector<double>, 2> grid_of_rim(const RimSection& section) {
  std::vector<double> x_corners = {0};
  if (section.neighbour_half_width > 0) x_corners.push_back(-section.gap);
  std::vector<double> x_interfaces;
  if (section.beside_width > 0) x_interfaces = {-section.beside_width, section.beside_width - section.gap};
  std::vector<double> y_interfaces = {0};
  for (const auto* layers : {&section.on_metal, &section.beside_metal, &section.in_gap}) {
    for (const RimSection::Layer& layer : *layers)
      y_interfaces.insert(y_interfaces.end(), {layer.from, layer.to});
  }
  return {rim_grid_lines(-section.gap - section.neighbour_half_width, section.half_width, x_interfaces,
                         x_corners, section.finest_cell),
          rim_grid_lines(-section.to_plane[0], section.to_plane[1], y_interfaces,
                         {-section.thickness[0], section.thickness[1]}, section.finest_cell)};
}

/// The horizontal distance to the sheet or its neighbour, which is negative over and under them.
double distance_from_rims(const RimSection& section, double x) {
  return section.neighbour_half_width > 0 ? std::min(-x, x + section.gap) : -x;
}

bool is_in_rim_metal(const RimSection& section, double x, double y, double tolerance) {
  return distance_from_rims(section, x) < tolerance && y > -section.thickness[0] - tolerance &&
         y < section.thickness[1] + tolerance;
}

double rim_coefficient(const RimSection& section, bool electric, double x, double y) {
  const int side = y > 0 ? 1 : 0;
  if (is_in_rim_metal(section, x, y, 0)) return 0;
  if (!electric) return section.nu[side];
  const double distance = distance_from_rims(section, x);
  const auto& beyond_metal = distance < section.beside_width ? section.beside_metal : section.in_gap;
  for (const RimSection::Layer& layer : distance < 0 ? section.on_metal : beyond_metal) {
    if (y > layer.from && y < layer.to) return layer.eps;
  }
  return section.eps[side];
}

/// The potentials of the metal, and NaN at the other nodes.
Matrix rim_boundary_values(const RimSection& section, const std::vector<double>& x,
                           const std::vector<double>& y) {
  Matrix values = all_unknown(count_of(x) * count_of(y)).reshaped(count_of(x), count_of(y));
  values.col(0).setConstant(section.is_ground ? 0 : 1);
  values.col(count_of(y) - 1) = values.col(0);
  for (int i = 0; i < count_of(x); ++i) {
    for (int j = 0; j < count_of(y); ++j) {
      if (is_in_rim_metal(section, x[i], y[j], section.finest_cell / 4))
        values(i, j) = x[i] > -section.gap / 2 ? 0 : 1;
    }
  }
  return values;
}

std::vector<double> numbers_of(const RimSection& section) {
  std::vector<double> numbers = {section.height,
                                 section.finest_cell,
                                 section.half_width,
                                 section.gap,
                                 section.neighbour_half_width,
                                 section.beside_width,
                                 section.is_ground ? 1.0 : 0.0};
  for (const auto* pair : {&section.thickness, &section.to_plane, &section.eps, &section.nu})
    numbers.insert(numbers.end(), pair->begin(), pair->end());
  for (const auto* layers : {&section.on_metal, &section.beside_metal, &section.in_gap}) {
    numbers.push_back(count_of(*layers));
    for (const RimSection::Layer& layer : *layers)
      numbers.insert(numbers.end(), {layer.from, layer.to, layer.eps});
  }
  return numbers;
}

}  // namespace

RimField::RimField(const RimSection& section, bool electric) : lines_(grid_of_rim(section)) {
  const std::vector<double>& x = lines_[0];
  const std::vector<double>& y = lines_[1];
  const int rows = count_of(x);
  const int columns = count_of(y);
  coefficients_.resize(rows - 1, columns - 1);
  Triplets entries;
  const auto join = [&](int a, int b, double weight) {
    entries.insert(entries.end(), {{a, a, weight}, {b, b, weight}, {a, b, -weight}, {b, a, -weight}});
  };
  for (int j = 0; j + 1 < columns; ++j) {
    for (int i = 0; i + 1 < rows; ++i) {
      const double a = rim_coefficient(section, electric, (x[i] + x[i + 1]) / 2, (y[j] + y[j + 1]) / 2);
      const double aspect = (y[j + 1] - y[j]) / (x[i + 1] - x[i]);
      const int node = i + rows * j;
      coefficients_(i, j) = a;
      for (const int first : {node, node + rows}) join(first, first + 1, a * aspect / 2);
      for (const int first : {node, node + 1}) join(first, first + rows, a / aspect / 2);
    }
  }
  const Vector given = rim_boundary_values(section, x, y).reshaped();
  potentials_ =
      minimise_energy(sparse_from(rows * columns, rows * columns, entries), given).reshaped(rows, columns);
}

RimField::Location RimField::locate(Point point) const {
  const double wall = std::clamp(point.x(), lines_[0].front(), lines_[0].back());
  Location location{{}, {}, wall == point.x() ? 1.0 : -1.0};
  point.x() = 2 * wall - point.x();
  for (int axis = 0; axis < 2; ++axis) {
    const std::vector<double>& lines = lines_[axis];
    const int above = static_cast<int>(std::ranges::upper_bound(lines, point[axis]) - lines.begin());
    const int cell = std::clamp(above - 1, 0, count_of(lines) - 2);
    location.cell[axis] = cell;
    location.fraction[axis] =
        std::clamp((point[axis] - lines[cell]) / (lines[cell + 1] - lines[cell]), 0.0, 1.0);
  }
  return location;
}

double RimField::value(const Point& point) const {
  const auto [cell, fraction, mirror] = locate(point);
  const Point along_x(1 - fraction.x(), fraction.x());
  const Point along_y(1 - fraction.y(), fraction.y());
  return along_x.dot(potentials_.block<2, 2>(cell.x(), cell.y()) * along_y);
}

double RimField::flux_in_cell(const Eigen::Vector2i& cell, int axis, double fraction) const {
  const Eigen::Matrix2d corners = potentials_.block<2, 2>(cell.x(), cell.y());
  const Point rises =
      axis == 0 ? Point(corners.row(1) - corners.row(0)) : Point(corners.col(1) - corners.col(0));
  const double width = lines_[axis][cell[axis] + 1] - lines_[axis][cell[axis]];
  return coefficients_(cell.x(), cell.y()) * std::lerp(rises[0], rises[1], fraction) / width;
}

// Each component is continuous along its own axis, and is interpolated between the middles of two cells.
Vec3 RimField::flux(const Point& point) const {
  const auto [cell, fraction, mirror] = locate(point);
  Vec3 result = Vec3::Zero();
  if (coefficients_(cell.x(), cell.y()) == 0) return result;
  for (int axis = 0; axis < 2; ++axis) {
    const std::vector<double>& lines = lines_[axis];
    result[axis] = flux_in_cell(cell, axis, fraction[1 - axis]);
    Eigen::Vector2i next = cell;
    next[axis] += fraction[axis] > 0.5 ? 1 : -1;
    if (next[axis] < 0 || next[axis] + 1 >= count_of(lines) || coefficients_(next.x(), next.y()) == 0)
      continue;
    const double width = lines[cell[axis] + 1] - lines[cell[axis]];
    const double distance = (width + lines[next[axis] + 1] - lines[next[axis]]) / 2;
    result[axis] = std::lerp(result[axis], flux_in_cell(next, axis, fraction[1 - axis]),
                             std::abs(fraction[axis] - 0.5) * width / distance);
  }
  result.x() *= mirror;
  return result;
}

std::shared_ptr<const RimFields> RimFieldCache::solve(const RimSection& section) {
  const std::vector<double> numbers = numbers_of(section);
  std::unique_lock lock(mutex_);
  Entry& entry = entries_[numbers];
  lock.unlock();
  std::call_once(entry.solved, [&] {
    const bool is_coated = !section.on_metal.empty() || !section.beside_metal.empty();
    entry.fields =
        std::make_shared<const RimFields>(RimFields{{RimField(section, true), RimField(section, false)},
                                                    is_coated,
                                                    section.height,
                                                    boost::hash_range(numbers.begin(), numbers.end())});
  });
  return entry.fields;
}

}  // namespace barywave
