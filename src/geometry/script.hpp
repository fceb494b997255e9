#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace barywave {

/// What a case's geometry may do.
struct Leave {
  bool commands = false;           ///< run programs and write files
  std::filesystem::path folder{};  ///< read nothing outside this; empty for anywhere

  /// Throws an InputError for a file outside the folder.
  void check(const std::filesystem::path& file) const;
};

struct ScreenedScript {
  std::filesystem::path file;           ///< for Gmsh to include
  std::vector<std::string> parameters;  ///< that it declares with DefineConstant
};

/// Copies a .geo script and all that it includes to `scratch`, decoded and without comments, and links the
/// files that they read there, where no NAME.opt lies beside them. Gmsh so runs exactly what was looked at.
/// Throws an InputError for a script that could run a program or write a file. With leave to do that, it runs
/// where it is.
ScreenedScript screen_script(const std::filesystem::path& script, const std::filesystem::path& scratch,
                             const Leave& leave);

/// Links a mesh into `scratch`, or copies it there if it needs decoding. Throws an InputError for what is not
/// a whole mesh, since Gmsh would run it as a script.
std::filesystem::path screen_mesh(const std::filesystem::path& mesh, const std::filesystem::path& scratch);

}  // namespace barywave
