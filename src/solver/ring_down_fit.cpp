#include "solver/ring_down_fit.hpp"

#include <algorithm>

namespace barywave {
namespace {

/// This many widths after its peak, the pulse is down to 1e-7.
constexpr double widths_to_negligible_pulse = 4;

/// The weight of the strongest sample edge in the search for poles, where an incident wave has 1. Single
/// edges carry more round-off than ports, and many modes that do not matter to S. With equal weights the fits
/// need records that are twice as long.
constexpr double sample_edge_weight = 0.01;

/// The noise level of the fit is this fraction of the tolerance, within limits. The lower one is the
/// resolution of the Gram matrix; the upper one keeps weakly coupled resonances in a fit of low accuracy.
constexpr double noise_level_per_tolerance = 1e-3;
constexpr double least_noise_level = 1e-7;
constexpr double greatest_noise_level = 1e-6;

/// A pole counts as lossless if it decays by less than this fraction in the length of the record. The ports
/// do not see it if it adds less than this fraction of the tolerance to S in that time.
constexpr double lossless_pole_decay = 1e-3;
constexpr double unseen_pole_fraction = 0.1;

/// The sample edges must be predicted to this many tolerances of their peak. The upper limit keeps a loose
/// tolerance from overlooking an echo that is still on its way.
constexpr double edge_prediction_allowance = 10;
constexpr double loosest_edge_prediction = 3e-3;

/// The prediction must also account for most of the variation on the edges, however weak that is, unless its
/// error is under this fraction of the tolerance. A travelling pulse leaves all of it unexplained.
constexpr double largest_unexplained_variation = 0.5;
constexpr double negligible_edge_error = 0.1;

/// The edges' share of their peak power must be at least this fraction of the field's share of its peak
/// energy. Otherwise the energy is somewhere between the edges, like a pulse on a long meander.
constexpr double least_visible_energy = 1e-3;

/// That is not asked once the energy is under this fraction of its peak. The edges read only E, and so miss
/// the magnetic energy of a slowly decaying current.
constexpr double negligible_energy_fraction = 1e-3;

/// Infinite if any value is not finite, so that a failed fit passes no test.
template <class Values>
double peak_magnitude(const Values& values) {
  if (values.size() == 0) return 0;
  return values.allFinite() ? values.cwiseAbs().maxCoeff() : infinity;
}

/// The times of the samples from `first` on.
TimeAxis batch_times_from(const RecordingGroup& group, Eigen::Index first) {
  const TimeAxis times = group[0]->batch_times();
  return {times.at(first), times.step};
}

/// The port voltages at the ends of the batches from `first` to `end`.
Matrix port_samples(const RecordingGroup& group, Eigen::Index first, Eigen::Index end) {
  const Eigen::Index ports = count_of(group[0]->instrumentation->ports);
  const Eigen::Index stride = group[0]->schedule.steps_per_batch / group[0]->schedule.record_every;
  Matrix samples(ports * count_of(group), end - first);
  for (int run = 0; run < count_of(group); ++run) {
    const auto probes = group[run]->probes.matrix();
    for (Eigen::Index n = first; n < end; ++n)
      samples.col(n - first).segment(run * ports, ports) = probes.col((n + 1) * stride - 1).head(ports);
  }
  return samples;
}

Matrix edge_samples(const RecordingGroup& group, Eigen::Index first, Eigen::Index end) {
  const Eigen::Index edges = group[0]->sample_edges.matrix().rows();
  Matrix samples(edges * count_of(group), end - first);
  for (int run = 0; run < count_of(group); ++run)
    samples.middleRows(run * edges, edges) = group[run]->sample_edges.matrix().middleCols(first, end - first);
  return samples;
}

/// The factors that turn the rows of `port_samples` into waves, relative to the incident one.
Vector wave_scales(const RecordingGroup& group) {
  const std::vector<DiscretePort>& ports = group[0]->instrumentation->ports;
  Vector scales(count_of(ports) * count_of(group));
  Eigen::Index row = 0;
  for (const Recording* recording : group) {
    const double driven = ports[recording->excitation->driven_port()].termination;
    for (const DiscretePort& port : ports) scales[row++] = std::sqrt(driven / port.termination);
  }
  return scales;
}

/// The factors that give the strongest sample edge of each excitation a peak of 1.
Vector edge_scales(const RecordingGroup& group) {
  const Eigen::Index edges = group[0]->sample_edges.matrix().rows();
  Vector scales = Vector::Zero(edges * count_of(group));
  for (int run = 0; run < count_of(group); ++run) {
    const double peak = peak_magnitude(group[run]->sample_edges.matrix());
    if (peak > 0) scales.segment(run * edges, edges).setConstant(1 / peak);
  }
  return scales;
}

/// A static field or a trapped mode has only round-off for its amplitude at the ports, but summed for ever
/// even that would spoil S at its frequency. Such poles are made to decay in the length of the record.
void damp_unseen_poles(const RecordingGroup& group, const Band& band, double tolerance, RingDown& ports) {
  const double duration = group[0]->time();
  const double weakest_pulse = group[0]->pulse_spectrum({band.min, band.max}).cwiseAbs().minCoeff();
  const Vector scales = wave_scales(group);
  for (Eigen::Index k = 0; k < ports.poles.size(); ++k) {
    const double amplitude = ports.amplitudes.col(k).cwiseAbs().cwiseProduct(scales).maxCoeff();
    const bool is_lossless = -ports.poles[k].real() * duration < lossless_pole_decay;
    const bool is_unseen = amplitude * duration / weakest_pulse < unseen_pole_fraction * tolerance;
    if (is_lossless && is_unseen) ports.poles[k].real(-1 / duration);
  }
}

/// The norm of the differences between successive samples, to which a static field adds nothing.
double variation_of(const Matrix& samples) {
  return (samples.rightCols(samples.cols() - 1) - samples.leftCols(samples.cols() - 1)).norm();
}

bool edges_show_the_energy(const Recording& recording, Eigen::Index first) {
  const double energy_fraction = recording.energy / recording.peak_energy;
  if (energy_fraction < negligible_energy_fraction) return true;
  const Vector powers = recording.sample_edges.matrix().colwise().squaredNorm();
  const double recent_power = powers.tail(powers.size() - first).maxCoeff();
  return recent_power > least_visible_energy * energy_fraction * powers.maxCoeff();
}

/// The difference between the spectra of two continuations. `between` holds the samples that only the later
/// record has.
Eigen::MatrixXcd continuation_difference(const RingDown& earlier, const RingDown& later,
                                         const Matrix& between, const TimeAxis& times,
                                         const std::vector<double>& frequencies) {
  const TimeAxis later_times{times.at(between.cols()), times.step};
  return fourier(between, times, frequencies) + later.spectra(later_times, frequencies) -
         earlier.spectra(times, frequencies);
}

}  // namespace

Eigen::Index samples_during_pulse(const Recording& recording) {
  const Pulse& pulse = recording.excitation->pulse;
  const double end = std::min(pulse.end(), pulse.delay + widths_to_negligible_pulse * pulse.width);
  return static_cast<Eigen::Index>(end / recording.batch_times().step);
}

RingDownFit fit_group(const RecordingGroup& group, const FitWindow& window, const Band& band,
                      double tolerance) {
  const Matrix ports = port_samples(group, window.first, window.fitted_end);
  const Matrix edges = edge_samples(group, window.first, window.fitted_end);
  Matrix samples(ports.rows() + edges.rows(), ports.cols());
  samples << ports, edges;
  Vector weights(samples.rows());
  weights << wave_scales(group), sample_edge_weight * edge_scales(group);

  const TimeAxis times = batch_times_from(group, window.first);
  const double noise_level =
      std::clamp(noise_level_per_tolerance * tolerance, least_noise_level, greatest_noise_level);
  const Eigen::VectorXcd poles = common_poles(weights.asDiagonal() * samples, times.step, noise_level);
  const RingDown all = fit_ring_down(poles, samples, times).with_origin(times.at(samples.cols() - 1));
  RingDownFit fit{window, all.signals(0, ports.rows()), all.signals(ports.rows(), edges.rows())};
  damp_unseen_poles(group, band, tolerance, fit.ports);
  return fit;
}

double prediction_error(const RecordingGroup& group, const RingDownFit& fit, double tolerance) {
  const Eigen::Index first = fit.window.fitted_end;
  const Eigen::Index end = group[0]->sample_edges.matrix().cols();
  for (const Recording* recording : group) {
    if (!edges_show_the_energy(*recording, first)) return infinity;
  }
  const TimeAxis times = batch_times_from(group, first);
  const Matrix port_errors = wave_scales(group).asDiagonal() *
                             (fit.ports.samples(times, end - first) - port_samples(group, first, end));
  const Vector scales = edge_scales(group);
  const Matrix edges = scales.asDiagonal() * edge_samples(group, first, end);
  const Matrix edge_errors = scales.asDiagonal() * fit.edges.samples(times, end - first) - edges;

  const double edge_error = peak_magnitude(edge_errors);
  const double allowed_edge_error = std::min(edge_prediction_allowance * tolerance, loosest_edge_prediction);
  const double error = std::max(peak_magnitude(port_errors) / tolerance, edge_error / allowed_edge_error);
  if (edge_error < negligible_edge_error * tolerance) return error;
  return std::max(error, variation_of(edge_errors) / (largest_unexplained_variation * variation_of(edges)));
}

double change_in_s(const RecordingGroup& group, const RingDownFit& earlier, const RingDownFit& later,
                   const std::vector<double>& frequencies) {
  const Matrix between = port_samples(group, earlier.window.end, later.window.end);
  const Eigen::MatrixXcd difference = continuation_difference(
      earlier.ports, later.ports, between, batch_times_from(group, earlier.window.end), frequencies);
  const Vector inverse_pulse = group[0]->pulse_spectrum(frequencies).cwiseAbs().cwiseInverse();
  const Matrix changes = wave_scales(group).asDiagonal() * difference.cwiseAbs() * inverse_pulse.asDiagonal();
  return peak_magnitude(changes);
}

double change_in_fields(const RecordingGroup& group, const RingDownFit& earlier, const RingDownFit& later,
                        const std::vector<double>& frequencies) {
  const Matrix samples = edge_samples(group, 0, later.window.end);
  const Eigen::MatrixXcd spectra =
      fourier(samples, batch_times_from(group, 0), frequencies) +
      later.edges.spectra(batch_times_from(group, later.window.end), frequencies);
  const Eigen::MatrixXcd difference = continuation_difference(
      earlier.edges, later.edges, samples.rightCols(later.window.end - earlier.window.end),
      batch_times_from(group, earlier.window.end), frequencies);
  const Eigen::Index edges = samples.rows() / count_of(group);
  Matrix changes(count_of(group), count_of(frequencies));
  for (int run = 0; run < changes.rows(); ++run) {
    for (int k = 0; k < changes.cols(); ++k) {
      changes(run, k) = peak_magnitude(difference.col(k).segment(run * edges, edges)) /
                        peak_magnitude(spectra.col(k).segment(run * edges, edges));
    }
  }
  return peak_magnitude(changes);
}

}  // namespace barywave
