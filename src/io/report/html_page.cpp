#include "io/report/html_page.hpp"

#include <fmt/format.h>

#include "core/names.hpp"
#include "core/text.hpp"

namespace barywave {
namespace {

constexpr std::string_view page_style_sheet = R"(
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2430; background: #fff; margin: 0 }
main { max-width: 1160px; margin: 0 auto; padding: 12px 24px 48px }
h1 { font-size: 24px } h2 { font-size: 18px; margin-top: 28px; border-bottom: 1px solid #d8dde5 }
p { margin: 6px 0 }
table { display: block; overflow-x: auto; white-space: nowrap; border-collapse: collapse; margin: 10px 0; font-variant-numeric: tabular-nums }
th, td { text-align: left; padding: 3px 24px 3px 0; border-bottom: 1px solid #e8ebf0 }
.warning { background: #fff4e0; border-left: 4px solid #e08a00; padding: 6px 12px }
.pictures { display: grid; grid-template-columns: repeat(auto-fill, minmax(460px, 1fr)); gap: 16px }
svg { width: 100%; height: auto } pre { background: #f5f6f8; padding: 12px; overflow: auto })";

}  // namespace

std::string html_escaped(std::string_view text) {
  std::string result;
  for (const char c : text) {
    if (std::string_view("&<>\"'").find(c) == std::string_view::npos) {
      result += c;
    } else {
      result += fmt::format("&#{};", static_cast<int>(c));
    }
  }
  return result;
}

std::string printable(std::string_view text) {
  const std::string line = one_line(decoded(one_line(text)));
  std::string result;
  for (std::string_view rest = line; !rest.empty();) {
    // The C1 controls are U+0080 to U+009F. XML also forbids U+FFFE and U+FFFF.
    const bool is_control =
        rest.size() > 1 && rest[0] == '\xc2' && static_cast<unsigned char>(rest[1]) < 0xa0;
    if (is_control || rest.starts_with("\xef\xbf\xbe") || rest.starts_with("\xef\xbf\xbf")) {
      result += ' ';
      rest.remove_prefix(is_control ? 2 : 3);
    } else {
      result += rest.front();
      rest.remove_prefix(1);
    }
  }
  return result;
}

HtmlPage::HtmlPage(const std::string& title)
    : html_(fmt::format("<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">"
                        "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">"
                        "<title>{0}</title><style>{1}</style></head>\n<body><main><h1>{0}</h1>\n",
                        html_escaped(title), page_style_sheet)) {}

void HtmlPage::heading(const std::string& text) { html_ += fmt::format("<h2>{}</h2>\n", html_escaped(text)); }

void HtmlPage::paragraph(const std::string& text, bool warning) {
  html_ += fmt::format("<p{}>{}</p>\n", warning ? " class=\"warning\"" : "", html_escaped(text));
}

void HtmlPage::table(const Rows& rows) {
  html_ += "<table>\n";
  for (const auto& row : rows) {
    const char* tag = &row == rows.data() ? "th" : "td";
    html_ += "<tr>";
    for (const std::string& cell : row) html_ += fmt::format("<{0}>{1}</{0}>", tag, html_escaped(cell));
    html_ += "</tr>\n";
  }
  html_ += "</table>\n";
}

void HtmlPage::pictures(const std::vector<std::string>& svgs) {
  html_ += fmt::format("<div class=\"pictures\">\n{}</div>\n", fmt::join(svgs, ""));
}

void HtmlPage::listing(const std::string& summary, const std::string& text) {
  html_ += fmt::format("<details><summary>{}</summary><pre>{}</pre></details>\n", html_escaped(summary),
                       html_escaped(text));
}

std::string plain_table(const Rows& rows) {
  std::vector<std::size_t> widths;
  for (const auto& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t k = 0; k < row.size(); ++k) widths[k] = std::max(widths[k], row[k].size());
  }
  std::string text;
  for (const auto& row : rows) {
    std::string line;
    for (std::size_t k = 0; k < row.size(); ++k)
      line += fmt::format("{:<{}}   ", one_line(row[k]), widths[k]);
    text += line.substr(0, line.find_last_not_of(' ') + 1) + "\n";
  }
  return text;
}

}  // namespace barywave
