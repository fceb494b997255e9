// The parsers that we wrote, for libFuzzer. BARYWAVE_FUZZ chooses one: case, or script. They may only ever
// throw an InputError.
#include <cstdlib>

#include "barywave/core/error.hpp"
#include "barywave/io/case_file.hpp"
#include "core/files.hpp"
#include "core/text.hpp"
#include "geometry/files/msh_file.hpp"
#include "geometry/gmsh/script.hpp"

namespace barywave {
namespace {

/// Decoding, mending, overrides, quantities and expressions. The last line is an override.
void read_case(std::string_view bytes) {
  const std::string text = decoded(bytes);
  const std::size_t last = text.rfind('\n') + 1;
  to_toml(parse_case(text.substr(0, last), "case.toml",
                     last < text.size() ? std::vector{text.substr(last)} : std::vector<std::string>()));
}

void read_script(std::string_view bytes) {
  const ScratchFolder folder;
  write_bytes(folder.path() / "a.geo", bytes);
  write_bytes(folder.path() / "a.msh", bytes);
  ScriptSurvey survey;
  survey.add(folder.path() / "a.geo", {false, folder.path()});
  adapted_script(folder.path() / "a.geo", false);
  prepare_msh(folder.path() / "a.msh", folder.path() / "prepared.msh");
}

}  // namespace
}  // namespace barywave

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  static const char* const which = std::getenv("BARYWAVE_FUZZ");
  try {
    (which != nullptr && std::string_view(which) == "script" ? barywave::read_script
                                                             : barywave::read_case)({data, size});
  } catch (const barywave::InputError&) {
    return 0;
  }
  return 0;
}
