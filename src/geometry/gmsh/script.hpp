// Reads the text of .geo scripts: what they declare and include, and the form in which Gmsh runs them.
// Nothing here decides what a script may do. The sandbox does that.
#pragma once

#include <filesystem>
#include <set>
#include <string>
#include <vector>

namespace barywave {

/// What a case's geometry may do.
struct ScriptPermissions {
  bool commands = false;           ///< run programs and write files
  std::filesystem::path folder{};  ///< read nothing outside this; empty for anywhere

  /// Throws an InputError for a file outside the folder.
  void check(const std::filesystem::path& file) const;
};

/// What the text of a script, and of those that it includes by name, tells before it runs.
struct ScriptSurvey {
  std::set<std::filesystem::path> scripts;  ///< their canonical paths
  std::vector<std::string> parameters;      ///< declared with DefineConstant
  bool calls_shell = false;

  /// Throws an InputError for scripts that include each other without end, or name a file without leave.
  void add(const std::filesystem::path& script, const ScriptPermissions& leave, int depth = 0);
};

/// The script in UTF-8 and without comments, on its own lines. A CAD file's name ends with an extension in
/// lower case, which is the only one that Gmsh always knows. The case's own script loses a final `Exit`.
std::string adapted_script(const std::filesystem::path& script, bool is_included);

/// The file that a name in an adapted script stands for. The name may have the backslashes of Windows.
std::filesystem::path file_named(const std::filesystem::path& name);

}  // namespace barywave
