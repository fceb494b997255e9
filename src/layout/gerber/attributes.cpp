#include "layout/gerber/attributes.hpp"

#include <charconv>

#include "core/errors.hpp"
#include "core/names.hpp"
#include "layout/gerber/fields.hpp"

namespace barywave::gerber {
namespace {

/// Appends a character of Unicode's basic plane in UTF-8.
void append_character(std::string& text, unsigned code) {
  const auto append_byte = [&](unsigned byte) { text.push_back(static_cast<char>(byte)); };
  if (code < 0x80U) {
    append_byte(code);
    return;
  }
  if (code < 0x800U) {
    append_byte(0xC0U | (code >> 6U));
  } else {
    append_byte(0xE0U | (code >> 12U));
    append_byte(0x80U | ((code >> 6U) & 0x3FU));
  }
  append_byte(0x80U | (code & 0x3FU));
}

/// The character that the text starts with, if it is written as a backslash, "u" and four hexadecimal digits.
std::optional<unsigned> escaped_character(std::string_view text) {
  if (text.size() < 6 || !text.starts_with("\\u")) return std::nullopt;
  unsigned code = 0;
  if (std::from_chars(text.data() + 2, text.data() + 6, code, 16).ptr != text.data() + 6) return std::nullopt;
  const bool is_surrogate = code >= 0xD800U && code <= 0xDFFFU;
  if (is_surrogate) return std::nullopt;
  return code;
}

std::string name_in(std::string_view field) {
  // Each object gets a copy of its names.
  constexpr std::size_t longest_name = 1000;
  if (field.size() > longest_name)
    bad_input("the name {} has more than {} characters.", excerpt(field), longest_name);
  // KiCad 5 puts names in quotes.
  if (field.size() >= 2 && field.front() == '"' && field.back() == '"')
    field = field.substr(1, field.size() - 2);
  std::string name;
  while (!field.empty()) {
    if (const std::optional<unsigned> code = escaped_character(field)) {
      append_character(name, *code);
      field.remove_prefix(6);
    } else {
      name.push_back(field.front());
      field.remove_prefix(1);
    }
  }
  return one_line(name);
}

}  // namespace

void Attributes::apply(std::string_view command) {
  std::vector<std::string_view> fields = split(command, ',');
  fields.resize(3);
  const std::string_view name = fields[0];
  if (name == "TF.FileFunction") function = lower_case(fields[1]);
  if (name == "TF.FilePolarity") polarity = lower_case(fields[1]);
  if (name == "TD" || name == "TD.N" || name == "TO.N") net.clear();
  if (name == "TD" || name == "TD.P" || name == "TO.P") pad.clear();
  // All unconnected pads share the name "N/C", but do not form a net.
  if (name == "TO.N" && fields[1] != "N/C") net = name_in(fields[1]);
  if (name == "TO.P" && !fields[1].empty()) pad = name_in(fields[1]) + "." + name_in(fields[2]);
}

}  // namespace barywave::gerber
