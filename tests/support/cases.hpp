// Helpers for tests that load or run whole cases: a temporary folder, a parallel-plate line, and a matcher
// for relative errors.
#pragma once

#include <gmock/gmock.h>

#include "barywave/study/run.hpp"
#include "core/files.hpp"

namespace barywave::test {

/// A temporary folder for a test's files, which is removed with this object.
class TestFolder {
 public:
  /// Writes a file into the folder, and returns its path.
  std::filesystem::path write(const std::string& name, const std::string& text) const;
  std::filesystem::path operator/(const std::string& name) const { return scratch_.path() / name; }

  /// Writes and loads a case in millimetres. `mesh` names a file in this folder, or else one in meshes/.
  /// `rest` is the remaining TOML text.
  Case load(const std::string& mesh, const std::string& rest,
            const std::vector<std::string>& overrides = {}) const;

 private:
  ScratchFolder scratch_;
};

/// Ports "in" and "out", as case text.
inline const std::string two_ports =
    "ports = [{surface = 'in', type = 'tem'}, {surface = 'out', type = 'tem'}]\n";

/// The Gmsh script of a parallel-plate line along z, with the plates at y = 0 and y = b. It is `a` wide, and
/// has three regions of length `part`: front, middle and back. Its surfaces are in, out, sides, and window
/// (between front and middle). The whole line is rotated by `tilt` radians.
extern const std::string plates_geo;

/// The message of the InputError that `action` throws; empty where it throws none.
std::string input_error_of(const std::function<void()>& action);

/// Matches a number whose relative difference from `expected` is at most `tolerance`.
MATCHER_P2(Within, expected, tolerance,
           "is within " + testing::PrintToString(tolerance) + " (relative) of " +
               testing::PrintToString(expected)) {
  *result_listener << "off by " << arg / expected - 1;
  return std::abs(arg / expected - 1) <= tolerance;
}

}  // namespace barywave::test
