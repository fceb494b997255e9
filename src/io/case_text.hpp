#pragma once

#include <toml++/toml.h>

#include <string>
#include <vector>

namespace barywave {

/// Parses a case as people type it, then applies "dotted.key=value" overrides. An entry of an array goes by
/// its index or its name. Keys come out in lower case, but for the names of parameters. `file` is for
/// messages.
toml::table parse_with_overrides(const std::string& text, const std::string& file,
                                 const std::vector<std::string>& overrides);

}  // namespace barywave
