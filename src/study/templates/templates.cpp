#include "study/templates/templates.hpp"

#include <algorithm>

#include "core/errors.hpp"
#include "core/files.hpp"
#include "core/names.hpp"

namespace barywave {

const std::vector<Template>& templates() {
  static const std::vector<Template> all = {
#include "templates.inc"
  };
  return all;
}

std::filesystem::path write_template(const std::string& name, const std::filesystem::path& folder) {
  const auto chosen = std::ranges::find(templates(), lower_case(name), &Template::name);
  if (chosen == templates().end()) {
    std::vector<std::string> names;
    for (const Template& known : templates()) names.push_back(known.name);
    bad_input("'{}' is not a template. {}", name, suggestion(name, names));
  }
  std::filesystem::path case_file = folder / (chosen->name + ".toml");
  const std::filesystem::path geometry = folder / (chosen->name + ".geo");
  for (const auto& path : {case_file, geometry}) {
    if (std::filesystem::exists(std::filesystem::symlink_status(path)))
      bad_input("{} exists already. Move it, or choose a folder with --out.", path.string());
  }
  std::error_code ignored;  // If the folder cannot be made, writing the files reports it.
  std::filesystem::create_directories(folder, ignored);
  if (!chosen->geometry.empty()) write_bytes(geometry, chosen->geometry);
  write_bytes(case_file, chosen->case_text);
  return case_file;
}

}  // namespace barywave
