// The discretisations for the two discrete surface integral (DSI) engines, which step on the unstructured
// mesh: dsi, whose symmetric operators conserve energy, and dsi-classic, the original scheme (Madsen 1995).
#include <algorithm>

#include "core/errors.hpp"

#include "engine/dsi/dsi_engine.hpp"
#include "engine/sparse_engine.hpp"
#include "mesh/quality.hpp"
#include "model/key_location.hpp"
#include "physics/materials/assignment.hpp"
#include "physics/singular_edges/thin_wires.hpp"
#include "physics/space/mesh_space.hpp"
#include "solver/discretisation/discretisation.hpp"

namespace barywave {
namespace {

/// Local time stepping lengthens the time step only while the shortest period still has this many steps. The
/// error of the time discretisation is then 0.04 %.
constexpr double local_stepping_steps_per_period = 64;

/// Where `symmetric_operators` ends its search for split points. The error that this leaves in an energy is
/// its square.
constexpr double dsi_skew_tolerance = 1e-4;

/// The longest time step that local time stepping may reach; zero where it is not used.
double longest_local_step(const Solver& solver, double highest_frequency) {
  if (!solver.local_stepping || solver.time_step) return 0;
  return 1 / (local_stepping_steps_per_period * highest_frequency);
}

/// What the two schemes share: the mesh with its materials, and its description.
class MeshDiscretisation : public Discretisation {
 public:
  MeshDiscretisation(const Case& description, AssignedModel assignment, Quality quality)
      : solver_(description.solver),
        longest_step_(longest_local_step(solver_, description.frequency.max)),
        domain_(std::move(assignment.domain)),
        lossy_(std::move(assignment.lossy)),
        roles_(std::move(assignment.roles)),
        quality_(std::move(quality)),
        space_(domain_) {
    notes = std::move(assignment.notes);
    warnings = std::move(assignment.warnings);
    model_cells = assignment.own_cells;
    warn_of_coarse_cells(description.frequency.max);
  }

  const Space& space() const override { return space_; }
  double stable_time_step() const override { return step_limit(/*find_edge=*/false).time_step; }

  Description describe() const override {
    const Mesh& mesh = domain_.mesh;
    std::vector<std::string> counts;
    for (const auto& [shape, count] : quality_.counts)
      counts.push_back(fmt::format("{} {}", count, plural_name(shape)));
    std::vector<std::string> lines = {
        fmt::format("mesh: {}; {} nodes, {} edges, {} faces", fmt::join(counts, ", "), mesh.points.size(),
                    mesh.edge_nodes.size(), mesh.face_cells.size()),
        fmt::format("edges: from {} to {}", mesh.unit.text(quality_.shortest_edge),
                    mesh.unit.text(quality_.longest_edge)),
        fmt::format("worst corner: {:.3g} (a brick's is 1, a flat one 0), in the cell at {}",
                    quality_.worst_corner, mesh.unit.text(domain_.dual.cell_centres[quality_.worst_cell]))};
    lines.insert(lines.end(), roles_.begin(), roles_.end());
    const Cell cell = smallest_cell_at(Edge{step_limit(/*find_edge=*/true).edge});
    lines.push_back(fmt::format("the time step is limited by the cell at {}, of volume ({})^3",
                                mesh.unit.text(domain_.dual.cell_centres[cell]),
                                mesh.unit.text(std::cbrt(volume_of(mesh, domain_.dual, cell)))));
    return {lines, domain_.dual.cell_centres[cell]};
  }

 protected:
  /// The stable time step. With `find_edge`, which takes longer, also the edge that limits it.
  virtual StepLimit step_limit(bool find_edge) const = 0;

  /// The domain that the engine steps. It differs from `domain_` where metal sheets are lossy; see
  /// `AssignedModel`.
  const Domain& stepped_domain() const { return lossy_ ? *lossy_ : domain_; }

  Solver solver_;
  double longest_step_;
  Domain domain_;
  std::optional<Domain> lossy_;

 private:
  /// The cell of least volume among those that share an edge.
  Cell smallest_cell_at(Edge edge) const {
    const Mesh& mesh = domain_.mesh;
    const auto [from, to] = mesh.edge_nodes[edge];
    const auto volume_if_at_edge = [&, other_end = to](Cell cell) {
      const bool has_edge = std::ranges::count(mesh.cell_nodes[cell], other_end) > 0;
      return has_edge ? volume_of(mesh, domain_.dual, cell) : infinity;
    };
    return std::ranges::min(mesh.node_cells[from], {}, volume_if_at_edge);
  }

