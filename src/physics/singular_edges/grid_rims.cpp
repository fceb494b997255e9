#include <fmt/format.h>

#include "physics/singular_edges/grid_rims.hpp"

#include "grid/coefficients.hpp"
#include "physics/thin_layers/thin_layers.hpp"

namespace barywave {
namespace {

/// The limits of the factors of edges and faces that are upright, that is perpendicular to the sheet. They
/// protect the time step in flat cells, and move the effective rim by less than a hundredth of a cell.
constexpr double least_upright_factor = 0.5;
constexpr double greatest_upright_factor = 1.3;

/// An edge that runs close along the rim would get a vanishing permittance (capacitance), though it holds
/// almost none of the singular field. The slope of the potential on it is limited to this many times that on
/// an edge that leaves the rim at a right angle.
constexpr double steepest_rim_slope = 1.5;

/// The fraction of the CFL time step that the cells at a rim keep, and the factor by which the reluctance of
/// a nearly covered face is lowered until they do.
constexpr double least_rim_step_fraction = 0.72;
constexpr double reluctance_reduction = 0.9;

/// The real part of sqrt(distance + j height). The magnetic potential is the imaginary part.
double rim_electric_potential(double distance, double height) {
  return std::sqrt((std::hypot(distance, height) + distance) / 2);
}

double rim_magnetic_potential(double distance, double height) {
  return rim_electric_potential(-distance, height);
}

/// The factors for the uncorrected coefficients in one cell, whose base is a face in the sheet's plane. For
/// an edge that is the mean field over its dual face divided by the mean along the edge, and for a face the
/// mean along its dual edge divided by the mean over the face. The Cauchy-Riemann equations turn each mean
/// into a difference of potentials. The direction cosine of the rim cancels.
class SingularCell {
 public:
  SingularCell(const RimFace& base, const Vec3& widths) : base_(base), height_(widths[base.face.axis]) {
    const int axis = base.face.axis;
    greatest_slope_ =
        steepest_rim_slope / std::sqrt(std::min(widths[(axis + 1) % 3], widths[(axis + 2) % 3]));
  }

  /// The flux includes the charge on any metal that lies between the edge's dual face and its free end.
  double edge_in_plane(int side) const {
    double dual = 0;
    for (int step = 0; step < half; ++step)
      dual += at_half_height((base_.inward(side, step) + base_.inward(side, step + 1)) / 2) / half;
    const double primary = mean_slope_along(in_plane, base_, side);
    return dual / (height_ / 2) / std::clamp(primary, least_slope(), greatest_slope_);
  }

  double face_in_plane() const {
    const double primary = mean_slope_over(in_plane, base_.distance);
    return at_half_height(base_.distance(half, half)) / (height_ / 2) / std::max(primary, least_slope());
  }

  /// The edge at the corner (i, j) of the base, where each is 0 or 1.
  double upright_edge(int i, int j) const {
    const double dual = -mean_slope_over([&](double distance) { return at_half_height(distance); },
                                         base_.distance.block<half + 1, half + 1>(i * half, j * half));
    return dual / upright_field(base_.distance(i * rim_steps, j * rim_steps));
  }

  double upright_face(int side) const {
    double primary = 0;
    for (int step = 0; step < rim_steps; ++step)
      primary += upright_field((base_.along(side, step) + base_.along(side, step + 1)) / 2) / rim_steps;
    double dual = 0;
    const auto potential = [&](double distance) { return at_half_height(distance); };
    for (int step = 0; step < half; ++step)
      dual -= mean_slope(potential, base_.inward(side, step), base_.inward(side, step + 1)) / half;
    return dual / primary;
  }

 private:
  static constexpr int half = rim_steps / 2;

  /// The electric potential in the sheet's plane.
  static double in_plane(double distance) { return rim_electric_potential(distance, 0); }
  /// The magnetic potential at the height of the cell's centre.
  double at_half_height(double distance) const { return rim_magnetic_potential(distance, height_ / 2); }
  /// The mean slope of the electric potential from the cell's base to its top.
  double upright_field(double distance) const {
    return (rim_electric_potential(distance, height_) - in_plane(distance)) / height_;
  }
  /// Keeps the factor of an edge or a face finite when metal covers almost all of it.
  double least_slope() const {
    constexpr double fraction_of_greatest = 1e-3;
    return fraction_of_greatest * greatest_slope_;
  }

  const RimFace& base_;
  double height_;
  double greatest_slope_ = 0;
};

/// The mean of the factors that the cells around an edge or a face give it, weighted by each cell's
/// share of its permittance or reluctance.
struct RimFactorMean {
  double weighted_sum = 0;
  double shares = 0;
  bool is_wanted = false;  ///< one of those cells is at a rim that is to be corrected
};

/// An edge or a face, and the plane of the sheet whose rim it is corrected for.
struct RimTarget {
  bool electric;  ///< an edge; otherwise a face
  int id;         ///< in the grid
  int axis;       ///< the sheet's normal
  int level;      ///< the index of the sheet's grid plane along that axis

