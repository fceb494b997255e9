#include "solver/stop_criterion.hpp"

#include <algorithm>

namespace barywave {
namespace {

/// In periods at the top of the band: enough for a Q of some thousands to ring down.
constexpr double longest_run = 20000;

/// A slower decay than this, over the angular frequency, is lost in the noise of single precision.
constexpr double slowest_decay = 5e-7;

double largest(const Eigen::MatrixXcd& values) {
  return values.size() == 0 ? 0 : values.cwiseAbs().maxCoeff();
}

}  // namespace

StopCriterion::StopCriterion(const Case& description, const SpaceProperties& facts,
                             const PulseExcitation& drive)
    : band_(description.frequency),
      tolerance_(description.solver.settle),
      lossless_(facts.lossless && description.solver.damping == 0),
      finds_modes_(drive.kind == PulseExcitation::Kind::resonances),
      pulse_end_(drive.pulse.end()),
      crossing_(facts.own_bounds.diagonal().norm() * facts.largest_index / c0),
      next_look_(pulse_end_ + std::max(crossing_, pulse_end_ / 4)) {}

bool StopCriterion::died_away(const Recording& recording) const {
  const bool room_to_fade = recording.time() > recording.faint_from + 2 * recording.drive->pulse.width;
  return room_to_fade && std::abs(recording.energy) < square(tolerance_) * recording.peak_energy;
}

StopCriterion::State StopCriterion::judge(const Recording& recording) {
  if (!finds_modes_ && died_away(recording)) return State::settled;
  if (recording.time() < next_look_) return State::running;
  next_look_ = 1.2 * recording.time();
  const State state = finds_modes_ ? look_at_modes(recording, 1) : look_at_spectra(recording);
  // Harmonic inversion has all that it can use long before a ringing has died.
  const double limit = finds_modes_ ? 30 * (pulse_end_ + 10 * crossing_)
                                    : pulse_end_ + 50 * crossing_ + longest_run / band_.max;
  return state == State::running && recording.time() > limit ? State::out_of_time : state;
}

StopCriterion::State StopCriterion::judge_once(const Recording& recording) {
  if (!finds_modes_)
    return std::abs(recording.energy) < 1e-5 * recording.peak_energy ? State::settled : State::out_of_time;
  look_at_modes(recording, 0.7);
  return look_at_modes(recording, 1) == State::settled ? State::settled : State::out_of_time;
}

StopCriterion::State StopCriterion::look_at_spectra(const Recording& recording) {
  const std::vector<double> frequencies = evenly_spaced(band_.min, band_.max, std::min(band_.points, 401));
  const auto witnesses = recording.witnesses.matrix();
  if (witnesses.cols() < 2) return State::running;
  // Differences, so that a static field does not count.
  const Matrix changes = witnesses.rightCols(witnesses.cols() - 1) - witnesses.leftCols(witnesses.cols() - 1);
  Look now{recording.time(),
           recording.energy,
           {},
           fourier(changes, recording.witness_clock(), frequencies, recording.fade_from())};
  if (recording.drive->kind == PulseExcitation::Kind::port) now.s = recording.s_column(frequencies);

  State state = State::running;
  // Quiet ports are not enough: the pulse may still be on its way.
  if (!looks_.empty() && largest(now.s - looks_.back().s) < tolerance_ &&
      largest(now.activity - looks_.back().activity) < 10 * tolerance_ * largest(now.activity)) {
    state = State::settled;
  }
  // What has kept its energy for half the run, and reaches no port, will ring for ever.
  const auto halfway = std::ranges::find_if(looks_.rbegin(), looks_.rend(),
                                            [&](const Look& look) { return look.time < now.time / 2; });
  if (state == State::running && halfway != looks_.rend() && now.time > pulse_end_ + 20 * crossing_ &&
      (lossless_ || now.s.size() > 0) && std::abs(now.energy - halfway->energy) < 1e-3 * now.energy &&
      largest(now.s - halfway->s) < tolerance_) {
    state = State::ringing;
  }
  if (!looks_.empty()) looks_.back().activity.resize(0, 0);
  looks_.push_back(std::move(now));
  return state;
}

StopCriterion::State StopCriterion::look_at_modes(const Recording& recording, double share) {
  const TimeAxis clock = recording.witness_clock();
  const auto witnesses = recording.witnesses.matrix();
  const Eigen::Index first =
      std::min(static_cast<Eigen::Index>(pulse_end_ / clock.step) + 1, witnesses.cols());
  const auto count = static_cast<Eigen::Index>(share * static_cast<double>(witnesses.cols() - first));
  // The lowest thousandth of a band from zero is left out: there a static field's round-off would pass for a
  // mode.
  std::optional<std::vector<Mode>> modes = find_modes(witnesses.middleCols(first, count), clock.step,
                                                      std::max(band_.min, 1e-3 * band_.max), band_.max);
  // Without loss, any decay is the fit's error.
  for (std::size_t k = 0; modes && lossless_ &&
                          std::ranges::none_of(recording.rig->wiring.loads,
                                               [](const Load& load) { return load.branch.resistance > 0; }) &&
                          k < modes->size();
       ++k)
    (*modes)[k].decay = 0;
  if (modes && last_modes_)
    agreement_ = agreement(*modes, *last_modes_, tolerance_ / 5, static_cast<double>(count) * clock.step);
  last_modes_ = std::move(modes);
  return agreement_.complete ? State::settled : State::running;
}

double StopCriterion::expected_time(const Recording& recording) const {
  double guess = std::max(pulse_end_ + (finds_modes_ ? pulse_end_ : 3 * crossing_), next_look_);
  if (looks_.size() > 1 && recording.energy > 0) {
    const Look& earlier = looks_[looks_.size() - 2];
    const double rate = std::log(earlier.energy / recording.energy) / (recording.time() - earlier.time);
    const double rest = std::log(recording.energy / (square(tolerance_) * recording.peak_energy)) / rate;
    if (rest > 0) guess = std::max(guess, recording.time() + std::min(rest, recording.time()));
  }
  return guess;
}

std::vector<Resonance> StopCriterion::resonances() const {
  std::vector<Resonance> result;
  for (const Mode& mode : agreement_.confirmed) {
    const double decay = mode.decay / (2 * pi * mode.frequency);
    result.push_back({mode.frequency, 1 / (2 * std::max(decay, slowest_decay)), decay < slowest_decay});
  }
  return result;
}

}  // namespace barywave