  void warn_of_coarse_cells(double frequency) {
    const Mesh& mesh = domain_.mesh;
    Cell worst{0};
    double fewest = infinity;
    for (const Cell cell : mesh.cells()) {
      const double index = refractive_index(domain_.media[domain_.uncorrected_medium_of(cell)]);
      const double cells_per_wavelength = c0 / (frequency * index * mesh.bounds(cell).sizes().maxCoeff());
      if (cells_per_wavelength < fewest) {
        worst = cell;
        fewest = cells_per_wavelength;
      }
    }
    if (fewest >= fewest_cells_without_warning) return;
    warnings.push_back(fmt::format(
        "The mesh is too coarse for {}: it has {:.2g} cells to a wavelength at {}, and needs "
        "about 10. Refine it, lower frequency.max, or check the units.",
        format_with_si_prefix(frequency, "Hz"), fewest, mesh.unit.text(domain_.dual.cell_centres[worst])));
  }

  std::vector<std::string> roles_;
  Quality quality_;
  MeshSpace space_;
};

class SymmetricDsiDiscretisation final : public MeshDiscretisation {
 public:
  using MeshDiscretisation::MeshDiscretisation;

  std::unique_ptr<Engine> make_engine(double time_step, const EngineCoupling& coupling) const override {
    return make_dsi_engine(layout_, operators_, time_step, coupling, solver_.precision, step_.fine);
  }

  Description describe() const override {
    auto [lines, place] = MeshDiscretisation::describe();
    if (const Layers* layers = layout_.layers())
      lines.push_back(fmt::format("the mesh is extruded, and its layers fill {:.0f} % of the kernel's lanes",
                                  100 * layers->filling));
    if (step_.fine.any()) {
      lines.push_back(fmt::format("{} nodes take local steps, without which the time step would be {}",
                                  std::ranges::count(step_.fine.nodes, true),
                                  format_with_si_prefix(step_.fine.time_step, "s")));
    }
    return {lines, place};
  }

 private:
  StepLimit step_limit(bool find_edge) const override {
    return find_edge ? dsi_step_limit(layout_, operators_, true, longest_step_).limit : step_.limit;
  }

  DsiLayout layout_{stepped_domain()};
  SymmetricOperators operators_ = symmetric_operators(stepped_domain(), dsi_skew_tolerance, layout_.own());
  DsiStep step_ = dsi_step_limit(layout_, operators_, false, longest_step_);
};

class ClassicDsiDiscretisation final : public MeshDiscretisation {
 public:
  using MeshDiscretisation::MeshDiscretisation;

  std::unique_ptr<Engine> make_engine(double time_step, const EngineCoupling& coupling) const override {
    return make_sparse_engine(operators_, time_step, coupling, solver_.damping);
  }

 private:
  StepLimit step_limit(bool) const override {
    StepLimit limit = general_step_limit(wave_operator(operators_));
    limit.time_step /= std::sqrt(1 + 2 * solver_.damping);
    return limit;
  }

  AssembledOperators operators_ = classic_operators(domain_, solver_.segments);
};

}  // namespace

std::unique_ptr<Discretisation> discretise_mesh(const Case& description, Elements elements) {
  Mesh mesh = build_mesh(std::move(elements));
  AssignedModel assignment = assign(description, smoothed(std::move(mesh), description.solver.smoothing));
  const Quality quality = assess(assignment.domain.mesh, assignment.domain.dual);
  lay_wires(description.wires, KeyLocator(description), assignment.domain);
  if (assignment.lossy) lay_wires(description.wires, KeyLocator(description), *assignment.lossy);
  if (description.solver.edge_correction || !description.wires.empty())
    assignment.record_correction(correct_sharp_edges(
        assignment.domain, assignment.uncorrected_faces(description.solver.edge_correction)));
  // The edge correction changes the media, and must apply to the domain that is stepped too.
  if (assignment.lossy) {
    assignment.lossy->media = assignment.domain.media;
    assignment.lossy->medium_of = assignment.domain.medium_of;
  }
  if (description.solver.engine != EngineType::dsi_classic)
    return std::make_unique<SymmetricDsiDiscretisation>(description, std::move(assignment), quality);
  if (!assignment.domain.admittances.empty() || !assignment.domain.pml_regions.empty()) {
    bad_input("{}: dsi-classic has no sheets, absorbing walls, PML or dispersive media. Use dsi or yee.",
              description.file.string());
  }
  return std::make_unique<ClassicDsiDiscretisation>(description, std::move(assignment), quality);
}

}  // namespace barywave
