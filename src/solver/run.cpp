// One run from start to end: set-up, monitors, engine, time loop, and results.
#include "barywave/study/run.hpp"

#include "core/machine.hpp"
#include "core/parallel.hpp"
#include "model/key_location.hpp"
#include "model/layouts.hpp"
#include "model/shapes.hpp"
#include "physics/boundaries/pml.hpp"
#include "solver/checkpoints/resumable_run.hpp"
#include "solver/early_stopping.hpp"
#include "solver/finished_run.hpp"
#include "solver/monitors/conductor_voltage_monitor.hpp"
#include "solver/monitors/far_field_monitor.hpp"
#include "solver/monitors/field_cut_monitor.hpp"
#include "solver/monitors/line_probe_monitor.hpp"
#include "solver/monitors/phasor_cut_monitor.hpp"
#include "solver/monitors/snapshot_monitor.hpp"
#include "solver/results/pair_results.hpp"
#include "solver/results/references.hpp"
#include "solver/results/result_files.hpp"
#include "solver/results/run_results.hpp"
#include "solver/results/scattering.hpp"
#include "solver/setup.hpp"
#include "solver/time_loop.hpp"

namespace barywave {
namespace {

/// Creates the monitors that the case needs, which add their samplers to `setup.instrumentation`. Checkpoints
/// store the monitors in this order. `folder` is null on the ranks that write no files.
Monitors make_monitors(Setup& setup, bool writes_files, OutputFolder* folder) {
  const Case& description = setup.resolved;
  const Space& space = setup.discretisation->space();
  Instrumentation& instrumentation = setup.instrumentation;
  Monitors monitors;
  for (int line = 0; line < count_of(instrumentation.lines); ++line)
    monitors.push_back(std::make_unique<LineProbeMonitor>(instrumentation, line, description.frequency));
  monitors.push_back(std::make_unique<FieldCutMonitor>(instrumentation.coupling, space));
  if (const SignalSurface* surface = setup.discretisation->conductor)
    monitors.push_back(std::make_unique<ConductorVoltageMonitor>(instrumentation.coupling, space, *surface));
  if (!description.far_field.frequencies.empty()) {
    // The source of a search for resonances, which is the last, may cross the Huygens surface.
    std::vector<Stencil> feeds = instrumentation.coupling.sources;
    if (description.resonances) feeds.pop_back();
    monitors.push_back(std::make_unique<FarFieldMonitor>(
        instrumentation,
        huygens_surface(space, description.far_field, description.frequency, description.ports,
                        description.sources, feeds, key_location(description, "far_field")),
        description.far_field.frequencies));
  }
  for (std::size_t i = 0; i < description.output.cuts.size(); ++i) {
    const std::string where = key_location(description, entry_key("output.cuts", i));
    monitors.push_back(
        std::make_unique<PhasorCutMonitor>(instrumentation, description.output.cuts[i], space, where));
  }
  const std::optional<double> snapshot_interval = description.output.snapshot_interval;
  if (snapshot_interval && writes_files)
    monitors.push_back(std::make_unique<SnapshotMonitor>(instrumentation, space, folder, *snapshot_interval));
  return monitors;
}

/// The result files hold a case that can be run again. What a layout implies is not part of that.
Case case_to_store(const Case& description, const Case& resolved) {
  if (!has_layout(description) && !has_file_parts(description.shapes)) return resolved;
  Case stored = description;
  stored.excitation = resolved.excitation;
  stored.solver = resolved.solver;
  return stored;
}

/// Sets up `description`, steps it or takes its records from the checkpoint, and evaluates them.
FinishedRun run_in_slot(const Case& description, const RunOptions& options, CheckpointSlot slot) {
  const Stopwatch watch;
  const Workspace& workspace = slot.workspace;
  Setup setup = set_up(description, options);
  const Case& resolved = setup.resolved;
  const Monitors monitors = make_monitors(setup, !options.out.empty(), workspace.folder());
  const std::unique_ptr<Engine> engine =
      setup.discretisation->make_engine(setup.schedule.time_step, setup.instrumentation.coupling);
  RunContext context{resolved.solver, setup.instrumentation, setup.schedule, *engine, monitors};
  context.has_lumped_parts = setup.instrumentation.coupling.loads.size() > resolved.ports.size();
  context.has_pml = std::ranges::any_of(resolved.boundaries, has_pml_regions);
  std::optional<EarlyStopping> early_stopping;
  if (allows_early_stopping(resolved)) {
    context.early_stopping = &early_stopping.emplace(resolved, setup.discretisation->space().properties(),
                                                     monitors, engine->copies());
  }
  if (options.on_progress) context.on_progress = std::cref(options.on_progress);
  std::vector<ExcitationRun> runs;
  for (const PulseExcitation& excitation : setup.instrumentation.excitations)
    runs.emplace_back(context, excitation, resolved.frequency, setup.discretisation->space().properties());
  Results results = initial_results(setup);
  results.layout = setup.layout;
  results.setup_seconds = watch.seconds();

  slot.mesh_fingerprint = setup.mesh_fingerprint;
  results.stepping_seconds = step_all_excitations(context, runs, slot);

  for (const ExcitationRun& finished : runs) {
    add_excitation_results(finished, description.solver.steps.has_value(), !description.probes.empty(),
                           results);
    for (const auto& monitor : monitors) monitor->report(finished.recording, results);
  }
  finish_s_parameters(resolved.ports, setup.instrumentation, description.solver.settle, results);
  std::vector<std::string> notes = finish_port_references(resolved.ports, workspace.keeps_files(), results);
  std::ranges::copy(finish_pairs(description.pairs, runs, results), std::back_inserter(notes));
  for (const std::string& note : notes) {
    results.notes.push_back(note);
    if (options.on_note) options.on_note(note);
  }
  compare_with_references(setup.expected, results);
  return {case_to_store(description, resolved), std::move(results), setup.curves, setup.mesh_fingerprint};
}

}  // namespace

Results run(const Case& description, const RunOptions& options) {
  return run_alone(description, options).results;
}

FinishedRun run_alone(const Case& description, const RunOptions& options) {
  validate(description);
  Workspace workspace(options);
  FinishedRun finished = run_to_end(description, options, workspace, single_run_name);
  workspace.add_remarks_to(finished.results);
  if (workspace.folder() != nullptr) write_results(finished.resolved, finished.results, *workspace.folder());
  return finished;
}

FinishedRun run_to_end(const Case& description, const RunOptions& options, Workspace& workspace,
                       const std::string& name) {
  const ThreadCount threads(options.threads);
  // This refuses the checkpoint of a different case before any time is spent on meshing.
  const StoredRun* stored = workspace.find(name, description);
  if (stored != nullptr && stored->fields.empty() && used_longer_pulse(*stored, description)) {
    // The records of that finished run are evaluated with the pulse that made them.
    Case as_stored = description;
    as_stored.solver.early_stopping = false;
    try {
      return run_in_slot(as_stored, options, {workspace, name, description, "", /*only_restores=*/true});
    } catch (const RecordsDoNotFit&) {
      // The run below replays it, and says so.
    }
  }
  return run_in_slot(description, options, {workspace, name, description, ""});
}

}  // namespace barywave
