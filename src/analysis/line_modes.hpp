// The results of `barywave modes`, and the waves on coupled lines from their parameters per metre (Paul,
// Analysis of Multiconductor Transmission Lines). All values are in SI units.
#pragma once

#include <Eigen/Core>

#include "barywave/analysis/results.hpp"
#include "core/units.hpp"

namespace barywave {

/// The wave of one port, or the differential or common wave of a pair.
struct ModeResult {
  std::string name;
  std::optional<double> z0{};       ///< without loss, with the permittivities at the centre of the band
  std::optional<double> eps_eff{};  ///< likewise
  std::optional<double> cutoff{};   ///< of a waveguide's mode
  double error = 0;                 ///< the estimated relative error
  Spectrum impedance{};             ///< at each frequency, with loss; empty for a waveguide
  Spectrum gamma{};                 ///< the propagation constant, likewise
};

struct PairModes {
  std::string name;
  ModeResult differential;
  ModeResult common;
};

/// The lines that cross one surface. The matrices have a row and a column for each of its ports.
struct CoupledLines {
  std::vector<std::string> ports;
  Eigen::MatrixXd inductance;   ///< with perfect conductors
  Eigen::MatrixXd capacitance;  ///< the Maxwell matrix, with the permittivities at the centre of the band
  Eigen::MatrixXd z0;           ///< the characteristic impedance matrix that follows from these two
  std::vector<Eigen::MatrixXcd> series;  ///< R + j omega L at each frequency
  std::vector<Eigen::MatrixXcd> shunt;   ///< G + j omega C
};

struct ModePicture {
  std::string title;
  std::string unit;  ///< of `cut.strength`
  FieldCut cut;
};

struct ModeResults {
  std::vector<double> frequencies;  ///< those of the band, without DC
  std::vector<ModeResult> ports;
  std::vector<PairModes> pairs;
  std::vector<CoupledLines> lines;
  std::vector<ModePicture> pictures;
  LengthUnit unit;
  std::vector<std::string> notes;
  std::vector<std::string> warnings;
};

/// Waves that travel forwards obey dV/dz = -gamma V, and V = impedance I.
struct LineWaves {
  Eigen::MatrixXcd impedance;
  Eigen::MatrixXcd gamma;
};

/// From the series impedance and the shunt admittance per metre of passive lines.
LineWaves line_waves(const Eigen::MatrixXcd& series, const Eigen::MatrixXcd& shunt);

/// The effective permittivity, (beta / k0)^2, and the loss in dB/m, for a propagation constant.
double eps_eff_of(std::complex<double> gamma, double frequency);
double loss_in_db(std::complex<double> gamma);

/// All ports' waves, and then those of the pairs.
std::vector<ModeResult> all_modes(const ModeResults& results);

}  // namespace barywave
