#pragma once

#include <gmock/gmock.h>

#include "barywave/study/run.hpp"
#include "core/files.hpp"

namespace barywave::test {

/// A folder for a test's files.
class Desk {
 public:
  std::filesystem::path write(const std::string& name, const std::string& text) const;
  std::filesystem::path operator/(const std::string& name) const { return scratch_.path() / name; }

  /// A case in millimetres. `mesh` is a file of this desk, or else one in meshes/.
  Case load(const std::string& mesh, const std::string& rest,
            const std::vector<std::string>& overrides = {}) const;

 private:
  ScratchFolder scratch_;
};

/// Ports "in" and "out", as case text.
inline const std::string two_ports =
    "ports = [{surface = 'in', type = 'tem'}, {surface = 'out', type = 'tem'}]\n";

/// A parallel-plate line along z, a by b by 3 part, in three regions; the plates are at y = 0 and y = b.
/// Groups: front, middle, back; in, out, sides, window (between front and middle). It is turned by `tilt`
/// radians.
extern const std::string plates_geo;

/// The message of the InputError that `action` throws; empty where it throws none.
std::string complaint_of(const std::function<void()>& action);

MATCHER_P2(Within, expected, share,
           "is within " + testing::PrintToString(share) + " (relative) of " +
               testing::PrintToString(expected)) {
  *result_listener << "off by " << arg / expected - 1;
  return std::abs(arg / expected - 1) <= share;
}

}  // namespace barywave::test
