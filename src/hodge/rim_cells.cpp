#include "hodge/rim_cells.hpp"

#include <algorithm>
#include <complex>

#include "core/constants.hpp"
#include "hodge/statics.hpp"

namespace barywave {
namespace {

/// The cells of the 2-D grid grow by this ratio, which is typical of automatic meshes.
constexpr double rim_grid_growth = 1.3;

/// The grid reaches this many times the largest dimension at the rim. The field there is hardly affected by
/// the cells at the rim.
constexpr double rim_grid_reach = 12;

/// The current on thick metal follows that of a thin sheet from about this many thicknesses from the rim. The
/// loss is matched over at least that distance.
constexpr double rim_matching_thicknesses = 2;

/// Shapes whose ratios have logarithms within this step share one solution.
constexpr double rim_shape_step = 0.02;

/// Keeps the impedance on the rim positive, where the edges beside it already have all the loss.
constexpr double least_rim_crowding = 0.05;

/// The ascending coordinates of grid lines around zero. The first row on each side has the given width, and
/// every row is divided into `cells_per_row` equal cells.
std::vector<double> rim_grid_lines(double width_below, double width_above, double reach, int cells_per_row) {
  std::vector<double> lines = {0};
  const auto add_rows = [&](double first_width) {
    for (double width = first_width; std::abs(lines.back()) < reach; width *= rim_grid_growth) {
      for (int k = 0; k < cells_per_row; ++k) lines.push_back(lines.back() + width / cells_per_row);
    }
  };
  add_rows(-width_below);
  std::ranges::reverse(lines);
  add_rows(width_above);
  return lines;
}

/// A 2-D grid with the rim at the origin and the sheet along the positive x axis. Its unknowns are the vector
/// potential along the rim.
///
/// For a field that does not vary along the rim, a row of triangles acts as two cells of half its width. The
/// grid line between them stands for the slanted edges.
class RimGrid {
 public:
  explicit RimGrid(const RimCells& cells) : cells_(cells), cells_per_row_(cells.triangle_base > 0 ? 2 : 1) {
    const double reach = rim_grid_reach * std::max({cells.inner_width, cells.outer_width, cells.heights[0],
                                                    cells.heights[1], thickness()});
    x_ = rim_grid_lines(cells.outer_width, cells.inner_width, reach, cells_per_row_);
    y_ = rim_grid_lines(cells.heights[0], cells.heights[1], reach, 1);
    rim_ = index_of(x_, 0.0);
    level_ = index_of(y_, 0.0);
  }

  RimCrowding::Currents solve() const {
    const Sparse stiffness = stiffness_matrix();
    const Vector potential = minimise_energy(stiffness, exact_boundary_values());
    const int count = count_of(x_) - rim_;
    const Vector currents = -(stiffness * potential).segment(node(rim_, level_), count);
    Matrix mass = Matrix::Zero(count, count);
    for (int k = 0; k + 1 < count; ++k) mass.block<2, 2>(k, k) += mass_of_cell(rim_ + k);
    const Matrix inverse_mass = symmetric_inverse(mass);
    const Vector densities = inverse_mass * currents;

    int matched = cells_per_row_;
    while (mass.topRows(matched).sum() < rim_matching_thicknesses * thickness()) ++matched;
    double loss = currents.head(matched).dot(densities.head(matched));
    // The last of those edges carries the current of only half of the cell beyond it.
    for (int k = 0; k < matched; ++k) loss += odd_loss(potential, rim_ + k) * (k + 1 < matched ? 1 : 0.5);
    return {square(currents.head(matched).sum() / 2), loss, currents[0] * densities[0],
            square(currents[0]) * inverse_mass(0, 0)};
  }

 private:
  int node(int i, int j) const { return i + count_of(x_) * j; }
  int node_count() const { return count_of(x_) * count_of(y_); }
  double thickness() const { return cells_.metal_heights[0] + cells_.metal_heights[1]; }

  /// Relative to that far from the sheet.
  double reluctivity(int i, int j) const {
    const bool in_first_row = i >= rim_ - cells_per_row_ && i < rim_ + cells_per_row_;
    const bool touches_rim = in_first_row && (j == level_ || j + 1 == level_);
    const double corrected = touches_rim ? cells_.reluctivity_factor : 1;
    if (i < rim_) return corrected;
    const double in_metal =
        std::min(y_[j + 1], cells_.metal_heights[1]) - std::max(y_[j], -cells_.metal_heights[0]);
    return corrected / (1 - std::clamp(in_metal / (y_[j + 1] - y_[j]), 0.0, full_metal_fraction));
  }