  // NOLINTNEXTLINE(modernize-use-nullptr): the check takes the implied zero for a pointer.
  auto operator<=>(const RimTarget&) const = default;
};

/// Adds one cell's factors for its base, the base's edges, and the upright faces and edges on the base.
void add_rim_cell_factors(const RimFace& base, const Index3& cell, bool is_wanted, const Grid& grid,
                          std::map<RimTarget, RimFactorMean>& factors) {
  const int axis = base.face.axis;
  const auto add = [&](bool electric, const GridItem& item, double factor) {
    const double share = electric ? permittance_share(grid, cell, item) : reluctance_share(grid, cell, item);
    RimFactorMean& mean = factors[{electric, grid.id(item), axis, base.face.node[axis]}];
    mean.weighted_sum += share * factor;
    mean.shares += share;
    mean.is_wanted = mean.is_wanted || is_wanted;
  };
  const SingularCell singular(base, grid.widths(cell));
  const std::array<GridItem, 4> edges = edges_around(base.face);
  if (!std::ranges::all_of(edges, [&](const GridItem& edge) { return grid.conducts(edge); }))
    add(false, base.face, singular.face_in_plane());
  for (int k = 0; k < 4; ++k) {
    if (!grid.conducts(edges[k])) add(true, edges[k], singular.edge_in_plane(k));
    GridItem upright{edges[k].node, 3 - axis - edges[k].axis};
    upright.node[axis] = cell[axis];
    add(false, upright, singular.upright_face(k));
    const Index3 corner = cell + k % 2 * unit_step((axis + 1) % 3) + k / 2 * unit_step((axis + 2) % 3);
    add(true, {corner, axis}, singular.upright_edge(k % 2, k / 2));
  }
}

/// Whether every cell around the edge or face has given its factor.
bool has_all_rim_factors(const RimTarget& target, const RimFactorMean& mean, const Grid& grid) {
  const GridItem item = grid.item(target.id);
  const double sampled_share = target.electric ? mean.shares * edge_coefficient(grid, item).gain
                                               : mean.shares / face_coefficient(grid, item).gain;
  constexpr double rounding = 1e-6;
  return sampled_share > 1 - rounding;
}

void apply_rim_factor(const RimTarget& target, const RimFactorMean& mean, Grid& grid) {
  const GridItem item = grid.item(target.id);
  const double factor = mean.weighted_sum / mean.shares;
  const bool is_upright = (item.axis == target.axis) == target.electric;
  const double bounded = std::clamp(factor, least_upright_factor, greatest_upright_factor);
  // The factor of an edge or face in the plane already allows for the part of it that is metal.
  if (target.electric) {
    grid.scale_permittance(item, is_upright ? bounded : factor * grid.free_length(item));
  } else {
    grid.scale_reluctance(item, is_upright ? bounded : factor * grid.free_area(item));
  }
}

/// A face that is nearly covered has a large reluctance, and would set the time step. It carries little flux,
/// so lowering its reluctance costs little.
void protect_time_step(const GridItem& face, Grid& grid) {
  std::vector<Index3> cells;
  double limit = 0;
  for (const Index3& cell : cells_beside(face)) {
    if (grid.medium_of(cell) == 0) continue;
    cells.push_back(cell);
    limit = std::max(limit, cell_cfl_omega_squared(grid, cell) / square(least_rim_step_fraction));
  }
  const auto is_too_fast = [&](const Index3& cell) { return cell_max_omega_squared(grid, cell) > limit; };
  while (grid.reluctance_factor(face) > grid.free_area(face) && std::ranges::any_of(cells, is_too_fast))
    grid.scale_reluctance(face, reluctance_reduction);
}

}  // namespace

int correct_grid_rims(const SheetRims& rims, const FaceFilter& ignored, Grid& grid) {
  const auto is_wanted = [&](const RimFace& base) { return base.is_singular && !ignored(base.source); };
  std::map<RimTarget, RimFactorMean> factors;
  for (const RimFace& base : rims.faces) {
    for (const Index3& cell : cells_beside(base.face)) {
      if (grid.medium_of(cell) != 0) add_rim_cell_factors(base, cell, is_wanted(base), grid, factors);
    }
  }
  std::erase_if(factors, [&](const auto& entry) {
    const auto& [target, mean] = entry;
    return !mean.is_wanted || mean.shares == 0 || !has_all_rim_factors(target, mean, grid);
  });
  for (const auto& [target, mean] : factors) apply_rim_factor(target, mean, grid);
  int count = 0;
  for (const RimFace& base : rims.faces) {
    if (!is_wanted(base)) continue;
    protect_time_step(base.face, grid);
    if (base.is_cut) ++count;
  }
  return count;
}

std::optional<std::string> thick_cut_rim_warning(const SheetRims& rims, const Domain& source,
                                                 const Grid& grid) {
  // At this thickness, the part of its effect that is left out is about 1 % of a narrow strip's impedance.
  constexpr double thickest_in_cells = 0.25;
  if (!source.thin_layers) return std::nullopt;
  for (const RimFace& rim : rims.faces) {
    if (!rim.is_cut || rim.source == Face::none) continue;
    const Vec3& centre = source.dual.face_points[rim.source];
    const Vec3 widths = grid.widths(grid.cell_at(grid.point(rim.face.node)));
    const double cell = std::min(widths[(rim.face.axis + 1) % 3], widths[(rim.face.axis + 2) % 3]);
    const auto is_thick = [&](const MetalFace* face) { return face->thickness > thickest_in_cells * cell; };
    if (std::ranges::none_of(source.thin_layers->near(Box(centre)).metal, is_thick)) continue;
    return fmt::format(
        "The rim of the thick metal at {} does not follow the grid's lines, so only part of its thickness "
        "counts. "
        "The impedance of a narrow strip there may be 1 to 3 % high. Use --engine dsi.",
        grid.unit().text(centre));
  }
  return std::nullopt;
}

}  // namespace barywave
