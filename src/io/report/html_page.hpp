// Builds an HTML page from plain text, tables and pictures, and prints the same tables for a terminal.
#pragma once

#include <string>
#include <vector>

namespace barywave {

/// Escapes the characters that have a meaning in HTML and SVG.
std::string html_escaped(std::string_view text);

/// `text` as one line of valid UTF-8 without control characters, which is safe on a terminal and valid in
/// XML.
std::string printable(std::string_view text);

/// A table of texts, indexed [row][column]. The first row holds the headings.
using Rows = std::vector<std::vector<std::string>>;

/// One self-contained HTML page without scripts. Each function appends an element. All arguments are escaped,
/// except the SVG markup that `pictures` takes.
class HtmlPage {
 public:
  explicit HtmlPage(const std::string& title);

  void heading(const std::string& text);
  void paragraph(const std::string& text, bool warning = false);
  void table(const Rows& rows);
  void pictures(const std::vector<std::string>& svgs);
  /// Preformatted text, which is folded away under the line `summary`.
  void listing(const std::string& summary, const std::string& text);

  std::string html() const { return html_ + "</main></body></html>\n"; }

 private:
  std::string html_;
};

/// A table as plain text, in aligned columns.
std::string plain_table(const Rows& rows);

}  // namespace barywave
