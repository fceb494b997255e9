// The example cases that `barywave new` and the workbench offer as starting points. cmake/Templates.cmake
// embeds their text in the program.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace barywave {

struct Template {
  std::string name;
  std::string case_text;  ///< the TOML file
  std::string geometry;   ///< the Gmsh script; empty if the case needs none

  /// The comment on the first line of the case, without its "# ".
  std::string summary() const { return case_text.substr(2, case_text.find('\n') - 2); }
};

const std::vector<Template>& templates();

/// Writes NAME.toml and any NAME.geo, and returns the first one's path. It never replaces a file.
std::filesystem::path write_template(const std::string& name, const std::filesystem::path& folder);

}  // namespace barywave
