#include "solver/setup.hpp"

#include <omp.h>

#include "core/errors.hpp"
#include "core/machine.hpp"
#include "core/mpi.hpp"
#include "core/parallel.hpp"
#include "geometry/load.hpp"
#include "model/key_location.hpp"
#include "model/keywords.hpp"
#include "model/shapes.hpp"
#include "solver/mesh_checks.hpp"
#include "solver/results/references.hpp"
#include "solver/time_stepping.hpp"

namespace barywave {
namespace {

Case with_pulse(Case description) {
  if (description.ports.empty() && description.sources.empty()) return description;
  const Pulse pulse = choose_pulse(description);
  description.excitation = {pulse.width, pulse.delay, pulse.carrier};
  return description;
}

/// Settles an engine of "auto".
std::unique_ptr<Discretisation> discretise(Case& description, Elements elements) {
  EngineType& engine = description.solver.engine;
  if (rank_count() > 1 && (engine == EngineType::dsi_classic || engine == EngineType::planar))
    bad_input("{}: {} runs on one rank. Leave mpirun out.", description.file.string(), keyword(engine));
  if (engine == EngineType::planar) return discretise_planar(description, std::move(elements));
  if (engine == EngineType::yee) return discretise_grid(description, std::move(elements));
  std::optional<Elements> spare;
  if (engine == EngineType::automatic) std::tie(spare, engine) = std::pair(elements, EngineType::dsi);
  try {
    return discretise_mesh(description, std::move(elements));
  } catch (const TangledMesh& error) {
    if (!spare)
      bad_input(
          "{} Mesh that part again, finer where it curves; or use --engine yee, which needs only the "
          "surfaces.",
          error.what());
    engine = EngineType::yee;
    std::unique_ptr<Discretisation> grid = discretise_grid(description, std::move(*spare));
    grid->warnings.push_back(
        fmt::format("The engine is yee, since dsi cannot use this mesh. {}", error.what()));
    return grid;
  }
}

double choose_time_step(const Case& description, const Discretisation& discretisation) {
  const double stable = discretisation.stable_time_step();
  const double step = description.solver.time_step.value_or(stable);
  if (step > stable) {
    bad_input("{}: {} would be unstable on this mesh. Use at most {}, or leave the key out.",
              key_location(description, "solver.time_step"), with_prefix(step, "s"),
              with_prefix(0.9995 * stable, "s"));
  }
  const SpaceProperties& facts = discretisation.space().facts();
  const double steps_in_period = 1 / (description.frequency.max * step);
  if (steps_in_period < 4 || steps_in_period > 1e7) {
    bad_input(
        "{}: a period at {} would take {:.3g} time steps: the mesh is {} across, and the wavelength is {}. "
        "Check the units and the band.",
        key_location(description, "frequency.max"), with_prefix(description.frequency.max, "Hz"),
        steps_in_period, facts.unit.text(facts.bounds.diagonal().norm()),
        facts.unit.text(c0 / description.frequency.max));
  }
  return step;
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
  std::vector<DiscretePort>& ports = setup.rig.ports;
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

/// The results hold the notes and warnings too, but the run may be long.
void announce(const Discretisation& discretisation, const RunOptions& options) {
  if (options.on_note) std::ranges::for_each(discretisation.notes, options.on_note);
  const auto& warn = options.on_warning ? options.on_warning : options.on_note;
  if (warn) std::ranges::for_each(discretisation.warnings, warn);
}

}  // namespace

ThreadCount::ThreadCount(int threads) : before_(omp_get_max_threads()) {
  if (threads > 0) omp_set_num_threads(threads);
}

ThreadCount::~ThreadCount() { omp_set_num_threads(before_); }

Setup set_up(const Case& description, const RunOptions& options) {
  const auto begin = [&](const std::string& task) {
    if (options.interrupted && options.interrupted()) run_failed("stopped before the first step.");
    if (options.on_progress) options.on_progress({task});
  };
  validate(description);
  check_thread_support();
  Setup setup{with_pulse(with_metal_sheets(description)), expected_figures(description), {}, {}, {}};

  begin("meshing");
  const Stopwatch watch;
  Geometry geometry =
      load_geometry(description, {options.allow_commands, options.confine_to}, [&] { begin("meshing"); });
  setup.mesh = geometry.fingerprint;
  setup.meshing_seconds = watch.seconds();
  setup.curves = geometry.curves;
  if (const int cells = count_of(geometry.elements.shapes); least_over_ranks(cells) != cells)
    run_failed(
        "the ranks have made different meshes. Give them the same files and the same Gmsh, or a ready mesh.");

  begin(fmt::format("setting up from a mesh of {} cells", geometry.elements.shapes.size()));
  setup.discretisation = discretise(setup.resolved, std::move(geometry.elements));
  Discretisation& discretisation = *setup.discretisation;
  discretisation.notes.insert(discretisation.notes.begin(), geometry.notes.begin(), geometry.notes.end());
  discretisation.warnings.insert(discretisation.warnings.begin(), geometry.warnings.begin(),
                                 geometry.warnings.end());
  const SpaceProperties& facts = discretisation.space().facts();
  if (const double wavelength = c0 / description.frequency.max, size = facts.own_bounds.diagonal().norm();
      wavelength > 500 * size * facts.largest_index) {
    discretisation.warnings.push_back(
        fmt::format("The model is {} across, and the shortest wavelength is {}. Check the units and the "
                    "band: the run will be long.",
                    facts.unit.text(size), facts.unit.text(wavelength)));
  }

  setup.rig = make_instrumentation(setup.resolved, discretisation.space());
  setup.pace =
      choose_sampling_schedule(description, setup.rig, choose_time_step(description, discretisation));
  setup.rig.wiring.record_every = setup.pace.record_every;
  check_resolution(setup);
  announce(discretisation, options);
  return setup;
}

}  // namespace barywave
