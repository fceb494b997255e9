#include "physics/ports/mode_table.hpp"

#include <algorithm>
#include <cmath>

#include "core/parallel.hpp"

namespace barywave {
namespace {

/// A polynomial through this many Chebyshev points, and the band's lower end, follows a microstrip's
/// dispersion to 0.1 % up to its first higher mode. Every second point suffices while the dispersion is this
/// weak, and no higher mode is near the band.
constexpr int mode_table_points = 6;
constexpr double weak_dispersion = 0.03;
/// With a conducting substrate, the points lie at equal ratios over this range below the top of the band, and
/// cubics join them.
constexpr int conducting_table_points = 11;
constexpr double conducting_table_range = 300;
constexpr int cubic_points = 4;
/// This share of the power is 0.02 dB at each port.
constexpr double noticeable_leakage = 0.005;

}  // namespace

ModeTable::ModeTable(const FullWaveSolver& solver, SimpleLineModel simple, Kind kind, const Band& band)
    : simple_(std::move(simple)), kind_(kind) {
  if (kind == Kind::conducting_tem) {
    std::vector<double> frequencies(conducting_table_points);
    for (int k = 0; k < conducting_table_points; ++k)
      frequencies[k] = band.max * std::pow(conducting_table_range, -k / (conducting_table_points - 1.0));
    add_samples(solver, frequencies);
    return;
  }
  const double lowest = kind == Kind::waveguide ? band.min : 0;
  const auto points_from = [&](int first) {
    std::vector<double> frequencies;
    for (int k = first; k <= mode_table_points; k += 2) {
      const double fraction = square(std::sin(pi / 2 * k / mode_table_points));
      frequencies.push_back(std::sqrt(std::lerp(square(lowest), square(band.max), fraction)));
    }
    return frequencies;
  };
  add_samples(solver, points_from(kind == Kind::waveguide ? 0 : 2));
  const LineMatrices at_top = simple_(band.max);
  const LineMatrices& change = samples_.back().modes.line;
  const double dispersion =
      2 * pi * band.max *
      (change.series.norm() / at_top.series.norm() + change.shunt.norm() / at_top.shunt.norm());
  const ComplexMatrix& coupling = samples_.back().modes.coupling;
  const bool has_higher_modes = coupling.rows() > coupling.cols();
  if (dispersion > weak_dispersion || has_higher_modes) add_samples(solver, points_from(1));
  if (kind == Kind::waveguide) return;

  // At DC the ports' patterns are the modes. The impedance of the other modes on the further loads is smooth,
  // and matters little there.
  Sample dc{0, samples_.front().modes};
  const Eigen::Index ports = dc.modes.coupling.cols();
  dc.modes.line.series.setZero();
  dc.modes.line.shunt.setZero();
  dc.modes.coupling.setIdentity();
  dc.modes.other_modes.topRows(ports).setZero();
  dc.modes.other_modes.leftCols(ports).setZero();
  samples_.insert(samples_.begin(), dc);
}

double ModeTable::position_of(double frequency) const {
  return kind_ == Kind::conducting_tem ? std::log(frequency) : square(frequency);
}

void ModeTable::add_samples(const FullWaveSolver& solver, const std::vector<double>& frequencies) {
  std::vector<Sample> added(frequencies.size());
  const auto solve = [&](int k) {
    const std::complex<double> s(0, 2 * pi * frequencies[k]);
    const FullWaveModes modes = solver.solve(frequencies[k]);
    const LineMatrices simple = simple_(frequencies[k]);
    added[k] = {position_of(frequencies[k]),
                {{(modes.line.series - simple.series) / s, (modes.line.shunt - simple.shunt) / s},
                 modes.coupling,
                 modes.other_modes / s}};
    added[k].modes.leakage = modes.leakage;
  };
  parallel_for(count_of(frequencies), solve, 1);
  for (int k = 0; k < count_of(frequencies); ++k) {
    if (added[k].modes.leakage > noticeable_leakage)
      first_leaking_frequency_ = std::min(first_leaking_frequency_, frequencies[k]);
  }
  samples_.insert(samples_.end(), added.begin(), added.end());
  std::ranges::sort(samples_, {}, &Sample::position);
}

// Below the table of a conducting substrate, the capacitance is constant. So is the conductance if the lines
// touch the substrate. If an insulator lies between, it falls as the square of the frequency.
FullWaveModes ModeTable::at(double frequency) const {
  FullWaveModes modes = interpolated(frequency);
  if (kind_ != Kind::conducting_tem || position_of(frequency) >= samples_[0].position) return modes;
  const double lowest = std::exp(samples_[0].position);
  const double next = std::exp(samples_[1].position);
  const ComplexMatrix shunt = interpolated(lowest).line.shunt;
  const bool is_insulated = interpolated(next).line.shunt.real().norm() > next / lowest * shunt.real().norm();
  const double ratio = frequency / lowest;
  modes.line.shunt.real() = (is_insulated ? square(ratio) : 1) * shunt.real();
  modes.line.shunt.imag() = ratio * shunt.imag();
  return modes;
}

FullWaveModes ModeTable::interpolated(double frequency) const {
  const double position =
      std::clamp(position_of(frequency), samples_.front().position, samples_.back().position);
  std::span<const Sample> used = samples_;
  if (kind_ == Kind::conducting_tem) {
    const auto above = std::ranges::upper_bound(samples_, position, {}, &Sample::position) - samples_.begin();
    used = used.subspan(
        std::clamp<int>(static_cast<int>(above) - cubic_points / 2, 0, count_of(samples_) - cubic_points),
        cubic_points);
  }
  const std::complex<double> s(0, 2 * pi * frequency);
  const FullWaveModes& first = samples_.front().modes;
  FullWaveModes modes{simple_(frequency), 0 * first.coupling, 0 * first.other_modes};
  for (const Sample& sample : used) {
    double weight = 1;  // Lagrange's
    for (const Sample& other : used) {
      if (&other != &sample) weight *= (position - other.position) / (sample.position - other.position);
    }
    modes.line.series += weight * s * sample.modes.line.series;
    modes.line.shunt += weight * s * sample.modes.line.shunt;
    modes.coupling += weight * sample.modes.coupling;
    modes.other_modes += weight * s * sample.modes.other_modes;
  }
  return modes;
}

double ModeTable::worst_coupling() const {
  double worst = 0;
  for (const Sample& sample : samples_) {
    const ComplexMatrix& coupling = sample.modes.coupling;
    if (!coupling.allFinite()) return infinity;
    const Eigen::Index ports = coupling.cols();
    worst = std::max(worst,
                     (coupling.topRows(ports) - ComplexMatrix::Identity(ports, ports)).cwiseAbs().maxCoeff());
  }
  return worst;
}

}  // namespace barywave
