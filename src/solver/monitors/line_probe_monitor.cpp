#include "solver/monitors/line_probe_monitor.hpp"

#include "solver/field_samplers.hpp"
#include "solver/results/line_results.hpp"

namespace barywave {
namespace {

/// The ratio P / (V I*) is summed at this many frequencies across the band, and interpolated between them.
constexpr int power_frequency_count = 17;

}  // namespace

LineProbeMonitor::LineProbeMonitor(Instrumentation& instrumentation, int line, const Band& band)
    : line_(instrumentation.lines[line]),
      frequencies_(evenly_spaced(band.min, band.max, power_frequency_count)),
      layers_{0, count_of(line_.stations.powers) - 1} {
  std::vector<int> edges;
  std::vector<int> faces;
  for (int side = 0; side < 2; ++side) {
    power_terms_[side] = line_.stations.powers[layers_[side]];
    for (const PowerTerm& term : power_terms_[side]) {
      edges.push_back(term.edge);
      faces.push_back(term.face);
    }
  }
  EngineCoupling& coupling = instrumentation.coupling;
  e_sampler_ = add_sampler(coupling, Field::e, edges);
  h_sampler_ = add_sampler(coupling, Field::h, faces);
  const FieldSampler& e_sampler = coupling.samplers[e_sampler_];
  const FieldSampler& h_sampler = coupling.samplers[h_sampler_];
  for (std::vector<PowerTerm>& terms : power_terms_) {
    for (PowerTerm& term : terms) {
      term.edge = position_in_sampler(e_sampler, term.edge);
      term.face = position_in_sampler(h_sampler, term.face);
    }
  }
  const int station_count = count_of(line_.stations.voltages) + count_of(line_.stations.currents);
  e_sums_.setZero(count_of(e_sampler.indices), count_of(frequencies_));
  h_sums_.setZero(count_of(h_sampler.indices), count_of(frequencies_));
  station_sums_.setZero(station_count, count_of(frequencies_));
}

bool LineProbeMonitor::is_own_port_driven(const Recording& recording) const {
  return static_cast<int>(recording.excitation_index()) == line_.port;
}

// H and I both lag by half a time step. That cancels in P / (V I*), so it needs no correction.
void LineProbeMonitor::sample(const Engine& engine, int copy, const Recording& recording) {
  if (!is_own_port_driven(recording)) return;
  const Vector e = engine.read(e_sampler_, copy);
  const Vector h = engine.read(h_sampler_, copy);
  const Vector stations =
      recording.probes.matrix().rightCols<1>().segment(line_.first_probe, station_sums_.rows());
  for (int k = 0; k < count_of(frequencies_); ++k) {
    const Complex phasor = std::polar(1.0, -2 * pi * frequencies_[k] * recording.time());
    e_sums_.col(k) += phasor * e;
    h_sums_.col(k) += phasor * h;
    station_sums_.col(k) += phasor * stations;
  }
}

void LineProbeMonitor::report(const Recording& recording, Results& results) {
  if (!is_own_port_driven(recording)) return;
  const std::vector<DiscreteLineProbe>& lines = recording.instrumentation->lines;
  const PowerRatios ratios = [this](const std::vector<double>& frequencies) {
    return power_ratios(frequencies);
  };
  results.lines.resize(lines.size());
  results.lines[&line_ - lines.data()] =
      line_result(recording, line_, ratios, results.frequencies, results.warnings);
}

// A least-squares fit over the two layers, of which at most one is at a null of the standing wave.
Complex LineProbeMonitor::power_ratio(int k) const {
  const int first_current = count_of(line_.stations.voltages);
  Complex numerator = 0;
  double denominator = 0;
  for (int side = 0; side < 2; ++side) {
    const int layer = layers_[side];
    Complex power = 0;
    for (const PowerTerm& term : power_terms_[side])
      power += term.weight * e_sums_(term.edge, k) * std::conj(h_sums_(term.face, k));
    const Complex voltage = (station_sums_(layer, k) + station_sums_(layer + 1, k)) / 2.0;
    const Complex current = station_sums_(first_current + layer, k);
    const Complex circuit_power = voltage * std::conj(current);
    numerator += power * std::conj(circuit_power);
    denominator += std::norm(circuit_power);
  }
  return numerator / denominator;
}

Eigen::VectorXcd LineProbeMonitor::power_ratios(const std::vector<double>& frequencies) const {
  std::vector<Complex> known(frequencies_.size());
  for (int k = 0; k < count_of(known); ++k) known[k] = power_ratio(k);
  if (frequencies_[0] == 0) known[0] = known[1];  // At DC a shorted or open line carries no power.
  Eigen::VectorXcd ratios(count_of(frequencies));
  for (int i = 0; i < count_of(frequencies); ++i) {
    const double position = (frequencies[i] - frequencies_[0]) / (frequencies_[1] - frequencies_[0]);
    const int k = std::clamp(static_cast<int>(position), 0, count_of(known) - 2);
    ratios[i] = known[k] + (position - k) * (known[k + 1] - known[k]);
  }
  return ratios;
}

}  // namespace barywave
