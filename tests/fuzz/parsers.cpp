// A libFuzzer target for the parsers that we wrote. The environment variable BARYWAVE_FUZZ chooses one: case,
// script, touchstone, kicad, gerber, job, excellon, gdsii or stl. Whatever the input, the only exception that
// they may throw is an InputError.
#include <cstdlib>
#include <map>

#include "barywave/core/error.hpp"
#include "barywave/io/case_file.hpp"
#include "cad/stl/stl_bodies.hpp"
#include "core/files.hpp"
#include "core/text.hpp"
#include "geometry/files/msh_file.hpp"
#include "geometry/gmsh/script.hpp"
#include "io/touchstone/touchstone_reader.hpp"
#include "layout/gdsii/gdsii_reader.hpp"
#include "layout/gerber/excellon_reader.hpp"
#include "layout/gerber/gerber_job.hpp"
#include "layout/gerber/gerber_reader.hpp"
#include "layout/kicad/kicad_reader.hpp"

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

void read_kicad(std::string_view bytes) { parse_kicad_board(decoded(bytes), "a.kicad_pcb"); }

/// Exercises the Gerber reader, both for a layer and for an outline.
void read_gerber(std::string_view bytes) {
  const std::string text = decoded(bytes);
  parse_gerber(text, "a.gbr", "top");
  parse_gerber_outline(text, "a.gbr");
}

void read_job(std::string_view bytes) { parse_gerber_job(decoded(bytes), "a.gbrjob"); }

void read_excellon(std::string_view bytes) {
  const std::string text = decoded(bytes);
  is_excellon(text);
  parse_drill_file(text, "a.drl");
}

void read_gdsii(std::string_view bytes) { parse_gdsii(bytes, "a.gds", std::nullopt, {}); }

/// Exercises the STL parser, and the sorting of its triangles into bodies.
void read_triangles(std::string_view bytes) { find_stl_bodies(parse_stl(bytes, "a.stl"), "a.stl", {}); }

using FuzzedParser = void (*)(std::string_view);

FuzzedParser chosen_parser() {
  const std::map<std::string_view, FuzzedParser> parsers = {
      {"case", read_case},         {"script", read_script}, {"touchstone", read_network},
      {"kicad", read_kicad},       {"gerber", read_gerber}, {"job", read_job},
      {"excellon", read_excellon}, {"gdsii", read_gdsii},   {"stl", read_triangles}};
  const char* const name = std::getenv("BARYWAVE_FUZZ");
  return parsers.at(name != nullptr ? name : "case");
}

}  // namespace
}  // namespace barywave

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  static const barywave::FuzzedParser parse = barywave::chosen_parser();
  try {
    parse({data, size});
  } catch (const barywave::InputError&) {
    return 0;
  }
  return 0;
}
