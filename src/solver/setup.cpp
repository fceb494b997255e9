#include "solver/setup.hpp"

#include <omp.h>

#include "core/errors.hpp"
#include "core/machine.hpp"
#include "core/mpi.hpp"
#include "core/parallel.hpp"
#include "geometry/load.hpp"
#include "model/key_location.hpp"
#include "model/keywords.hpp"

#include "solver/early_stopping.hpp"
#include "solver/lumped_parts.hpp"
#include "solver/mesh_checks.hpp"
#include "solver/results/references.hpp"

namespace barywave {
namespace {

/// A period at the top of the band must take a number of time steps in this range. Anything else points to a
/// mistake in the units or in the band.
constexpr double fewest_steps_per_period = 4;
constexpr double most_steps_per_period = 1e7;

/// The time step that an error message suggests is this fraction of the stable one, so that it is still
/// stable after it has been rounded for printing.
constexpr double suggested_step_fraction = 0.9995;

/// The run warns if the shortest wavelength in any material is more than this many times the size of the
/// model.
constexpr double largest_wavelength_to_size = 500;

/// The case with the pulse's parameters filled in, so that the result files record them.
Case with_pulse(Case description) {
  if (description.ports.empty() && description.sources.empty()) return description;
  Band covered = description.frequency;
  if (shortens_default_pulse(description)) covered.min = 0;
  const Pulse pulse = choose_pulse(description.excitation, covered, KeyLocator(description));
  description.excitation = {pulse.width, pulse.delay, pulse.carrier};
  return description;
}

/// For the engine "auto": uses dsi, or yee if the mesh is tangled, and records the choice in the case.
std::unique_ptr<Discretisation> discretise_automatically(Case& description, Elements elements) {
  Elements copy_for_grid = elements;
  description.solver.engine = EngineType::dsi;
  try {
    return discretise_mesh(description, std::move(elements));
  } catch (const TangledMesh& error) {
    description.solver.engine = EngineType::yee;
    std::unique_ptr<Discretisation> grid = discretise_grid(description, std::move(copy_for_grid));
    grid->warnings.push_back(
        fmt::format("The engine is yee, since dsi cannot use this mesh. {}", error.what()));
    return grid;
  }
}

std::unique_ptr<Discretisation> discretise(Case& description, Elements elements) {
  const EngineType engine = description.solver.engine;
  if (rank_count() > 1 && (engine == EngineType::dsi_classic || engine == EngineType::planar))
    bad_input("{}: {} runs on one rank. Leave mpirun out.", description.file.string(), keyword(engine));
  if (engine == EngineType::planar) return discretise_planar(description, std::move(elements));
  if (engine == EngineType::yee) return discretise_grid(description, std::move(elements));
  if (engine == EngineType::automatic) return discretise_automatically(description, std::move(elements));
  try {
    return discretise_mesh(description, std::move(elements));
  } catch (const TangledMesh& error) {
    bad_input(
        "{} Mesh that part again, finer where it curves; or use --engine yee, which needs only the surfaces.",
        error.what());
  }
}

/// The time step that the case requests, or else the largest stable one (the CFL limit).
double choose_time_step(std::optional<double> requested, double highest_frequency,
                        const Discretisation& discretisation, const KeyLocator& locate) {
  const double stable = discretisation.stable_time_step();
  const double step = requested.value_or(stable);
  if (step > stable) {
    bad_input("{}: {} would be unstable on this mesh. Use at most {}, or leave the key out.",
              locate("solver.time_step"), format_with_si_prefix(step, "s"),
              format_with_si_prefix(suggested_step_fraction * stable, "s"));
  }
  const SpaceProperties& space = discretisation.space().properties();
  const double steps_per_period = 1 / (highest_frequency * step);
  if (steps_per_period < fewest_steps_per_period || steps_per_period > most_steps_per_period) {
    bad_input(
        "{}: a period at {} would take {:.3g} time steps: the mesh is {} across, and the wavelength is {}. "
        "Check the units and the band.",
        locate("frequency.max"), format_with_si_prefix(highest_frequency, "Hz"), steps_per_period,
        space.unit.text(space.bounds.diagonal().norm()), space.unit.text(c0 / highest_frequency));
  }
  return step;
}

void warn_if_electrically_small(double highest_frequency, Discretisation& discretisation) {
  const SpaceProperties& space = discretisation.space().properties();
  const double wavelength = c0 / highest_frequency;
  const double size = space.bounds_without_absorbers.diagonal().norm();
  if (wavelength > largest_wavelength_to_size * size * space.largest_index) {
    discretisation.warnings.push_back(
        fmt::format("The model is {} across, and the shortest wavelength is {}. Check the units and the "
                    "band: the run will be long.",
                    space.unit.text(size), space.unit.text(wavelength)));
  }
}

/// Where a period takes very many steps, as on a chip, each changes the fields by little more than their
/// round-off. The results then wander by more than `solver.settle`, and the run would never meet it.
void limit_settling_by_round_off(Case& description, double time_step, Discretisation& discretisation) {
  constexpr double noise_per_step_in_period = 3e-8;  // half of the round-off of single precision
  constexpr double loosest_tolerance = 1e-3;
  const double noise =
      std::min(noise_per_step_in_period / (description.frequency.max * time_step), loosest_tolerance);
  Solver& solver = description.solver;
  if (!allows_early_stopping(description) || solver.precision != Precision::float32 ||
      solver.settle != Solver().settle || noise <= solver.settle)
    return;
  solver.settle = noise;
  discretisation.notes.push_back(fmt::format(
      "A period takes so many time steps that round-off limits S to about {:.0e}, and the run ends at that "
      "accuracy. For more, set solver.precision = \"double\".",
      noise));
}

/// Each MPI rank meshes the geometry for itself.
void check_ranks_have_same_mesh(int cells) {
  if (min_over_ranks(cells) == cells) return;
  run_failed(
      "the ranks have made different meshes. Give them the same files and the same Gmsh, or a ready mesh.");
}

/// Reports the stage of the set-up, or throws if the user has asked to stop.
void report_stage(const RunOptions& options, const std::string& stage) {
  if (options.interrupted && options.interrupted()) run_failed("stopped before the first step.");
  if (options.on_progress) options.on_progress({stage});
}

void check_thread_support() {
  if (omp_get_max_threads() == 1 || mpi_allows_threads()) return;
  run_failed(
      "this MPI library does not grant MPI_THREAD_SERIALIZED, which several threads in a rank need. "
      "Run with --threads 1 and more ranks, or use an MPI that was built with threads.");
}

/// Adds the notes and warnings that concern the ports and the size of the cells.
void check_resolution(Setup& setup) {
  const Case& description = setup.resolved;
  Discretisation& discretisation = *setup.discretisation;
  const Space& space = discretisation.space();
  std::vector<DiscretePort>& ports = setup.instrumentation.ports;
  const auto refine = [&](int i) {
    ports[i].refined =
        refine_port_mode(space.model(), description.ports[i], ports[i].mode, description.frequency);
  };
  parallel_for(count_of(ports), refine, 1);
  for (std::size_t i = 0; i < ports.size(); ++i) {
    const DiscretePort& port = ports[i];
    std::ranges::copy(port.mode.notes, std::back_inserter(discretisation.notes));
    std::ranges::copy(port.mode.warnings, std::back_inserter(discretisation.warnings));
    if (!port.refined) continue;
    if (const auto warning = coarse_port_warning(description.ports[i], port.mode, *port.refined))
      discretisation.warnings.push_back(*warning);
  }
  if (const auto warning = unresolved_gap_warning(space)) discretisation.warnings.push_back(*warning);
}

/// Shows the notes and warnings now. The results hold them too, but the run may be long.
void announce(const Discretisation& discretisation, const RunOptions& options) {
  if (options.on_note) std::ranges::for_each(discretisation.notes, options.on_note);
  const auto& warn = options.on_warning ? options.on_warning : options.on_note;
  if (warn) std::ranges::for_each(discretisation.warnings, warn);
}

}  // namespace

Setup set_up(const Case& description, const RunOptions& options) {
  validate(description);
  check_thread_support();
  Setup setup{with_pulse(description), reference_values(description), {}, {}, {}};

  const FittedParts fitted_parts = fit_part_files(description, options.confine_to);

  const auto report_meshing = [&] { report_stage(options, "meshing"); };
  report_meshing();
  const Stopwatch watch;
  Geometry geometry =
      load_geometry(description, {options.allow_commands, options.confine_to}, report_meshing);
  geometry.description.excitation = setup.resolved.excitation;
  setup.resolved = std::move(geometry.description);
  setup.layout = std::move(geometry.layout);
  setup.part_listing = std::move(geometry.listing);
  setup.mesh_fingerprint = geometry.fingerprint;
  setup.meshing_seconds = watch.seconds();
  setup.curves = geometry.curves;
  check_ranks_have_same_mesh(count_of(geometry.elements.shapes));

  report_stage(options, fmt::format("setting up from a mesh of {} cells", geometry.elements.shapes.size()));
  setup.discretisation = discretise(setup.resolved, std::move(geometry.elements));
  Discretisation& discretisation = *setup.discretisation;
  discretisation.notes.insert(discretisation.notes.begin(), geometry.notes.begin(), geometry.notes.end());
  discretisation.warnings.insert(discretisation.warnings.begin(), geometry.warnings.begin(),
                                 geometry.warnings.end());
  warn_if_electrically_small(description.frequency.max, discretisation);

  setup.instrumentation = make_instrumentation(setup.resolved, discretisation.space());
  add_lumped_loads(setup.resolved, fitted_parts, discretisation, setup.instrumentation);
  const double time_step = choose_time_step(description.solver.time_step, description.frequency.max,
                                            discretisation, KeyLocator(description));
  limit_settling_by_round_off(setup.resolved, time_step, discretisation);
  setup.schedule = choose_sampling_schedule(setup.instrumentation.excitations, time_step,
                                            description.output.snapshot_interval);
  setup.instrumentation.coupling.record_every = setup.schedule.record_every;
  check_resolution(setup);
  announce(discretisation, options);
  return setup;
}

}  // namespace barywave
