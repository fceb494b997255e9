// Reads Touchstone files of the versions 1 and 2, after the IBIS Open Forum's specification and with the
// liberties that instruments and simulators take.
#pragma once

#include <Eigen/Core>
#include <filesystem>
#include <string_view>
#include <vector>

namespace barywave {

/// The size of the largest Touchstone file that is read.
inline constexpr std::size_t max_touchstone_bytes = 64 << 20;

/// The impedance, in ohms, to which the reader renormalises every port.
inline constexpr double touchstone_reference = 50;

/// The network data of a file, as S-parameters for `touchstone_reference`, whatever parameters and
/// references the file has. Noise data are left out.
struct TouchstoneData {
  int ports = 0;
  std::vector<double> frequencies;  ///< in Hz, ascending; at least one
  std::vector<Eigen::MatrixXcd> s;  ///< one matrix for each frequency
};

/// Throws an InputError with the file and the line if the file is damaged.
TouchstoneData read_touchstone(const std::filesystem::path& file);

/// The same for decoded text. The extension of `file` gives the number of ports in version 1.
TouchstoneData parse_touchstone(std::string_view text, const std::filesystem::path& file);

}  // namespace barywave