  /// The quadratic form of the corner rule for the integral of a square across a cell, in its two end values.
  Eigen::Matrix2d mass_of_cell(int i) const {
    const double width = x_[i + 1] - x_[i];
    if (cells_per_row_ == 1) return width / 2 * Eigen::Matrix2d::Identity();
    // Two of a triangle's three corners lie on its base. They also see a component across the rim, which is
    // the difference of the two values times the cotangent of their angle.
    const double coupling = 2.0 / 3 * square(cells_.triangle_base / (2 * cells_.inner_width));
    const int base = std::abs(i - rim_) % 2;
    Eigen::Matrix2d mass = Eigen::Matrix2d::Constant(-coupling);
    mass(base, base) = 2.0 / 3 + coupling;
    mass(1 - base, 1 - base) = 1.0 / 3 + coupling;
    return width * mass;
  }

  /// The matrix that maps the vector potential at the nodes to their currents.
  Sparse stiffness_matrix() const {
    Triplets entries;
    for (int j = 0; j + 1 < count_of(y_); ++j) {
      for (int i = 0; i + 1 < count_of(x_); ++i) {
        const double height = y_[j + 1] - y_[j];
        const Eigen::Matrix2d mass = mass_of_cell(i);
        // Each pair of the cell's four corners has an entry. Bit 0 of a corner is along x, and bit 1 along y.
        for (int pair = 0; pair < 16; ++pair) {
          const int a = pair / 4;
          const int b = pair % 4;
          const double x_sign = a % 2 == b % 2 ? 1 : -1;
          const double y_sign = a / 2 == b / 2 ? 1 : -1;
          double entry = y_sign * mass(a % 2, b % 2) / height;
          if (a / 2 == b / 2) entry += x_sign * height / (2 * (x_[i + 1] - x_[i]));
          entries.emplace_back(node(i + a % 2, j + a / 2), node(i + b % 2, j + b / 2),
                               reluctivity(i, j) * entry);
        }
      }
    }
    return sparse_from(node_count(), node_count(), entries);
  }

  /// The exact potential Im sqrt(x + j |y|), for which K is 1, on the sheet and on the outline of the grid.
  /// Here y counts from the faces of the metal.
  Vector exact_boundary_values() const {
    Vector given = all_unknown(node_count());
    for (int j = 0; j < count_of(y_); ++j) {
      const double from_metal = std::max(std::abs(y_[j]) - cells_.metal_heights[j > level_ ? 1 : 0], 0.0);
      for (int i = 0; i < count_of(x_); ++i) {
        const bool on_outline = i == 0 || j == 0 || i + 1 == count_of(x_) || j + 1 == count_of(y_);
        const bool on_sheet = j == level_ && i >= rim_;
        if (on_outline || on_sheet) given[node(i, j)] = std::sqrt(std::complex(x_[i], from_metal)).imag();
      }
    }
    return given;
  }

  /// The loss that the difference between the currents on the sheet's two sides adds in a cell.
  double odd_loss(const Vector& potential, int i) const {
    const auto side_current = [&](int line, int cell) {
      const double mean_potential = (potential[node(i, line)] + potential[node(i + 1, line)]) / 2;
      return reluctivity(i, cell) * mean_potential / std::abs(y_[line]);
    };
    return (x_[i + 1] - x_[i]) *
           square(side_current(level_ + 1, level_) - side_current(level_ - 1, level_ - 1));
  }

  RimCells cells_;
  int cells_per_row_;
  std::vector<double> x_;
  std::vector<double> y_;
  int rim_ = 0;    ///< the index of the line x = 0
  int level_ = 0;  ///< the index of the line y = 0
};

}  // namespace

double metal_fraction(double reluctivity) { return std::max(1 - 1 / (mu0 * reluctivity), 0.0); }

double RimCrowding::factor(const Sheet& sheet, const RimCells& cells) {
  const double unit = cells.inner_width;
  const auto rounded_log = [](double ratio) { return std::lround(std::log(ratio) / rim_shape_step); };
  // One is added to the ratios that may be zero.
  const std::array key = {
      rounded_log(cells.outer_width / unit),          rounded_log(cells.heights[0] / unit),
      rounded_log(cells.heights[1] / unit),           rounded_log(cells.reluctivity_factor),
      rounded_log(1 + cells.metal_heights[0] / unit), rounded_log(1 + cells.metal_heights[1] / unit),
      rounded_log(1 + cells.triangle_base / unit)};
  const auto [entry, is_new] = known_.try_emplace(key);
  if (is_new) {
    const auto ratio = [&](int k) { return std::exp(rim_shape_step * static_cast<double>(key[k])); };
    const RimCells shape{1,           ratio(0), {ratio(1), ratio(2)}, ratio(3), {ratio(4) - 1, ratio(5) - 1},
                         ratio(6) - 1};
    entry->second = RimGrid(shape).solve();
  }
  const Currents& currents = entry->second;
  // Spread evenly over the effective width, the current would have a loss of 4.
  const double width = currents.effective_width * unit;
  const double true_loss = 4 * sheet.crowding(width, width);
  const double discriminant = square(currents.linear) + currents.quadratic * (true_loss - currents.loss);
  const double root = 1 + (std::sqrt(std::max(discriminant, 0.0)) - currents.linear) / currents.quadratic;
  return std::max(square(root), least_rim_crowding);
}

}  // namespace barywave
