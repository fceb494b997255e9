// Finds resonant frequencies and decay rates in time signals, by harmonic inversion (the matrix pencil
// method).
#pragma once

#include <optional>

#include "analysis/signals.hpp"
#include "core/archive.hpp"

namespace barywave {

/// A free oscillation, exp(-decay t) cos(2 pi frequency t).
struct Mode {
  double frequency = 0;  ///< in hertz
  double decay = 0;      ///< in 1/s; Q = pi frequency / decay

  void serialize(Archive& archive) { archive(frequency, decay); }
};

/// Finds the modes with frequencies from `low` to `high`, in ascending order. Returns nothing if the record
/// is still too short for the number of modes in it.
///
/// `samples` has a row for each probe and a column for each time. The times are `step` seconds apart, and lie
/// after the end of the pulse. All probes are analysed together: a mode with a node at one probe shows at
/// another, and two modes of nearly the same frequency differ in their shapes.
std::optional<std::vector<Mode>> find_modes(const Eigen::Ref<const Eigen::MatrixXd>& samples, double step,
                                            double low, double high);

struct Agreement {
  std::vector<Mode> confirmed;  ///< found in both records, which a spurious mode is not
  bool complete = false;        ///< whether neither record has any other mode
};

/// Compares the `modes` of a record that lasts `duration` seconds with those of a shorter, `earlier` record.
/// `tolerance` is the relative difference in frequency that is allowed.
Agreement agreement(const std::vector<Mode>& modes, const std::vector<Mode>& earlier, double tolerance,
                    double duration);

}  // namespace barywave
