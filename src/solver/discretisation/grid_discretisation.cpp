// The discretisation for the Yee (FDTD) engine: chooses the grid lines, fills the grid from the mesh, and
// applies the corrections for thin wires and sharp metal edges.
#include <algorithm>

#include "core/errors.hpp"
#include "engine/yee/yee_engine.hpp"
#include "grid/coefficients.hpp"
#include "grid/fill.hpp"
#include "grid/lines.hpp"
#include "grid/rim_crowding.hpp"
#include "model/coupled_lines.hpp"
#include "model/key_location.hpp"
#include "physics/materials/assignment.hpp"
#include "physics/ports/port_corners.hpp"
#include "physics/singular_edges/grid_edges.hpp"
#include "physics/singular_edges/grid_rims.hpp"
#include "physics/singular_edges/thin_wires.hpp"
#include "physics/space/grid_space.hpp"
#include "solver/discretisation/discretisation.hpp"

namespace barywave {
namespace {

/// The corners of the model are moved inwards by this fraction of its size, so that they lie clearly inside
/// cells.
constexpr double model_corner_inset = 1e-6;

/// The width of the outermost cell of the grid, on the side with this outward normal.
double outermost_cell_width(const GridLines& lines, const Vec3& normal) {
  int axis = 0;
  normal.cwiseAbs().maxCoeff(&axis);
  const std::vector<double>& positions = lines[axis];
  if (normal[axis] < 0) return positions[1] - positions[0];
  return positions.back() - positions[positions.size() - 2];
}

class GridDiscretisation final : public Discretisation {
 public:
  GridDiscretisation(const Case& description, AssignedModel model, FilledGrid filled)
      : precision_(description.solver.precision),
        model_(std::move(model)),
        grid_(std::move(filled.grid)),
        space_(grid_, model_.domain) {
    lay_wires(description.wires, KeyLocator(description), grid_);
    close_port_corners(model_.domain.mesh, model_.port_corners, grid_);
    if (description.solver.edge_correction || !description.wires.empty())
      model_.record_correction(correct_grid_edges(
          model_.domain, model_.uncorrected_faces(description.solver.edge_correction), grid_));
    if (description.solver.edge_correction && description.grid.conformal == Conformal::area) {
      const int faces =
          correct_grid_rims(filled.rims, model_.uncorrected_faces(description.solver.edge_correction), grid_);
      if (faces > 0)
        model_.roles.push_back(fmt::format("rims of sheets between the lines: corrected in {} faces", faces));
    }
    apply_rim_crowding(grid_);
    step_ = stable_step(grid_);
    notes = model_.notes;
    warnings = std::move(filled.warnings);
    warnings.insert(warnings.begin(), model_.warnings.begin(), model_.warnings.end());
    if (const auto warning = thick_cut_rim_warning(filled.rims, model_.domain, grid_))
      warnings.push_back(*warning);
    model_cells = count_model_cells();
    warn_of_coarse_cells(description.frequency.max);
  }

  const Space& space() const override { return space_; }
  double stable_time_step() const override { return step_.time_step; }
  std::unique_ptr<Engine> make_engine(double time_step, const EngineCoupling& coupling) const override {
    return make_yee_engine(grid_, time_step, coupling, precision_);
  }

  Description describe() const override {
    const LengthUnit& unit = grid_.unit();
    std::vector<std::string> lines = {fmt::format("grid: {} x {} x {} cells, {} of them cut by curved metal",
                                                  grid_.cells().x(), grid_.cells().y(), grid_.cells().z(),
                                                  grid_.cut_cells.size())};
    for (int axis = 0; axis < 3; ++axis) {
      const auto widths = width_range(axis);
      lines.push_back(fmt::format("along {}: cells from {} to {}, neighbours within {:.0f} %", "xyz"[axis],
                                  unit.text(widths.min), unit.text(widths.max),
                                  100 * (largest_grading(axis) - 1)));
    }
    lines.insert(lines.end(), model_.roles.begin(), model_.roles.end());
    const GridMedium& medium = grid_.medium(step_.cell);
    const double courant_step = std::sqrt(medium.eps.maxCoeff() / medium.nu.maxCoeff()) /
                                grid_.widths(step_.cell).cwiseInverse().norm();
    lines.push_back(fmt::format("the time step is limited by the cell at {}, to {:.3f} of its Courant step",
                                unit.text(grid_.box(step_.cell).center()), step_.time_step / courant_step));
    return {lines, grid_.box(step_.cell).center()};
  }

