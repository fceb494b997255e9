// Reading and writing case files, which are TOML (docs/case-format.md).
#pragma once

#include "barywave/model/case.hpp"

namespace barywave {

/// Reads and validates a case file, and converts its values to SI units.
///
/// Each override has the form "dotted.key=value", as for the program's --set. An example is
/// "ports.0.impedance=75". Throws an InputError if the file cannot be read, or if a key, a value or an
/// override is wrong.
Case load_case(const std::filesystem::path& file, const std::vector<std::string>& overrides = {});

/// Does the same as `load_case` for a text in UTF-8. `file` need not exist: relative paths in the case start
/// from its folder, and messages use its name. Throws an InputError.
Case parse_case(const std::string& text, const std::filesystem::path& file,
                const std::vector<std::string>& overrides = {});

/// Returns the text of a case file that `load_case` reads back as the same case, with every default written
/// out.
std::string to_toml(const Case& description);

}  // namespace barywave
