#pragma once

#include <string>
#include <vector>

namespace barywave {

/// Text that HTML and SVG show as it is.
std::string escaped(std::string_view text);

using Rows = std::vector<std::vector<std::string>>;

/// One self-contained HTML page, without scripts. All that it is given is plain text, but for `pictures`.
class HtmlPage {
 public:
  explicit HtmlPage(const std::string& title);

  void heading(const std::string& text);
  void paragraph(const std::string& text, bool warning = false);
  /// The first row heads the columns.
  void table(const Rows& rows);
  void pictures(const std::vector<std::string>& svgs);
  void listing(const std::string& summary, const std::string& text);

  std::string html() const { return html_ + "</main></body></html>\n"; }

 private:
  std::string html_;
};

/// The same table for a terminal, in aligned columns.
std::string plain_table(const Rows& rows);

}  // namespace barywave
