// The files of the workbench's web page, which are embedded in the program.
#pragma once

#include <string_view>

namespace barywave {

/// index.html, app.js and app.css. They are empty if the program was built without Node.js.
std::string_view page_html();
std::string_view page_script();
std::string_view page_style();

}  // namespace barywave
