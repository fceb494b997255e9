#include "barywave/study/run.hpp"

#include <fmt/format.h>

#include "core/machine.hpp"
#include "io/formats.hpp"
#include "model/key_location.hpp"
#include "model/keywords.hpp"
#include "solver/checkpoints/resumable_run.hpp"
#include "solver/finished_run.hpp"
#include "solver/monitors/phasor_monitors.hpp"
#include "solver/results/port_references.hpp"
#include "solver/results/references.hpp"
#include "solver/results/responses.hpp"
#include "solver/results/scattering.hpp"
#include "solver/setup.hpp"
#include "solver/time_stepping.hpp"

namespace barywave {
namespace {

using Monitors = std::vector<std::unique_ptr<Monitor>>;

Monitors gather_audience(Setup& setup, bool with_files, OutputFolder* folder) {
  const Case& description = setup.resolved;
  const Space& space = setup.discretisation->space();
  Monitors audience;
  for (int line = 0; line < count_of(setup.rig.lines); ++line)
    audience.push_back(std::make_unique<PowerMonitor>(setup.rig, line, description.frequency));
  audience.push_back(std::make_unique<FieldCutMonitor>(setup.rig, space));
  if (const SignalSurface* surface = setup.discretisation->conductor)
    audience.push_back(std::make_unique<ConductorVoltageMonitor>(setup.rig, space, *surface));
  if (!description.far_field.frequencies.empty())
    audience.push_back(std::make_unique<FarFieldMonitor>(setup.rig, description, space));
  for (std::size_t i = 0; i < description.output.cuts.size(); ++i)
    audience.push_back(
        std::make_unique<PhasorCutMonitor>(setup.rig, description.output.cuts[i], space,
                                           key_location(description, entry_key("output.cuts", i))));
  if (const auto interval = description.output.snapshot_interval; interval && with_files)
    audience.push_back(std::make_unique<SnapshotMonitor>(setup.rig, space, folder, *interval));
  return audience;
}

Results first_results(const Setup& setup) {
  const Band& band = setup.resolved.frequency;
  Results results;
  results.engine = keyword(setup.resolved.solver.engine);
  results.cells = setup.discretisation->own_cells;
  results.time_step = setup.pace.time_step;
  results.meshing_seconds = setup.meshing_seconds;
  results.notes = setup.discretisation->notes;
  results.warnings = setup.discretisation->warnings;
  results.frequencies = evenly_spaced(band.min, band.max, band.points);
  for (const DiscretePort& port : setup.rig.ports) {
    results.ports.push_back({port.name, port.mode.z0, port.mode.eps_eff, port.reference, port.mode.cutoff});
    results.ports.back().refined = port.refined;
  }
  results.s.resize(results.ports.size());
  return results;
}

void tell_of_ending(const Case& description, const ExcitationRun& outcome, Results& results) {
  const Recording& recording = outcome.recording;
  const PulseExcitation& drive = *recording.drive;
  results.steps = std::max(results.steps, recording.steps);
  results.total_steps += recording.steps;
  if (const auto start = recording.energy_at_pulse_end; start && *start != 0) {
    results.energy_drift =
        std::max(results.energy_drift.value_or(0), std::abs(recording.energy / *start - 1));
  }
  const double left = 100 * recording.energy / recording.peak_energy;
  if (outcome.state == StopCriterion::State::ringing) {
    results.notes.push_back(
        fmt::format("After the {}, {:.2g} % of the energy rings on without loss. Probes' spectra show it as "
                    "peaks, as wide "
                    "as the run is short; [resonances] gives their frequencies.",
                    drive.name, left));
  }
  if (outcome.state != StopCriterion::State::out_of_time) return;
  results.settled = false;
  const std::string cure =
      description.solver.steps ? "Raise solver.steps, or leave it out." : "Set solver.steps to run longer.";
  if (drive.kind == PulseExcitation::Kind::resonances) {
    results.warnings.push_back(
        "Not every resonance could be told from its neighbours, so the list may lack some. Narrow the "
        "band. " +
        cure);
  } else if (!results.ports.empty() || !description.probes.empty()) {
    results.warnings.push_back(
        fmt::format("The run of the {} stopped with {:.2g} % of its energy left, so spectra may be wrong. {}",
                    drive.name, left, cure));
  }
}

void add_response(const Recording& recording, Results& results) {
  if (results.responses.empty()) results.probe_peaks = probe_peaks(recording);
  results.responses.push_back(response_of(recording, results.frequencies));
  if (recording.drive->kind != PulseExcitation::Kind::port) return;
  const Eigen::MatrixXcd s = recording.s_column(results.frequencies);
  for (int i = 0; i < s.rows(); ++i) results.s[i].emplace_back(s.row(i).begin(), s.row(i).end());
  results.ports[recording.number()].tdr = reflectometry(recording);
}

void finish_references(const Case& description, const RunOptions& options, bool with_files,
                       Results& results) {
  if (results.ports.empty()) return;
  std::vector<std::string> notes = share_references(description, results);
  if (with_files && needs_50_ohm_copy(results)) {
    notes.push_back(fmt::format(
        "The references of S differ between ports or vary with frequency, which many Touchstone readers get "
        "wrong. {} holds the same network renormalised to 50 ohm, in Touchstone 1.",
        name_of_50_ohm_copy("sparameters", results)));
  }
  for (const std::string& note : notes) {
    results.notes.push_back(note);
    if (options.on_note) options.on_note(note);
  }
}

}  // namespace

void write_results(const FinishedRun& finished, OutputFolder& folder, Checkpoint checkpoint) {
  const Results& results = finished.results;
  folder.write("results.h5", hdf5_image(finished.resolved, results));
  if (!results.ports.empty()) write_touchstone("sparameters", results, folder);
  const double metres = metres_per(finished.resolved.units);
  for (std::size_t k = 0; k < results.far_fields.size(); ++k)
    folder.write(fmt::format("pattern-{}.vtp", k + 1), pattern_vtp(results.far_fields[k]));
  for (std::size_t k = 0; k < results.phasor_cuts.size(); ++k)
    folder.write(fmt::format("cut-{}.vtp", k + 1), cut_vtp(results.phasor_cuts[k], metres));
  if (!results.conductor.times.empty()) write_voltage_series(results.conductor, metres, folder);
  folder.write("report.html", report_html(finished.resolved, results));
  folder.write("summary.json", summary_json(results));
  folder.commit(checkpoint);
}

RunOptions part_options(const RunOptions& options, const std::string& name, bool with_notes) {
  RunOptions result = options;
  result.out.clear();
  if (!with_notes) result.on_note = nullptr;
  // A study reports the warnings that still matter when it ends, each with the run that it belongs to.
  if (options.on_warning) result.on_warning = [](const std::string&) {};
  if (!options.on_progress) return result;
  result.on_progress = [&options, name](Progress progress) {
    progress.task = name + ": " + progress.task;
    options.on_progress(progress);
  };
  return result;
}

void write_touchstone(const std::string& stem, const Results& results, OutputFolder& folder) {
  folder.write(fmt::format("{}.s{}p", stem, results.ports.size()), touchstone(results, false));
  if (needs_touchstone_2(results)) folder.write(stem + ".ts", touchstone(results, true));
  if (needs_50_ohm_copy(results))
    folder.write(name_of_50_ohm_copy(stem, results), touchstone_at_50_ohm(results));
}

Results run(const Case& description, const RunOptions& options) {
  return run_alone(description, options).results;
}

FinishedRun run_alone(const Case& description, const RunOptions& options) {
  validate(description);
  Workspace workspace(options);
  FinishedRun finished = run_to_end(description, options, workspace, "run");
  workspace.add_remarks_to(finished.results);
  if (workspace.folder() != nullptr) write_results(finished, *workspace.folder());
  return finished;
}

FinishedRun run_to_end(const Case& description, const RunOptions& options, Workspace& workspace,
                       const std::string& name) {
  const ThreadCount threads(options.threads);
  const Stopwatch watch;
  workspace.find(name, description);  // A changed case shows before it is meshed.
  Setup setup = set_up(description, options);
  const Monitors audience = gather_audience(setup, !options.out.empty(), workspace.folder());
  const std::unique_ptr<Engine> engine =
      setup.discretisation->make_engine(setup.pace.time_step, setup.rig.wiring);
  RunContext bench{setup.resolved, options, setup.rig, setup.pace, *engine, {}, {}};
  for (const auto& listener : audience) bench.listeners.push_back(listener.get());
  std::vector<ExcitationRun> courses;
  for (const PulseExcitation& drive : setup.rig.drives)
    courses.emplace_back(bench, drive, setup.discretisation->space().facts());
  Results results = first_results(setup);
  results.setup_seconds = watch.seconds();

  results.stepping_seconds = step_all(bench, courses, {workspace, name, description, setup.mesh});

  for (const ExcitationRun& course : courses) {
    tell_of_ending(description, course, results);
    if (course.recording.drive->kind == PulseExcitation::Kind::resonances) {
      results.resonances = course.ending.resonances();
    } else {
      add_response(course.recording, results);
    }
    for (Monitor* listener : bench.listeners) listener->report(course.recording, results);
  }
  finish_scattering(description, setup.rig, results);
  finish_references(description, options, workspace.keeps_files(), results);
  compare(setup.expected, results);
  return {setup.resolved, std::move(results), setup.curves, setup.mesh};
}

}  // namespace barywave
