#include "workbench/page.hpp"

// Embeds a file between the symbols NAME_begin and NAME_end. The assembler's .incbin includes megabytes
// instantly, whereas the compiler would take minutes over an array literal of that size.
#define BARYWAVE_EMBED(name, file)                                                            \
  asm(".pushsection .rodata\n" #name "_begin: .incbin \"" BARYWAVE_PAGE "/" file "\"\n" #name \
      "_end:\n.popsection");                                                                  \
  extern "C" __attribute__((visibility("hidden"))) const char name##_begin[], name##_end[]

BARYWAVE_EMBED(html, "index.html");
BARYWAVE_EMBED(script, "app.js");
BARYWAVE_EMBED(style, "app.css");

namespace barywave {

std::string_view page_html() { return {html_begin, html_end}; }
std::string_view page_script() { return {script_begin, script_end}; }
std::string_view page_style() { return {style_begin, style_end}; }

}  // namespace barywave
