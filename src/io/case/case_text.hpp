#pragma once

#include <toml++/toml.h>

#include <map>
#include <string>
#include <vector>

namespace barywave {

/// Parses a case as people type it, then applies "dotted.key=value" overrides. An entry of an array goes by
/// its index or its name. Keys come out in lower case, but for the names of parameters. `file` is for
/// messages.
toml::table parse_with_overrides(const std::string& text, const std::string& file,
                                 const std::vector<std::string>& overrides);

/// The line of each dotted key that stands in the file, such as "ports.0.surface".
std::map<std::string, int> lines_of_keys(const toml::table& root, const std::string& file);

}  // namespace barywave
