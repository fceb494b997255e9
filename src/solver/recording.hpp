#pragma once

#include "analysis/signals.hpp"
#include "core/archive.hpp"
#include "solver/instrumentation.hpp"

namespace barywave {

/// How often the fields are looked at. The pulses are band-limited, so most steps need not be.
struct SamplingSchedule {
  double time_step = 0;
  int record_every = 1;  ///< steps between readings of the probes: often enough to draw and to find peaks
  int batch = 1;         ///< steps between readings of the samplers: often enough not to alias
};

/// A matrix that grows by columns.
class History {
 public:
  explicit History(Eigen::Index rows) : rows_(rows) {}

  void append(const Matrix& columns) {
    values_.insert(values_.end(), columns.data(), columns.data() + columns.size());
  }
  Eigen::Map<const Matrix> matrix() const {
    return {values_.data(), rows_, rows_ == 0 ? 0 : static_cast<Eigen::Index>(values_.size()) / rows_};
  }

  void serialize(Archive& archive) { archive(values_); }

 private:
  Eigen::Index rows_;
  std::vector<double> values_;
};

/// What one drive has produced so far.
struct Recording {
  const Instrumentation* rig;
  const PulseExcitation* drive;
  SamplingSchedule pace;
  History probes;
  History witnesses;
  std::int64_t steps = 0;
  double energy = 0;  ///< as last measured
  double peak_energy = 0;
  std::optional<double> energy_at_pulse_end{};
  double faint_from = infinity;  ///< when, after the pulse, the fields fell to ten times their settled level

  void serialize(Archive& archive) {
    archive(probes, witnesses, steps, energy, peak_energy, energy_at_pulse_end, faint_from);
  }

  /// Of its drive.
  std::size_t number() const { return drive - rig->drives.data(); }
  double time() const { return static_cast<double>(steps) * pace.time_step; }

  /// The times of the probes' readings of a field.
  TimeAxis clock(Field field) const;
  TimeAxis witness_clock() const;

  /// The second half of the time since the pulse fades out; or less, where the fields grew faint later.
  double fade_from() const;

  /// The transform of the drive's pulse, as the engine was given it.
  Eigen::RowVectorXcd pulse_spectrum(const std::vector<double>& frequencies) const;

  /// The transforms of `count` probes from `first` on, each at its own field's times, over the pulse's.
  Eigen::MatrixXcd spectra(int first, int count, const std::vector<double>& frequencies) const;

  /// For a port's drive: the waves out of all ports over the wave into that one, a row for each port.
  Eigen::MatrixXcd s_column(const std::vector<double>& frequencies) const;
};

}  // namespace barywave
