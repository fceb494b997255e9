#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace barywave {

struct Template {
  std::string name;
  std::string case_text;
  std::string geometry;

  /// The case's first line.
  std::string summary() const { return case_text.substr(2, case_text.find('\n') - 2); }
};

const std::vector<Template>& templates();

/// Writes NAME.toml and any NAME.geo, and returns the first one's path. It never replaces a file.
std::filesystem::path write_template(const std::string& name, const std::filesystem::path& folder);

}  // namespace barywave
