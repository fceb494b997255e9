#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace barywave {

std::string lower_case(std::string_view text);
std::string_view trimmed(std::string_view text);

/// The one of `known`, which must not be empty, that takes the fewest edits to make from `given`.
std::string nearest_name(std::string_view given, const std::vector<std::string>& known);

/// The rest of an error about the unknown name `given`: the nearest of `known`, then all of them.
std::string suggestion(std::string_view given, const std::vector<std::string>& known);

/// `text` on one line: control characters become spaces.
std::string one_line(std::string_view text);

}  // namespace barywave
