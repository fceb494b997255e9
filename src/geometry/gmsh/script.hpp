// Reads the text of .geo scripts: what they declare and include, and the form in which Gmsh runs them.
// Nothing here decides what a script may do. The sandbox does that.
#pragma once

#include <filesystem>
#include <set>
#include <string>
#include <vector>

namespace barywave {

/// Permissions of a `.geo` script: which folder it may read, and whether it may run commands.
struct ScriptPermissions {
  bool commands = false;           ///< it may run programs and write files
  std::filesystem::path folder{};  ///< it may read nothing outside this; empty for no limit

  /// Throws an InputError for a file outside the folder.
  void check(const std::filesystem::path& file) const;
};

/// What can be learnt without running a script, from its text and that of the scripts that it includes by a
/// literal name.
struct ScriptSurvey {
  std::set<std::filesystem::path> scripts;  ///< their canonical paths
  std::vector<std::string> parameters;      ///< declared with DefineConstant
  bool calls_shell = false;

  /// Scans a script and those that it includes. Throws an InputError for scripts that include each other
  /// without end, or that name a file outside the permitted folder.
  void add(const std::filesystem::path& script, const ScriptPermissions& permissions, int depth = 0);
};

/// The text that Gmsh runs in place of a script. It is in UTF-8, has no comments, and keeps the line numbers.
/// A CAD file's extension is repeated in lower case, as in "part.STEP.step", since Gmsh recognises only that
/// reliably. A final `Exit` is removed, except from an included script.
std::string adapted_script(const std::filesystem::path& script, bool is_included);

/// The file that a name in an adapted script stands for. This removes a repeated extension, and accepts
/// Windows' backslashes.
std::filesystem::path file_named(const std::filesystem::path& name);

}  // namespace barywave
