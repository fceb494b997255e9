#include "solver/time_loop.hpp"

#include <algorithm>

#include "core/errors.hpp"
#include "core/machine.hpp"
#include "solver/early_stopping.hpp"
#include "solver/end_forecast.hpp"
#include "solver/results/responses.hpp"

namespace barywave {
namespace {

/// Measuring the energy costs as much as several time steps, so it is done only this often.
constexpr int steps_between_energy_checks = 200;

/// A run counts as unstable when its energy exceeds the bound on it by this factor.
constexpr double unstable_energy_factor = 4;

/// The bound for dsi-classic is at least this fraction of the sources' work, in case the pulse leaves almost
/// no energy behind.
constexpr double least_classic_energy_fraction = 1e-6;

/// The fields have nearly decayed when their amplitude is this many times `solver.settle` of its peak.
constexpr double nearly_decayed_factor = 10;

/// The currents at the half steps of one batch, in amperes: a row for each source and a column for each step.
Matrix source_currents(const Recording& recording, std::int64_t first_step, std::int64_t steps) {
  const PulseExcitation& excitation = *recording.excitation;
  Matrix currents = Matrix::Zero(count_of(recording.instrumentation->coupling.sources), steps);
  for (int n = 0; n < steps; ++n) {
    const double time = (static_cast<double>(first_step + n) + 0.5) * recording.schedule.time_step;
    const double value = excitation.pulse(time);
    for (const auto& [source, amplitude] : excitation.amplitudes) currents(source, n) = amplitude * value;
  }
  return currents;
}

/// An upper bound on the work of the sources in one batch: the sum over them of max |V| times the integral of
/// |I|.
double work_bound(const RunContext& context, const Matrix& currents, const Matrix& readings) {
  if (readings.cols() == 0) return 0;
  double work = 0;
  for (int source = 0; source < currents.rows(); ++source) {
    const int probe = context.instrumentation.source_probes[source];
    work += currents.row(source).cwiseAbs().sum() * readings.row(probe).cwiseAbs().maxCoeff();
  }
  return work * context.schedule.time_step;
}

/// The most energy that the fields of a stable run can hold. In general that is what the sources supplied.
/// dsi-classic, which is often unstable, is held to the energy at the end of the pulse. That tighter bound
/// does not suit all runs, since lumped parts and dispersive media store uncounted energy and may give it
/// back.
double energy_bound(const RunContext& context, const ExcitationRun& run) {
  const std::optional<double> at_pulse_end = run.recording.energy_at_pulse_end;
  if (context.solver.engine == EngineType::dsi_classic && !context.has_lumped_parts && at_pulse_end)
    return std::max(std::abs(*at_pulse_end), least_classic_energy_fraction * run.source_work_bound);
  return run.source_work_bound;
}

std::string advice_on_instability(const RunContext& context) {
  if (context.solver.engine == EngineType::dsi_classic) {
    return "dsi-classic has growing modes on most meshes that are not orthogonal. Use --engine dsi, "
           "which has none; or raise solver.damping or solver.smoothing.";
  }
  if (context.has_pml) {
    return "A PML can feed a mode that is trapped close to it. Move the open walls further from the part, "
           "or make them of the type absorbing, which cannot.";
  }
  return "This engine should never grow. Please report the case; a smaller solver.time_step may get "
         "around it.";
}

void require_stability(const RunContext& context, const ExcitationRun& run) {
  const double energy = run.recording.energy;
  const double bound = energy_bound(context, run);
  const bool exceeds_bound = bound > 0 && std::abs(energy) > unstable_energy_factor * bound;
  if (std::isfinite(energy) && !exceeds_bound) return;
  run_failed(
      "the run is unstable: by step {} the fields hold far more energy than their sources gave them. {}",
      run.recording.steps, advice_on_instability(context));
}

void measure_energy(const RunContext& context, int copy, ExcitationRun& run) {
  Recording& recording = run.recording;
  run.last_energy_step = recording.steps;
  recording.energy = context.engine.energy(copy);
  recording.peak_energy = std::max(recording.peak_energy, recording.energy);
  require_stability(context, run);
  if (!recording.energy_at_pulse_end && recording.time() >= recording.excitation->pulse.end())
    recording.energy_at_pulse_end = recording.energy;
  const double nearly_decayed = square(nearly_decayed_factor * context.solver.settle) * recording.peak_energy;
  if (recording.energy_at_pulse_end && recording.energy < nearly_decayed)
    recording.nearly_decayed_at = std::min(recording.nearly_decayed_at, recording.time());
}

/// The energy is measured at regular intervals, and always at the middle and at the end of the pulse.
bool is_energy_check_due(const ExcitationRun& run, double batch_start) {
  const Recording& recording = run.recording;
  const Pulse& pulse = recording.excitation->pulse;
  const auto is_in_batch = [&](double time) { return batch_start < time && time <= recording.time(); };
  return recording.steps >= run.last_energy_step + steps_between_energy_checks || is_in_batch(pulse.delay) ||
         is_in_batch(pulse.end());
}

void sample_fields(const RunContext& context, int copy, Recording& recording) {
  const bool needs_sample_edges =
      !context.solver.steps || recording.excitation->kind == PulseExcitation::Kind::resonances;
  if (needs_sample_edges)
    recording.sample_edges.append(context.engine.read(context.instrumentation.sample_edge_sampler, copy));
  context.monitor_threads.measure([&] {
    for (const auto& monitor : context.monitors) monitor->sample(context.engine, copy, recording);
    return 1.0;
  });
}

/// Takes in the batch that the engine has just stepped, for the run whose fields are in `copy`.
void process_batch(const RunContext& context, int copy, const Matrix& currents, const Matrix& readings,
                   ExcitationRun& run) {
  Recording& recording = run.recording;
  const double batch_start = recording.time();
  recording.steps += currents.cols();
  recording.probes.append(readings);
  run.source_work_bound += work_bound(context, currents, readings);
  // The last batch of a run of fixed length may be short, and would break the even spacing of the samples.
  if (currents.cols() == context.schedule.steps_per_batch) sample_fields(context, copy, recording);

  const std::optional<std::int64_t> fixed_steps = context.solver.steps;
  const bool is_last_batch = recording.steps == fixed_steps;
  if (!is_last_batch && !is_energy_check_due(run, batch_start)) return;
  measure_energy(context, copy, run);
  if (is_last_batch) run.state = run.stop_criterion.evaluate_fixed_length(recording);
  if (!fixed_steps && run.is_running()) run.state = run.stop_criterion.evaluate(recording);
}

void advance_one_batch(const RunContext& context, std::span<ExcitationRun> runs) {
  const int sources = count_of(context.instrumentation.coupling.sources);
  const int probes = count_of(context.instrumentation.coupling.probes);
  const std::int64_t steps_done = runs[0].recording.steps;
  std::int64_t steps = context.schedule.steps_per_batch;
  if (context.solver.steps) steps = std::min(steps, *context.solver.steps - steps_done);

  Matrix currents = Matrix::Zero(sources * context.engine.copies(), steps);
  for (int copy = 0; copy < count_of(runs); ++copy)
    currents.middleRows(copy * sources, sources) = source_currents(runs[copy].recording, steps_done, steps);
  const Matrix readings = context.engine.advance(currents);
  for (int copy = 0; copy < count_of(runs); ++copy) {
    process_batch(context, copy, currents.middleRows(copy * sources, sources),
                  readings.middleRows(copy * probes, probes), runs[copy]);
  }
}

bool is_prolonged(const RunContext& context, std::span<const ExcitationRun> runs) {
  return context.early_stopping != nullptr && context.early_stopping->prolongs(runs);
}

bool needs_more_steps(const RunContext& context, std::span<const ExcitationRun> runs) {
  return std::ranges::any_of(runs, &ExcitationRun::is_running) || is_prolonged(context, runs);
}

/// The stop criterion must end every run of the group, whereas early stopping ends them all at once. The one
/// that is nearer to its target decides.
std::optional<double> deciding_change(const RunContext& context, std::span<const ExcitationRun> runs) {
  std::optional<double> change;
  for (const ExcitationRun& run : runs) {
    if (run.is_running()) change = std::max(change, run.stop_criterion.change());
  }
  if (context.early_stopping == nullptr) return change;
  const double change_of_fits = context.early_stopping->change(runs).value_or(infinity);
  if (change_of_fits < change.value_or(infinity)) return change_of_fits;
  return change;
}

std::int64_t expected_total_steps(const RunContext& context, std::span<const ExcitationRun> runs,
                                  const EndForecast& forecast) {
  const std::int64_t steps = runs[0].recording.steps;
  if (!needs_more_steps(context, runs)) return steps;
  if (context.solver.steps) return *context.solver.steps;
  double end_time = forecast.end_time().value_or(0);
  for (const ExcitationRun& run : runs) end_time = std::max(end_time, run.stop_criterion.expected_end_time());
  return std::max<std::int64_t>(std::llround(end_time / context.schedule.time_step), steps + 1);
}

void show_progress(const RunContext& context, std::span<const ExcitationRun> runs, double seconds,
                   EndForecast& forecast) {
  const Recording& recording = runs[0].recording;
  Progress progress{recording.excitation->name, recording.steps, 0, seconds};
  for (const ExcitationRun& run : runs.subspan(1)) progress.task += ", " + run.recording.excitation->name;
  if (!context.solver.steps) {
    progress.target = context.solver.settle;
    progress.change = deciding_change(context, runs);
  }
  if (progress.change) forecast.add(recording.time(), *progress.change);
  progress.expected_steps = expected_total_steps(context, runs, forecast);
  progress.signals = [&] { return readings_so_far(recording); };
  context.on_progress(progress);
}

TimeSeries empty_sample_edge_series(const Instrumentation& instrumentation) {
  const FieldSampler& sampler = instrumentation.coupling.samplers[instrumentation.sample_edge_sampler];
  return TimeSeries(count_of(sampler.indices));
}

}  // namespace

ExcitationRun::ExcitationRun(const RunContext& context, const PulseExcitation& excitation, const Band& band,
                             const SpaceProperties& space)
    : recording{&context.instrumentation, &excitation, context.schedule,
                TimeSeries(count_of(context.instrumentation.coupling.probes)),
                empty_sample_edge_series(context.instrumentation)},
      stop_criterion(band, context.solver, space, excitation) {}

std::span<ExcitationRun> next_simultaneous_runs(const Engine& engine, std::span<ExcitationRun> runs) {
  const int most = std::min(engine.copies(), count_of(runs));
  int count = 1;
  while (count < most && runs[count].recording.excitation->kind == PulseExcitation::Kind::port) ++count;
  return runs.first(count);
}

// A run that has met the stop criterion is stepped on with the rest of its group, and all get the same taper.
// Records of one length, treated alike, make S reciprocal to round-off.
void run_time_loop(const RunContext& context, std::span<ExcitationRun> runs) {
  const Stopwatch watch;
  EndForecast forecast(context.solver.settle);
  while (needs_more_steps(context, runs)) {
    advance_one_batch(context, runs);
    if (context.early_stopping != nullptr) context.early_stopping->after_batch(runs);
    if (context.on_progress) show_progress(context, runs, watch.seconds(), forecast);
    if (context.after_batch) context.after_batch();
  }
  double latest_decay = 0;
  for (const ExcitationRun& run : runs)
    latest_decay = std::max(latest_decay, run.recording.nearly_decayed_at);
  for (ExcitationRun& run : runs) run.recording.nearly_decayed_at = latest_decay;
}

}  // namespace barywave
