#include "solver/checkpoints/stored_case.hpp"

#include <fmt/format.h>

#include <limits>
#include <sstream>

#include "barywave/io/case_file.hpp"
#include "core/files.hpp"
#include "core/text.hpp"
#include "io/touchstone/touchstone_reader.hpp"
#include "solver/checkpoints/source_fingerprint.hpp"

namespace barywave {
namespace {

/// The case as this version writes it, without what cannot change a result. The fingerprints of the geometry
/// stand for its folder, so a case can be moved with its checkpoint.
std::string canonical_text(Case description) {
  description.mesh.file = description.mesh.file.filename();
  for (std::filesystem::path* file : {&description.layout.file, &description.layout.outline})
    *file = file->filename();
  for (CaseShape& shape : description.shapes) shape.file = shape.file.filename();
  for (StackLayer& layer : description.layers) layer.file = layer.file.filename();
  for (DrillFile& drill : description.layout.drills) drill.file = drill.file.filename();
  description.mesh.optional_parameters.clear();
  description.mesh.resolve_thin_layers = false;  // It shows in the fingerprint of the mesh.
  description.file.clear();
  return to_toml(description);
}

/// Puts the name and a hash of the contents in place of the path of each part's file. The stored case then
/// differs if a file has changed, but not if it has moved.
Case with_hashes_of_part_files(Case description) {
  for (Lumped& part : description.lumped) {
    if (part.file.empty()) continue;
    const std::string hash = fingerprint(read_bytes(part.file, max_touchstone_bytes));
    part.file = fmt::format("{} (contents {})", part.file.filename().string(), hash);
  }
  return description;
}

Case parse_stored_case(const std::string& text) {
  try {
    return parse_case(text, "its case");
  } catch (const InputError& error) {
    throw CheckpointRefused(fmt::format(
        "--resume: this version cannot use the checkpoint: {} Leave --resume out.", error.what()));
  }
}

}  // namespace

StoredRun new_stored_run(const Case& description, const std::string& mesh) {
  StoredRun run;
  run.case_text = canonical_text(with_hashes_of_part_files(description));
  run.mesh = mesh;
  run.program = source_fingerprint();
  if (!description.mesh.file.empty())
    run.geometry_file =
        fingerprint(read_bytes(description.mesh.file, std::numeric_limits<std::size_t>::max()));
  return run;
}

bool is_from_this_version(const StoredRun& stored) { return stored.program == source_fingerprint(); }

// A stored case has every default written out, so it names the key if its version had it.
bool knows_early_stopping(const StoredRun& stored) {
  return stored.case_text.find("\nearly_stopping = ") != std::string::npos;
}

void require_same_case(const StoredRun& stored, const Case& description) {
  const std::string current = canonical_text(with_hashes_of_part_files(description));
  if (stored.case_text == current) return;
  // Another version may spell the same case differently, so the stored text is read and written again.
  std::istringstream old_text(canonical_text(parse_stored_case(stored.case_text)));
  std::istringstream new_text(current);
  while (old_text || new_text) {
    std::string old_line;
    std::string new_line;
    std::getline(old_text, old_line);
    std::getline(new_text, new_line);
    if (old_line == new_line) continue;
    throw CheckpointRefused(
        fmt::format("--resume: the case has changed: it had '{}', and now has '{}'. Change it back, or leave "
                    "--resume out.",
                    old_line, new_line));
  }
}

void require_same_geometry(const StoredRun& stored, const StoredRun& current) {
  if (stored.mesh == current.mesh) return;
  const bool file_changed = !stored.geometry_file.empty() && stored.geometry_file != current.geometry_file;
  if (file_changed || is_from_this_version(stored))
    throw CheckpointRefused("--resume: the geometry has changed. Change it back, or leave --resume out.");
}

}  // namespace barywave
