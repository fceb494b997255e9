#include <algorithm>

#include "core/errors.hpp"
#include "engine/yee/yee_engine.hpp"
#include "grid/coefficients.hpp"
#include "grid/fill.hpp"
#include "grid/lines.hpp"
#include "physics/materials/assignment.hpp"
#include "physics/singular_edges/grid_edges.hpp"
#include "physics/singular_edges/grid_rims.hpp"
#include "physics/singular_edges/thin_wires.hpp"
#include "physics/space/grid_space.hpp"
#include "solver/discretisation/discretisation.hpp"

namespace barywave {
namespace {

class GridDiscretisation final : public Discretisation {
 public:
  GridDiscretisation(const Case& description, AssignedModel source, FilledGrid filled)
      : precision_(description.solver.precision),
        source_(std::move(source)),
        grid_(std::move(filled.grid)),
        space_(grid_, source_.domain) {
    lay_wires(description, grid_);
    if (description.solver.edge_correction || !description.wires.empty())
      source_.record_correction(
          correct_grid_edges(source_.domain, source_.uncorrected_faces(description), grid_));
    if (description.solver.edge_correction && description.grid.conformal == Conformal::area) {
      const int faces = correct_grid_rims(filled.rims, source_.uncorrected_faces(description), grid_);
      if (faces > 0)
        source_.roles.push_back(
            fmt::format("rims of sheets between the lines: corrected in {} faces", faces));
    }
    step_ = stable_step(grid_);
    notes = source_.notes;
    warnings = std::move(filled.warnings);
    const Box& own_bounds = source_.domain.own_bounds;
    const Vec3 inset = 1e-6 * own_bounds.sizes();
    own_cells =
        (grid_.cell_at(own_bounds.max() - inset) - grid_.cell_at(own_bounds.min() + inset) + 1).prod();
    for (int axis = 0; axis < 3; ++axis) {
      const double count = c0 / (description.frequency.max * widths(axis).max);
      if (count < 6)
        warnings.push_back(
            fmt::format("The grid is too coarse for the band: grid.{} has {:.2g} cells to a wavelength, and "
                        "needs about 10.",
                        "xyz"[axis], count));
    }
  }

  const Space& space() const override { return space_; }
  double stable_time_step() const override { return step_.time_step; }
  std::unique_ptr<Engine> make_engine(double time_step, const EngineCoupling& wiring) const override {
    return make_yee_engine(grid_, time_step, wiring, precision_);
  }

  Description describe() const override {
    const LengthUnit& unit = grid_.unit();
    std::vector<std::string> lines = {fmt::format("grid: {} x {} x {} cells, {} of them cut by curved metal",
                                                  grid_.cells().x(), grid_.cells().y(), grid_.cells().z(),
                                                  grid_.cut_cells.size())};
    for (int axis = 0; axis < 3; ++axis) {
      double ratio = 1;
      for (int k = 1; k < grid_.cells()[axis]; ++k)
        ratio = std::max({ratio, grid_.width(axis, k) / grid_.width(axis, k - 1),
                          grid_.width(axis, k - 1) / grid_.width(axis, k)});
      lines.push_back(fmt::format("along {}: cells from {} to {}, neighbours within {:.0f} %", "xyz"[axis],
                                  unit.text(widths(axis).min), unit.text(widths(axis).max),
                                  100 * (ratio - 1)));
    }
    lines.insert(lines.end(), source_.roles.begin(), source_.roles.end());
    const GridMedium& medium = grid_.medium(step_.cell);
    const double courant = std::sqrt(medium.eps.maxCoeff() / medium.nu.maxCoeff()) /
                           grid_.widths(step_.cell).cwiseInverse().norm();
    lines.push_back(fmt::format("the time step is limited by the cell at {}, to {:.3f} of its Courant step",
                                unit.text(grid_.box(step_.cell).center()), step_.time_step / courant));
    return {lines, grid_.box(step_.cell).center()};
  }

 private:
  std::ranges::minmax_result<double> widths(int axis) const {
    std::vector<double> all(grid_.cells()[axis]);
    for (int k = 0; k < count_of(all); ++k) all[k] = grid_.width(axis, k);
    return std::ranges::minmax(all);
  }

  Precision precision_;
  AssignedModel source_;
  Grid grid_;
  GridSpace space_;
  GridStep step_;
};

}  // namespace

GridLines own_lines(const Case& description, Mesh mesh) {
  Case closed = description;
  for (Boundary& boundary : closed.boundaries)
    boundary.type = has_pml_regions(boundary) ? BoundaryType::absorbing : boundary.type;
  return choose_lines(description, assign(closed, std::move(mesh)).domain);
}

std::unique_ptr<Discretisation> discretise_grid(const Case& description, Elements elements) {
  elements.may_tangle = true;
  Mesh mesh = build_mesh(std::move(elements));
  // A PML's layers are as deep as the last cells, so the lines are first chosen without it.
  std::optional<GridLines> lines;
  if (std::ranges::any_of(description.boundaries, has_pml_regions)) lines = own_lines(description, mesh);
  AssignedModel source = assign(description, std::move(mesh), [&](const Vec3& normal) {
    int axis = 0;
    normal.cwiseAbs().maxCoeff(&axis);
    const std::vector<double>& own = lines.value()[axis];
    return normal[axis] < 0 ? own[1] - own[0] : own.back() - own[own.size() - 2];
  });
  FilledGrid filled = make_grid(
      description, source.domain,
      lines ? with_pml_lines(*lines, source.domain.pml_regions) : choose_lines(description, source.domain));
  return std::make_unique<GridDiscretisation>(description, std::move(source), std::move(filled));
}

}  // namespace barywave
