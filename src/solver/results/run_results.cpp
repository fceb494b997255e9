#include "solver/results/run_results.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/formats.hpp"
#include "model/keywords.hpp"
#include "solver/results/port_references.hpp"
#include "solver/results/responses.hpp"
#include "solver/results/scattering.hpp"

namespace barywave {
namespace {

void add_steps_and_energy_drift(const Recording& recording, Results& results) {
  results.steps = std::max(results.steps, recording.steps);
  results.total_steps += recording.steps;
  const double at_pulse_end = recording.energy_at_pulse_end.value_or(0);
  if (at_pulse_end == 0) return;
  const double drift = std::abs(recording.energy / at_pulse_end - 1);
  results.energy_drift = std::max(results.energy_drift.value_or(0), drift);
}

void report_stop_reason(const ExcitationRun& run, bool has_fixed_steps, bool has_probes, Results& results) {
  const PulseExcitation& excitation = *run.recording.excitation;
  const double percent_left = 100 * run.recording.energy / run.recording.peak_energy;
  if (run.state == StopCriterion::State::ringing) {
    results.notes.push_back(
        fmt::format("After the {}, {:.2g} % of the energy rings on without loss. Probes' spectra show it as "
                    "peaks, as wide as the run is short; [resonances] gives their frequencies.",
                    excitation.name, percent_left));
  }
  if (run.state == StopCriterion::State::continued) {
    const std::string note =
        "The run was stopped early, and the spectra include the predicted rest of the ring-down. For time "
        "signals that run until they have decayed, set solver.early_stopping = false.";
    if (std::ranges::count(results.notes, note) == 0) results.notes.push_back(note);
  }
  if (run.state != StopCriterion::State::out_of_time) return;
  results.settled = false;
  const std::string cure =
      has_fixed_steps ? "Raise solver.steps, or leave it out." : "Set solver.steps to run longer.";
  if (excitation.kind == PulseExcitation::Kind::resonances) {
    results.warnings.push_back(
        "Not every resonance could be told from its neighbours, so the list may lack some. Narrow the "
        "band. " +
        cure);
  } else if (!results.ports.empty() || has_probes) {
    results.warnings.push_back(
        fmt::format("The run of the {} stopped with {:.2g} % of its energy left, so spectra may be wrong. {}",
                    excitation.name, percent_left, cure));
  }
}

void add_response(const Recording& recording, Results& results) {
  if (results.responses.empty()) results.probe_peaks = probe_peaks(recording);
  results.responses.push_back(response_of(recording, results.frequencies));
  if (recording.excitation->kind != PulseExcitation::Kind::port) return;
  const Eigen::MatrixXcd s = recording.s_column(results.frequencies);
  for (int i = 0; i < s.rows(); ++i) results.s[i].emplace_back(s.row(i).begin(), s.row(i).end());
  results.ports[recording.excitation_index()].tdr = tdr_profile(recording);
}

}  // namespace

Results initial_results(const Setup& setup) {
  const Band& band = setup.resolved.frequency;
  Results results;
  results.engine = keyword(setup.resolved.solver.engine);
  results.cells = setup.discretisation->model_cells;
  results.time_step = setup.schedule.time_step;
  results.meshing_seconds = setup.meshing_seconds;
  results.notes = setup.discretisation->notes;
  results.warnings = setup.discretisation->warnings;
  results.frequencies = evenly_spaced(band.min, band.max, band.points);
  for (const DiscretePort& port : setup.instrumentation.ports) {
    results.ports.push_back({port.name, port.mode.z0, port.mode.eps_eff, port.termination, port.mode.cutoff});
    results.ports.back().refined = port.refined;
  }
  results.s.resize(results.ports.size());
  return results;
}

void add_excitation_results(const ExcitationRun& run, bool has_fixed_steps, bool has_probes,
                            Results& results) {
  add_steps_and_energy_drift(run.recording, results);
  report_stop_reason(run, has_fixed_steps, has_probes, results);
  if (run.recording.excitation->kind == PulseExcitation::Kind::resonances) {
    results.resonances = run.stop_criterion.resonances();
  } else {
    add_response(run.recording, results);
  }
}

std::vector<std::string> finish_port_references(const std::vector<Port>& ports, bool writes_files,
                                                Results& results) {
  if (results.ports.empty()) return {};
  std::vector<std::string> notes = share_references(ports, results);
  if (writes_files && needs_50_ohm_copy(results)) {
    notes.push_back(
        fmt::format("The reference impedances differ between ports or vary with frequency, which many "
                    "Touchstone readers get "
                    "wrong. {} holds the same network renormalised to 50 ohm, in Touchstone 1.",
                    name_of_50_ohm_copy("sparameters", results)));
  }
  return notes;
}

}  // namespace barywave
