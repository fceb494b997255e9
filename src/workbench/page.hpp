#pragma once

#include <string_view>

namespace barywave {

/// The workbench's files, which are part of the program. They are empty where it was built without Node.
std::string_view page_html();
std::string_view page_script();
std::string_view page_style();

}  // namespace barywave
