#pragma once

#include <optional>

#include "analysis/signals.hpp"
#include "core/archive.hpp"

namespace barywave {

/// A free oscillation, exp(-decay t) cos(2 pi frequency t).
struct Mode {
  double frequency = 0;
  double decay = 0;

  void serialize(Archive& archive) { archive(frequency, decay); }
};

/// Harmonic inversion of several signals at once (a matrix pencil): a mode that has a node at one probe shows
/// at another, and two modes of nearly one frequency differ in their shapes. `samples` has a row for each
/// probe, read `step` apart after the sources have ended. Returns the modes in ascending order, or nothing
/// while the record is too short for the number of modes in it.
std::optional<std::vector<Mode>> find_modes(const Eigen::Ref<const Eigen::MatrixXd>& samples, double step,
                                            double low, double high);

struct Agreement {
  std::vector<Mode> confirmed;  ///< the modes that both records have: a spurious one is not found twice
  bool complete = false;        ///< neither record has any other
};

/// Compares the modes of a record of this `duration` with those of a shorter one.
Agreement agreement(const std::vector<Mode>& modes, const std::vector<Mode>& earlier, double tolerance,
                    double duration);

}  // namespace barywave
