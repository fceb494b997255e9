#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace barywave {

/// The names that a .geo script, or one that it includes, declares with DefineConstant.
std::vector<std::string> script_parameters(const std::filesystem::path& script);

}  // namespace barywave