 private:
  int count_model_cells() const {
    const Box& bounds = model_.domain.bounds_without_absorbers;
    const Vec3 inset = model_corner_inset * bounds.sizes();
    return (grid_.cell_at(bounds.max() - inset) - grid_.cell_at(bounds.min() + inset) + 1).prod();
  }

  void warn_of_coarse_cells(double frequency) {
    for (int axis = 0; axis < 3; ++axis) {
      const double cells_per_wavelength = c0 / (frequency * width_range(axis).max);
      if (cells_per_wavelength < fewest_cells_without_warning) {
        warnings.push_back(
            fmt::format("The grid is too coarse for the band: grid.{} has {:.2g} cells to a wavelength, and "
                        "needs about 10.",
                        "xyz"[axis], cells_per_wavelength));
      }
    }
  }

  /// The largest ratio of the widths of two neighbouring cells along an axis.
  double largest_grading(int axis) const {
    double ratio = 1;
    for (int k = 1; k < grid_.cells()[axis]; ++k) {
      const double width = grid_.width(axis, k);
      const double previous = grid_.width(axis, k - 1);
      ratio = std::max({ratio, width / previous, previous / width});
    }
    return ratio;
  }

  /// The smallest and the largest width of a cell along an axis.
  std::ranges::minmax_result<double> width_range(int axis) const {
    std::vector<double> all(grid_.cells()[axis]);
    for (int k = 0; k < count_of(all); ++k) all[k] = grid_.width(axis, k);
    return std::ranges::minmax(all);
  }

  Precision precision_;
  AssignedModel model_;
  Grid grid_;
  GridSpace space_;
  GridStep step_;
};

GridLines lines_for(const Case& description, const Domain& domain) {
  GridSettings settings = description.grid;
  if (has_coupled_lines(description.ports) && settings.ratio == GridSettings().ratio)
    settings.ratio = coupled_lines_growth_ratio;
  return choose_lines(settings, description.wires, description.frequency.max, description.mesh.refine,
                      domain);
}

}  // namespace

GridLines grid_lines_without_pml(const Case& description, Mesh mesh) {
  // A PML adds cells to the model. An absorbing wall in its place does not.
  Case without_pml = description;
  for (Boundary& boundary : without_pml.boundaries) {
    if (has_pml_regions(boundary)) boundary.type = BoundaryType::absorbing;
  }
  return lines_for(description, assign(without_pml, std::move(mesh)).domain);
}

std::unique_ptr<Discretisation> discretise_grid(const Case& description, Elements elements) {
  elements.allows_tangled_cells = true;  // The grid needs only the surfaces of the mesh.
  Mesh mesh = build_mesh(std::move(elements));
  // The layers of a PML are as thick as the outermost cells, so the lines are first chosen without it.
  std::optional<GridLines> inner_lines;
  if (std::ranges::any_of(description.boundaries, has_pml_regions))
    inner_lines = grid_lines_without_pml(description, mesh);
  const auto layer_thickness = [&](const Vec3& normal) {
    return outermost_cell_width(inner_lines.value(), normal);
  };
  AssignedModel model = assign(description, std::move(mesh), layer_thickness);
  GridLines lines = inner_lines ? with_pml_lines(*inner_lines, model.domain.pml_regions)
                                : lines_for(description, model.domain);
  FilledGrid filled = make_grid(model.domain, std::move(lines), description.grid.conformal,
                                description.solver.precision, key_location(description, "grid"));
  return std::make_unique<GridDiscretisation>(description, std::move(model), std::move(filled));
}

}  // namespace barywave
