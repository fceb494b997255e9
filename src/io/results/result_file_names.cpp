#include "io/results/result_file_names.hpp"

#include <algorithm>
#include <string>

namespace barywave {
namespace {

/// No result file has a name of this length or more.
constexpr std::size_t result_name_length_limit = 100;

/// Whether `name` equals `pattern`, in which each # stands for one or more decimal digits.
bool matches_file_pattern(std::string_view name, std::string_view pattern) {
  for (const char expected : pattern) {
    std::size_t matched = 0;
    if (expected == '#') {
      matched = std::min(name.find_first_not_of("0123456789"), name.size());
    } else if (name.starts_with(expected)) {
      matched = 1;
    }
    if (matched == 0) return false;
    name.remove_prefix(matched);
  }
  return name.empty();
}

bool is_touchstone_name(std::string_view name) {
  for (const char* stem : {"sparameters", "extrapolated", "dsi", "dsi-classic", "yee", "planar"}) {
    for (const char* ending : {".s#p", ".ts", "-50ohm.s#p", "-50ohm.ts", "-mixed-mode.ts"}) {
      if (matches_file_pattern(name, std::string(stem) + ending)) return true;
    }
  }
  return false;
}

}  // namespace

bool is_result_file_name(std::string_view name) {
  if (name.size() >= result_name_length_limit) return false;
  for (const char* pattern :
       {"results.h5", "report.html", "summary.json", "sweep.csv", "modes.csv", "layer-#.svg", "pattern-#.vtp",
        "cut-#.vtp", "voltage.pvd", "fields-#.pvd", "fields/voltage-#.vtp", "fields/voltage-#.vtu",
        "fields/fields-#-#.vtp", "fields/fields-#-#.vtu"}) {
    if (matches_file_pattern(name, pattern)) return true;
  }
  return is_touchstone_name(name);
}

}  // namespace barywave
