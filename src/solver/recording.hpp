// The time signals and energies that one excitation has produced so far, and their Fourier transforms.
#pragma once

#include "analysis/ring_down.hpp"
#include "analysis/signals.hpp"
#include "core/archive.hpp"
#include "solver/instrumentation.hpp"
#include "solver/sampling_schedule.hpp"

namespace barywave {

/// Several time signals as a matrix that grows: a row for each signal, and a column for each sample time.
class TimeSeries {
 public:
  explicit TimeSeries(Eigen::Index rows) : rows_(rows) {}

  void append(const Matrix& columns) {
    values_.insert(values_.end(), columns.data(), columns.data() + columns.size());
  }

  /// A view, which is valid until the next `append`.
  Eigen::Map<const Matrix> matrix() const {
    const Eigen::Index columns = rows_ == 0 ? 0 : static_cast<Eigen::Index>(values_.size()) / rows_;
    return {values_.data(), rows_, columns};
  }

  void serialize(Archive& archive) { archive(values_); }

 private:
  Eigen::Index rows_;
  std::vector<double> values_;
};

struct Recording {
  const Instrumentation* instrumentation;
  const PulseExcitation* excitation;  ///< one of `instrumentation->excitations`
  SamplingSchedule schedule;
  TimeSeries probes;        ///< a row for each of `EngineCoupling::probes`
  TimeSeries sample_edges;  ///< the voltage on each sample edge, after each batch of steps
  std::int64_t steps = 0;   ///< time steps taken
  double energy = 0;        ///< in the fields when it was last measured, in joules
  double peak_energy = 0;
  std::optional<double> energy_at_pulse_end{};  ///< absent until the pulse has ended
  /// The time, after the pulse, at which the field amplitude fell to ten times `solver.settle` of its peak.
  double nearly_decayed_at = infinity;
  /// The port voltages beyond the end of the record, if the run was stopped early. `ExcitationRun` stores it.
  std::optional<RingDown> port_ring_down{};

  void serialize(Archive& archive) {
    archive(probes, sample_edges, steps, energy, peak_energy, energy_at_pulse_end, nearly_decayed_at);
  }

  std::size_t excitation_index() const { return excitation - instrumentation->excitations.data(); }

  /// The simulated time so far, in seconds.
  double time() const { return static_cast<double>(steps) * schedule.time_step; }

  /// The times of the probes' samples of a field. In the leapfrog scheme H is half a time step behind E.
  TimeAxis probe_times(Field field) const;

  /// The times of the samples of E that would follow the probes' record.
  TimeAxis times_after_record() const;

  /// The ends of the batches, when the sample edges are read and the monitors are called.
  TimeAxis batch_times() const;

  /// The time from which a window tapers the signals to zero before they are transformed. It covers the
  /// second half of the time since the pulse, or less if the fields had not nearly decayed by then.
  double taper_start() const;

  /// The Fourier transform of the pulse, sampled at the half steps at which the engine applied it.
  Eigen::RowVectorXcd pulse_spectrum(const std::vector<double>& frequencies) const;

  /// The Fourier transforms of `count` probes from `first` on, divided by that of the pulse: a row for each
  /// probe and a column for each frequency. The half-step lag of the magnetic probes is removed. The record
  /// is continued by `port_ring_down` if there is one, and is tapered otherwise.
  Eigen::MatrixXcd spectra(int first, int count, const std::vector<double>& frequencies) const;

  /// The column of the S-matrix for the driven port, referred to the ports' terminations: a row for each port
  /// and a column for each frequency. Only for the excitation of a port.
  Eigen::MatrixXcd s_column(const std::vector<double>& frequencies) const;
};

}  // namespace barywave
