// Differential pairs: their impedances, and the conversion of single-ended S-parameters to mixed-mode ones.
//
// The definitions are those of D. E. Bockelman and W. R. Eisenstadt, "Combined Differential and Common-Mode
// Scattering Parameters: Theory and Simulation" (1995), which Touchstone 2 also uses.
#pragma once

#include "barywave/analysis/results.hpp"

namespace barywave {

/// One row, or one column, of the mixed-mode S-matrix.
struct MixedModePort {
  enum class Mode { differential, common, single_ended };

  Mode mode = Mode::single_ended;
  std::string name;  ///< That of the pair, or of the port that is in no pair.
  /// The number in names such as Sdd21. It counts the pairs from 1, and then the other ports.
  int number = 0;
  int positive = 0;      ///< The index in `Results::ports` of the positive port, or of the only one.
  int negative = 0;      ///< That of the negative port. It is not used for a single-ended port.
  double reference = 0;  ///< The reference impedance, in ohms.
};

/// "differential", "common" or "single-ended".
std::string mode_name(MixedModePort::Mode mode);

/// The pair of the ports with these indices, with the impedances of their cross-section. The differential
/// impedance is that for equal and opposite currents, and the common impedance that for equal voltages. Other
/// lines on the same face carry no current.
PairResult pair_of_ports(const std::string& name, int positive, int negative,
                         const std::vector<PortResult>& ports);

/// The ports, with the one reference impedance R that both ports of a pair must have before they are
/// combined. It is the mean of their own two.
std::vector<PortResult> ports_with_pair_references(const Results& results);

/// The ports of `Results::mixed_mode_s`, in its order. The differential mode is referred to 2 R, and the
/// common mode to R / 2. The list is empty without pairs.
std::vector<MixedModePort> mixed_mode_ports(const Results& results);

/// The value of `Results::mixed_mode_s` that belongs to the present `s`, `ports` and `pairs`.
std::vector<std::vector<Spectrum>> to_mixed_mode(const Results& results);

}  // namespace barywave
