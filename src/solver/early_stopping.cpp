#include "solver/early_stopping.hpp"

#include <algorithm>

#include "core/mpi.hpp"
#include "physics/ports/port_kinds.hpp"

namespace barywave {
namespace {

/// The record grows by at least this factor between two fits, so that their agreement means something.
constexpr double record_growth_between_fits = 1.2;

/// A pulse with a shorter delay starts with a small jump, which would be aliased at the sampling rate of the
/// fits.
constexpr double smooth_start_in_widths = 3.999;

/// The fewest samples after the pulse for a fit, and the most that a fit uses.
constexpr Eigen::Index shortest_fit_window = 14;
constexpr Eigen::Index longest_fit_window = 600;

/// A fit leaves out the first tenth of the ring-down, whose many fast poles no longer matter. It holds back
/// the last tenth of its window, and at least three samples, to test its prediction.
constexpr Eigen::Index skipped_part_divisor = 10;
constexpr Eigen::Index held_back_divisor = 10;
constexpr Eigen::Index fewest_held_back = 3;

/// A window is shortened until its fit takes no more than some milliseconds, plus this many operations for
/// each cell update since the last fit, which is about a tenth of the stepping. Operations are counted, not
/// timed, so that a run is repeatable.
constexpr double free_fit_operations = 2e7;
constexpr double fit_operations_per_cell_update = 5;

/// The error of a fit is taken as this many times its difference from the last one, since the fits of a slow
/// tail converge slowly.
constexpr double error_per_change_in_s = 2;

/// The monitors' latest samples may take this much memory, plus this much for each cell and copy of the
/// fields. If that is too little for the longest window, the windows are shorter.
constexpr double sample_memory_bytes = 200e6;
constexpr double sample_memory_bytes_per_cell = 100;

/// The spectra of the fields may change by this many tolerances, as in the stop criterion.
constexpr double field_change_allowance = 10;

/// A run that has met the stop criterion, but whose S is still inaccurate, is prolonged by up to this factor.
constexpr double longest_prolongation = 2.5;

/// A slow tail is assumed to last for this many lengths of the record.
constexpr double slow_tail_record_lengths = 2;

/// Its level is the mean over the last part of the record, a fifth.
constexpr Eigen::Index slow_tail_divisor = 5;

/// An estimate of what S at DC still lacks. A resistive tail can change S too slowly for the stop criterion
/// to notice, and yet add up to many tolerances.
double slow_tail_error(const Recording& recording) {
  const auto samples = recording.probes.matrix().topRows(count_of(recording.instrumentation->ports));
  const double time_after_pulse = recording.time() - recording.excitation->pulse.end();
  const auto after_pulse = static_cast<Eigen::Index>(time_after_pulse / recording.probe_times(Field::e).step);
  const Eigen::Index count = std::min(samples.cols() / slow_tail_divisor, after_pulse);
  if (count < 1) return 0;
  // A Hann window keeps ringing out of the mean.
  Vector weights(count);
  for (Eigen::Index n = 0; n < count; ++n)
    weights[n] = square(std::sin(pi * static_cast<double>(n + 1) / static_cast<double>(count + 1)));
  const double level = (samples.rightCols(count) * weights).cwiseAbs().maxCoeff() / weights.sum();
  return level * slow_tail_record_lengths * recording.time() / std::abs(recording.pulse_spectrum({0.0})[0]);
}

/// An estimate of the error in S from ending the record, as the effect of halving the length of its taper. A
/// sharp resonance near the edge of the band can hold little energy and still change S there.
double truncation_error(const Recording& recording, const Band& band) {
  const std::vector<double> frequencies = checked_frequencies(band);
  const auto samples = recording.probes.matrix().topRows(count_of(recording.instrumentation->ports));
  const TimeAxis times = recording.probe_times(Field::e);
  const double start = recording.taper_start();
  const Eigen::MatrixXcd difference = fourier(samples, times, frequencies, start) -
                                      fourier(samples, times, frequencies, (start + recording.time()) / 2);
  return (difference.cwiseAbs().colwise().maxCoeff().array() /
          recording.pulse_spectrum(frequencies).array().abs())
      .maxCoeff();
}

}  // namespace

bool allows_early_stopping(const Case& description) {
  return description.solver.early_stopping && !description.solver.steps && !description.ports.empty() &&
         description.probes.empty() && !description.output.snapshot_interval;
}

bool shortens_default_pulse(const Case& description) {
  const Excitation& given = description.excitation;
  if (!allows_early_stopping(description) || given.width || given.delay || given.frequency) return false;
  // These excitations are always waited out, and a waveguide rings longest at its cutoff, below the band.
  if (!description.sources.empty() || description.resonances) return false;
  const auto has_cutoff = [](const Port& port) { return port_kind(port.type).has_cutoff; };
  if (std::ranges::any_of(description.ports, has_cutoff)) return false;
  return choose_pulse(given, description.frequency, KeyLocator(description)).carrier > 0;
}

EarlyStopping::EarlyStopping(const Case& description, const SpaceProperties& space, const Monitors& monitors,
                             int copies)
    : band_(description.frequency),
      tolerance_(description.solver.settle),
      transit_time_(transit_time(space)),
      cells_(space.cells),
      copies_(copies),
      longest_window_(longest_fit_window) {
  for (const auto& monitor : monitors)
    std::ranges::copy(monitor->running_transforms(), std::back_inserter(transforms_));
  double bytes_per_sample = 0;
  for (const RunningDft* transform : transforms_) {
    bytes_per_sample += static_cast<double>(copies * transform->stencil_count() * sizeof(float));
    std::ranges::copy(transform->frequencies(), std::back_inserter(field_frequencies_));
  }
  const double memory = sample_memory_bytes + sample_memory_bytes_per_cell * cells_ * copies;
  if (bytes_per_sample * longest_fit_window > memory)
    longest_window_ = static_cast<Eigen::Index>(memory / bytes_per_sample);
  for (RunningDft* transform : transforms_) transform->keep_latest_samples(longest_window_);
}

bool EarlyStopping::is_current(std::span<const ExcitationRun> runs) const {
  return state_.first_excitation == static_cast<int>(runs[0].recording.excitation_index());
}

void EarlyStopping::after_batch(std::span<ExcitationRun> runs) {
  if (runs[0].recording.excitation->kind != PulseExcitation::Kind::port) return;
  if (!is_current(runs)) {
    state_ = {};
    state_.first_excitation = static_cast<int>(runs[0].recording.excitation_index());
  }
  RecordingGroup group;
  for (const ExcitationRun& run : runs) group.push_back(&run.recording);
  if (is_fit_due(runs[0].recording) && fit_and_test(group)) continue_runs(runs);

  const auto has_settled = [](const ExcitationRun& run) {
    return run.state == StopCriterion::State::settled;
  };
  if (std::ranges::all_of(runs, has_settled) && !prolongs(runs)) prolong_if_inaccurate(group);
  if (std::ranges::any_of(runs, &ExcitationRun::is_running) || prolongs(runs)) return;
  for (RunningDft* transform : transforms_) transform->discard_latest_samples();
}

bool EarlyStopping::prolongs(std::span<const ExcitationRun> runs) const {
  return is_current(runs) && runs[0].recording.time() < state_.prolonged_until;
}

std::optional<double> EarlyStopping::change(std::span<const ExcitationRun> runs) const {
  return is_current(runs) ? state_.change : std::nullopt;
}

Eigen::Index EarlyStopping::samples_at_last_fit() const {
  return state_.last_fit ? state_.last_fit->window.end : 0;
}

FitWindow EarlyStopping::window_for(const Recording& recording) const {
  const Eigen::Index end = recording.sample_edges.matrix().cols();
  const Eigen::Index after_pulse = end - samples_during_pulse(recording);
  Eigen::Index length = std::min(after_pulse - after_pulse / skipped_part_divisor, longest_window_);

  const Eigen::Index steps = (end - samples_at_last_fit()) * recording.schedule.steps_per_batch;
  const double cell_updates = static_cast<double>(steps) * cells_ * copies_;
  const double budget = free_fit_operations + fit_operations_per_cell_update * cell_updates;
  const Eigen::Index signals =
      copies_ * (count_of(recording.instrumentation->ports) + recording.sample_edges.matrix().rows());
  while (length > shortest_fit_window && ring_down_fit_cost(signals, length) > budget) --length;

  const Eigen::Index held_back = std::max(length / held_back_divisor, fewest_held_back);
  return {end - length, end - held_back, end};
}

bool EarlyStopping::is_fit_due(const Recording& recording) const {
  const Pulse& pulse = recording.excitation->pulse;
  if (pulse.delay < smooth_start_in_widths * pulse.width) return false;
  // The pulse must have had time to reach every part of the model.
  if (recording.time() < pulse.end() + transit_time_) return false;
  const auto samples = static_cast<double>(recording.sample_edges.matrix().cols());
  if (samples < record_growth_between_fits * static_cast<double>(samples_at_last_fit())) return false;
  const FitWindow window = window_for(recording);
  return window.end - window.first >= shortest_fit_window;
}

bool EarlyStopping::fit_and_test(const RecordingGroup& group) {
  const std::optional<RingDownFit> earlier = std::move(state_.last_fit);
  const RingDownFit& later =
      state_.last_fit.emplace(fit_group(group, window_for(*group[0]), band_, tolerance_));
  if (!earlier) return false;
  const std::vector<double> frequencies = evenly_spaced(band_.min, band_.max, band_.points);
  double change = std::max({error_per_change_in_s * change_in_s(group, *earlier, later, frequencies),
                            tolerance_ * prediction_error(group, *earlier, tolerance_),
                            tolerance_ * prediction_error(group, later, tolerance_)});
  if (!field_frequencies_.empty()) {
    const double field_change = change_in_fields(group, *earlier, later, field_frequencies_);
    change = std::max(change, field_change / field_change_allowance);
  }
  state_.change = change;
  // The ranks have the same samples, but unlike processors may round a fit differently.
  return min_over_ranks(change < tolerance_ ? 1 : 0) == 1;
}

void EarlyStopping::continue_runs(std::span<ExcitationRun> runs) {
  if (!state_.last_fit) return;
  const RingDownFit& fit = *state_.last_fit;
  state_.prolonged_until = 0;
  const Eigen::Index ports = count_of(runs[0].recording.instrumentation->ports);
  for (int k = 0; k < count_of(runs); ++k) {
    runs[k].recording.port_ring_down = fit.ports.signals(k * ports, ports);
    runs[k].state = StopCriterion::State::continued;
  }
  if (transforms_.empty()) return;
  // The fit is linear in the samples, so fitting unit impulses gives the weights that continue any signal.
  const Eigen::Index fitted = fit.window.fitted_end - fit.window.first;
  const TimeAxis times = runs[0].recording.batch_times();
  const RingDown impulses = fit_ring_down(fit.edges.poles, Matrix::Identity(fitted, fitted),
                                          {times.at(fit.window.first), times.step});
  for (const ExcitationRun& run : runs) {
    for (RunningDft* transform : transforms_)
      transform->add_ring_down(run.recording, impulses, fit.window.end - fit.window.first);
  }
}

void EarlyStopping::prolong_if_inaccurate(const RecordingGroup& group) {
  const double time = group[0]->time();
  if (state_.latest_end == 0) state_.latest_end = longest_prolongation * time;
  if (time >= state_.latest_end) return;
  // A resistive tail only affects frequencies whose period is longer than the record.
  const bool band_is_affected = group[0]->excitation->pulse.carrier == 0 && band_.min * time < 1;
  const auto is_inaccurate = [&](const Recording* recording) {
    return (band_is_affected && slow_tail_error(*recording) > tolerance_) ||
           truncation_error(*recording, band_) > tolerance_;
  };
  if (min_over_ranks(std::ranges::any_of(group, is_inaccurate) ? 1 : 0) == 1)
    state_.prolonged_until = record_growth_between_fits * time;
}

void EarlyStopping::serialize(Archive& archive) {
  archive(state_.first_excitation, state_.last_fit, state_.change, state_.prolonged_until, state_.latest_end);
  for (RunningDft* transform : transforms_) transform->serialize_latest_samples(archive);
}

}  // namespace barywave
