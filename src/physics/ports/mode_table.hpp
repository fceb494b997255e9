// The full-wave modes of a port's face over the band, interpolated between a few solved frequencies.
#pragma once

#include <functional>
#include <vector>

#include "core/constants.hpp"
#include "physics/ports/full_wave_solver.hpp"

namespace barywave {

/// The lines of a face without the effects that only the full-wave solution has.
using SimpleLineModel = std::function<LineMatrices(double frequency)>;

class ModeTable {
 public:
  /// How the results depend on frequency, which decides where they are solved.
  enum class Kind {
    tem,             ///< They depart from the simple model by a series in the square of the frequency.
    conducting_tem,  ///< A conducting substrate also changes them over decades of frequency.
    waveguide,
  };

  /// It keeps no reference to the solver.
  ModeTable(const FullWaveSolver& solver, SimpleLineModel simple, Kind kind, const Band& band);

  /// The fields of the modes are left empty.
  FullWaveModes at(double frequency) const;

  /// The largest difference, at any solved frequency, between the coupling of the ports to their lines and
  /// the identity. It is infinite if a search failed.
  double worst_coupling() const;

  /// The solved frequency from which on the ports lose a noticeable share of their power to other modes, or
  /// infinity. That loss cannot be calibrated out.
  double first_leaking_frequency() const { return first_leaking_frequency_; }

 private:
  /// What is interpolated: the differences from the simple model, and impedances, all over j omega.
  struct Sample {
    double position;
    FullWaveModes modes;
  };

  FullWaveModes interpolated(double frequency) const;
  double position_of(double frequency) const;
  void add_samples(const FullWaveSolver& solver, const std::vector<double>& frequencies);

  SimpleLineModel simple_;
  Kind kind_;
  std::vector<Sample> samples_;
  double first_leaking_frequency_ = infinity;
};

}  // namespace barywave
