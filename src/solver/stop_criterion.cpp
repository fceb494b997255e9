#include "solver/stop_criterion.hpp"

#include <algorithm>

namespace barywave {
namespace {

/// The record grows by this factor between checks, so all checks together cost a few times the last one.
constexpr double record_growth_between_checks = 1.2;

/// The spectra are compared at no more frequencies than this, which bounds the cost of a check.
constexpr int most_checked_frequencies = 401;

/// The spectra on the sample edges may change by this many tolerances, relative to their largest value.
constexpr double edge_spectra_allowance = 10;

/// Once the fields have nearly decayed, the run goes on for this many pulse widths, to make room for the
/// taper.
constexpr double taper_pulse_widths = 2;

/// Ringing counts as lossless if the energy changes by less than this fraction in the second half of the run,
/// and no earlier than this many transit times after the pulse.
constexpr double constant_energy_tolerance = 1e-3;
constexpr double transits_before_ringing = 20;

/// The longest run after the pulse is the sum of these transit times and these periods at the top of the
/// band. That is enough for a Q of some thousands to ring down.
constexpr double longest_run_transits = 50;
constexpr double longest_run_periods = 20000;

/// The longest search for resonances is a multiple of the pulse plus some transit times. It is shorter, since
/// harmonic inversion does not need the ringing to decay.
constexpr double longest_search_multiple = 30;
constexpr double longest_search_transits = 10;

/// A run of fixed length counts as settled if no more than this fraction of the peak energy is left.
constexpr double fixed_length_energy_fraction = 1e-5;

/// A search of fixed length compares the modes of the whole record with those of this fraction of it.
constexpr double shorter_record_fraction = 0.7;

/// Modes are sought above this fraction of the top of the band. Below it, the round-off of a static field
/// would pass for a mode.
constexpr double lowest_mode_fraction = 1e-3;

/// The modes of two records must agree to the tolerance divided by this.
constexpr double mode_tolerance_divisor = 5;

/// A decay rate below this fraction of the angular frequency is lost in the noise of single precision.
constexpr double slowest_measurable_decay = 5e-7;

/// Until a decay has been seen, a run is expected to last after the pulse for the longer of these transit
/// times and these periods at the top of the band.
constexpr double expected_transits = 3;
constexpr double expected_periods = 6;

double largest_magnitude(const Eigen::MatrixXcd& values) {
  return values.size() == 0 ? 0 : values.cwiseAbs().maxCoeff();
}

bool has_resistors(const std::vector<Load>& loads) {
  return std::ranges::any_of(loads,
                             [](const Load& load) { return load.model || load.branch.resistance > 0; });
}

}  // namespace

std::vector<double> checked_frequencies(const Band& band) {
  return evenly_spaced(band.min, band.max, std::min(band.points, most_checked_frequencies));
}

double transit_time(const SpaceProperties& space) {
  return space.bounds_without_absorbers.diagonal().norm() * space.largest_index / c0;
}

StopCriterion::StopCriterion(const Band& band, const Solver& solver, const SpaceProperties& space,
                             const PulseExcitation& excitation)
    : band_(band),
      tolerance_(solver.settle),
      lossless_(space.lossless && solver.damping == 0),
      finds_modes_(excitation.kind == PulseExcitation::Kind::resonances),
      pulse_end_(excitation.pulse.end()),
      transit_time_(transit_time(space)),
      next_check_time_(pulse_end_ + std::max(transit_time_, pulse_end_ / 4)) {}

StopCriterion::State StopCriterion::evaluate(const Recording& recording) {
  if (!finds_modes_ && energy_has_decayed(recording)) return State::settled;
  if (recording.time() < next_check_time_) return State::running;
  next_check_time_ = record_growth_between_checks * recording.time();
  const State state = finds_modes_ ? check_modes(recording, 1) : check_spectra(recording);
  if (state == State::running && recording.time() > longest_allowed_time()) return State::out_of_time;
  return state;
}

StopCriterion::State StopCriterion::evaluate_fixed_length(const Recording& recording) {
  bool settled = false;
  if (finds_modes_) {
    check_modes(recording, shorter_record_fraction);
    settled = check_modes(recording, 1) == State::settled;
  } else {
    settled = std::abs(recording.energy) < fixed_length_energy_fraction * recording.peak_energy;
  }
  return settled ? State::settled : State::out_of_time;
}

bool StopCriterion::energy_has_decayed(const Recording& recording) const {
  const double taper_end =
      recording.nearly_decayed_at + taper_pulse_widths * recording.excitation->pulse.width;
  return recording.time() > taper_end &&
         std::abs(recording.energy) < square(tolerance_) * recording.peak_energy;
}

// Unchanged S-parameters are not enough, since the pulse may still be on its way to a port.
std::optional<double> StopCriterion::change_since_last_check(const SpectrumCheck& now) const {
  const double edge_peak = largest_magnitude(now.edge_spectra);
  if (checks_.empty() || edge_peak == 0) return std::nullopt;
  const SpectrumCheck& previous = checks_.back();
  const double s_change = largest_magnitude(now.s - previous.s);
  const double edge_change = largest_magnitude(now.edge_spectra - previous.edge_spectra);
  return std::max(s_change, edge_change / (edge_spectra_allowance * edge_peak));
}

// A field that has kept its energy for half of the run, and reaches no port, will ring for ever.
bool StopCriterion::rings_without_loss(const SpectrumCheck& now) const {
  const auto is_in_first_half = [&](const SpectrumCheck& earlier) { return earlier.time < now.time / 2; };
  const auto halfway = std::ranges::find_if(checks_.rbegin(), checks_.rend(), is_in_first_half);
  if (halfway == checks_.rend()) return false;
  const bool long_enough = now.time > pulse_end_ + transits_before_ringing * transit_time_;
  const bool port_is_driven = now.s.size() > 0;
  const bool energy_is_constant =
      std::abs(now.energy - halfway->energy) < constant_energy_tolerance * now.energy;
  const bool s_is_constant = largest_magnitude(now.s - halfway->s) < tolerance_;
  return long_enough && (lossless_ || port_is_driven) && energy_is_constant && s_is_constant;
}

double StopCriterion::longest_allowed_time() const {
  if (finds_modes_) return longest_search_multiple * (pulse_end_ + longest_search_transits * transit_time_);
  return pulse_end_ + longest_run_transits * transit_time_ + longest_run_periods / band_.max;
}

StopCriterion::State StopCriterion::check_spectra(const Recording& recording) {
  const std::vector<double> frequencies = checked_frequencies(band_);
  const auto samples = recording.sample_edges.matrix();
  if (samples.cols() < 2) return State::running;
  // The differences of successive samples are transformed, so that a static field does not count.
  const Matrix changes = samples.rightCols(samples.cols() - 1) - samples.leftCols(samples.cols() - 1);
  SpectrumCheck now{recording.time(), recording.energy, {}, {}};
  now.edge_spectra = fourier(changes, recording.batch_times(), frequencies, recording.taper_start());
  if (recording.excitation->kind == PulseExcitation::Kind::port) now.s = recording.s_column(frequencies);

  change_ = change_since_last_check(now);
  State state = State::running;
  if (change_ && *change_ < tolerance_) {
    state = State::settled;
  } else if (rings_without_loss(now)) {
    state = State::ringing;
  }
  if (!checks_.empty()) checks_.back().edge_spectra.resize(0, 0);
  checks_.push_back(std::move(now));
  return state;
}

StopCriterion::State StopCriterion::check_modes(const Recording& recording, double fraction) {
  const double interval = recording.batch_times().step;
  const auto samples = recording.sample_edges.matrix();
  const Eigen::Index first_after_pulse =
      std::min(static_cast<Eigen::Index>(pulse_end_ / interval) + 1, samples.cols());
  const auto count =
      static_cast<Eigen::Index>(fraction * static_cast<double>(samples.cols() - first_after_pulse));
  const double lowest_frequency = std::max(band_.min, lowest_mode_fraction * band_.max);
  std::optional<std::vector<Mode>> modes =
      find_modes(samples.middleCols(first_after_pulse, count), interval, lowest_frequency, band_.max);
  // Without loss, any decay is an error of the fit.
  if (modes && lossless_ && !has_resistors(recording.instrumentation->coupling.loads)) {
    for (Mode& mode : *modes) mode.decay = 0;
  }
  if (modes && last_modes_) {
    const double duration = static_cast<double>(count) * interval;
    agreement_ = agreement(*modes, *last_modes_, tolerance_ / mode_tolerance_divisor, duration);
  }
  last_modes_ = std::move(modes);
  return agreement_.complete ? State::settled : State::running;
}

double StopCriterion::expected_end_time() const {
  const double ring_down = std::max(expected_transits * transit_time_, expected_periods / band_.max);
  return std::max(pulse_end_ + (finds_modes_ ? pulse_end_ : ring_down), next_check_time_);
}

std::vector<Resonance> StopCriterion::resonances() const {
  std::vector<Resonance> result;
  for (const Mode& mode : agreement_.confirmed) {
    const double relative_decay = mode.decay / (2 * pi * mode.frequency);
    const double q = 1 / (2 * std::max(relative_decay, slowest_measurable_decay));
    const bool q_is_lower_bound = relative_decay < slowest_measurable_decay;
    result.push_back({mode.frequency, q, q_is_lower_bound});
  }
  return result;
}

}  // namespace barywave
