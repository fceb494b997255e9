// Turns the text of a case file into a TOML tree. It forgives common slips of typing, and applies --set.
#pragma once

#include <toml++/toml.h>

#include <map>
#include <string>
#include <vector>

namespace barywave {

/// Parses a case, then applies the overrides, each of the form "dotted.key=value". In an override, an entry
/// of an array is named by its index or its `name`. All keys are turned to lower case, except the names of
/// parameters. `file` is used only in messages. Throws an InputError for bad syntax.
toml::table parse_with_overrides(const std::string& text, const std::string& file,
                                 const std::vector<std::string>& overrides);

/// The line number of each dotted key, such as "ports.0.surface". Keys that come from overrides have none.
std::map<std::string, int> lines_of_keys(const toml::table& root, const std::string& file);

}  // namespace barywave
