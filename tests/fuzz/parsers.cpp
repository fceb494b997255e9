// A libFuzzer target for the parsers that we wrote. The environment variable BARYWAVE_FUZZ chooses one: case,
// script or touchstone. Whatever the input, the only exception that they may throw is an InputError.
#include <cstdlib>

#include "barywave/core/error.hpp"
#include "barywave/io/case_file.hpp"
#include "core/files.hpp"
#include "core/text.hpp"
#include "geometry/files/msh_file.hpp"
#include "geometry/gmsh/script.hpp"
#include "io/touchstone/touchstone_reader.hpp"

namespace barywave {
namespace {

/// Exercises text decoding, the TOML reader, overrides, quantities and expressions. The input's last line is
/// used as an override.
void read_case(std::string_view bytes) {
  const std::string text = decoded(bytes);
  const std::size_t last = text.rfind('\n') + 1;
  std::vector<std::string> overrides;
  if (last < text.size()) overrides.push_back(text.substr(last));
  to_toml(parse_case(text.substr(0, last), "case.toml", overrides));
}

/// Exercises the preparation of the input for Gmsh, both as a script and as a mesh.
void read_script(std::string_view bytes) {
  const ScratchFolder folder;
  write_bytes(folder.path() / "a.geo", bytes);
  write_bytes(folder.path() / "a.msh", bytes);
  ScriptSurvey survey;
  survey.add(folder.path() / "a.geo", {false, folder.path()});
  adapted_script(folder.path() / "a.geo", false);
  prepare_msh(folder.path() / "a.msh", folder.path() / "prepared.msh");
}

/// Exercises the Touchstone reader, with the number of ports taken from the data and from the extension.
void read_network(std::string_view bytes) {
  const std::string text = decoded(bytes);
  parse_touchstone(text, text.size() % 2 == 0 ? "a.ts" : "a.s2p");
}

}  // namespace
}  // namespace barywave

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  static const char* const which = std::getenv("BARYWAVE_FUZZ");
  try {
    if (which != nullptr && std::string_view(which) == "script") {
      barywave::read_script({data, size});
    } else if (which != nullptr && std::string_view(which) == "touchstone") {
      barywave::read_network({data, size});
    } else {
      barywave::read_case({data, size});
    }
  } catch (const barywave::InputError&) {
    return 0;
  }
  return 0;
}
