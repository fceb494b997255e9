// The full-wave modes of a port's face over the band, interpolated between a few solved frequencies.
#pragma once

#include <functional>
#include <vector>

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

  /// The frequency must be above zero. The fields of the modes are left empty.
  FullWaveModes at(double frequency) const;

  /// The largest difference, at any solved frequency, between the coupling of the ports to their lines and
  /// the identity. It is infinite if a search failed.
  double worst_coupling() const;

 private:
  /// What is interpolated: the differences from the simple model, and impedances, all over j omega.
  struct Sample {
    double position;
    FullWaveModes modes;
  };

  double position_of(double frequency) const;
  void add_samples(const FullWaveSolver& solver, const std::vector<double>& frequencies);

  SimpleLineModel simple_;
  Kind kind_;
  std::vector<Sample> samples_;
};

}  // namespace barywave
