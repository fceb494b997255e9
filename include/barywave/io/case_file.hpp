#pragma once

#include "barywave/model/case.hpp"

namespace barywave {

/// Reads and validates a case file. Each override is "dotted.key=value", as for the program's --set.
Case load_case(const std::filesystem::path& file, const std::vector<std::string>& overrides = {});

/// The same for a text in UTF-8. `file` need not exist: it places relative paths, and names the case in
/// messages.
Case parse_case(const std::string& text, const std::filesystem::path& file,
                const std::vector<std::string>& overrides = {});

/// The case as a file that `load_case` reads back the same, with every default written out.
std::string to_toml(const Case& description);

}  // namespace barywave
