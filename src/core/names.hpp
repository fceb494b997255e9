// Operations on the names that users type, including the "Did you mean ...?" hint for a misspelt name.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace barywave {

std::string lower_case(std::string_view text);
/// `text` without leading and trailing white space.
std::string_view trimmed(std::string_view text);

/// The name in `known` with the smallest edit distance from `given`, ignoring case. `known` must not be
/// empty.
std::string nearest_name(std::string_view given, const std::vector<std::string>& known);

/// The closing sentences of an error message about the unknown name `given`. They suggest the nearest name in
/// `known`, if it is similar enough, and then list all of them.
std::string suggestion(std::string_view given, const std::vector<std::string>& known);

/// `text` with each control character, such as a line break, replaced by a space.
std::string one_line(std::string_view text);

}  // namespace barywave
