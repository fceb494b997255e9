// Writes a short, commented case for a layout, which the user then completes.
#pragma once

#include "io/layout/layout_overview.hpp"

namespace barywave {

/// The text of a case that is to be saved in `folder`. It is always valid TOML. Values that the layout's file
/// does not state appear only as question marks in comments.
std::string starting_case_toml(const LayoutOverview& overview, const std::filesystem::path& folder);

}  // namespace barywave
