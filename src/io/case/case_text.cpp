#include "io/case/case_text.hpp"

#include <algorithm>

#include "core/errors.hpp"
#include "core/names.hpp"

namespace barywave {
namespace {

constexpr int deepest_nesting = 32;
constexpr std::string_view override_origin = "--set";

/// A value as TOML spells it, or else as plain text.
toml::table parse_value(std::string_view text) {
  try {
    toml::table parsed = toml::parse(fmt::format("value = {}", text), override_origin);
    if (parsed.size() == 1) return parsed;
  } catch (const toml::parse_error&) {
    return toml::table{{"value", std::string(text)}};
  }
  bad_input("--set: '{}' is more than one value.", text);
}

/// The length of the string or comment that `text` starts with, or zero.
std::size_t quoted_length(std::string_view text) {
  if (text[0] == '#') return std::min(text.find('\n'), text.size());
  if (text[0] != '"' && text[0] != '\'') return 0;
  const std::string_view quote = text.substr(0, text.starts_with(std::string(3, text[0])) ? 3 : 1);
  std::size_t at = quote.size();
  while (at < text.size() && !text.substr(at).starts_with(quote) && (text[at] != '\n' || quote.size() == 3))
    at += text[at] == '\\' && quote[0] == '"' ? 2 : 1;
  return std::min(at + quote.size(), text.size());
}

/// The parser recurses on brackets and on the dots of a key.
void check_depth(std::string_view text, const std::string& file) {
  for (int brackets = 0, dots = 0; !text.empty();
       text.remove_prefix(std::max<std::size_t>(quoted_length(text), 1))) {
    brackets = std::max(brackets + (text[0] == '[' || text[0] == '{'   ? 1
                                    : text[0] == ']' || text[0] == '}' ? -1
                                                                       : 0),
                        0);
    dots = text[0] == '.' ? dots + 1 : text[0] == ',' || text[0] == '=' || text[0] == '\n' ? 0 : dots;
    if (std::max(brackets, dots) > deepest_nesting)
      bad_input("{}: brackets or keys are nested over {} deep. Close the brackets.", file, deepest_nesting);
  }
}

/// In a path a backslash parts folders, even where TOML would take it for an escape.
std::string with_slashes(std::string_view path) {
  std::string result;
  for (std::size_t at = 0; at < path.size(); ++at) {
    const bool escapes_quote = at + 1 < path.size() && path[at + 1] == '"';
    result += path[at] == '\\' && !escapes_quote ? '/' : path[at];
    if (path.substr(at).starts_with("\\\\")) ++at;
  }
  return result;
}

/// Mends what TOML would refuse, but can mean only one thing. Lines stay where they are.
std::string mended(std::string_view text) {
  const auto in_word = [](char c) {
    return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_' || c == '-';
  };
  std::string result, last_word;
  while (!text.empty()) {
    std::size_t length = quoted_length(text);
    if (length > 0) {
      result += std::exchange(last_word, "") == "file" && text[0] == '"'
                    ? with_slashes(text.substr(0, length))
                    : std::string(text.substr(0, length));
    } else if (in_word(text[0])) {
      length = std::ranges::find_if_not(text, in_word) - text.begin();
      last_word = lower_case(text.substr(0, length));
      result +=
          last_word == "true" || last_word == "false" ? std::string_view(last_word) : text.substr(0, length);
    } else {
      length = text.starts_with("\u00a0") ? 2 : 1;
      result += length == 2 ? ' ' : text[0];
    }
    text.remove_prefix(length);
  }
  return result;
}

std::string cure_for(std::string_view text, toml::source_position position) {
  for (std::size_t line = 1; line < position.line; ++line)
    text.remove_prefix(std::min(text.find('\n'), text.size() - 1) + 1);
  text = text.substr(0, text.find('\n'));
  if (text.find("\u201c") != std::string::npos || text.find("\u2019") != std::string::npos)
    return "The line has a word processor's quotes. Use plain ones.";
  for (std::size_t at = 1; at + 1 < text.size() && text[at] != '['; ++at) {
    if (text[at] == ',' && std::isdigit(static_cast<unsigned char>(text[at - 1])) != 0 &&
        std::isdigit(static_cast<unsigned char>(text[at + 1])) != 0)
      return "The line seems to have a decimal comma. Use a decimal point.";
  }
  return "A case is TOML: text and quantities with units go in quotes, as in \"4 GHz\".";
}

void lower_keys(toml::node& node, const std::string& file) {
  if (toml::array* array = node.as_array()) {
    for (toml::node& entry : *array) lower_keys(entry, file);
  }
  toml::table* table = node.as_table();
  if (table == nullptr) return;
  std::vector<std::string> keys;
  for (const auto& entry : *table) keys.emplace_back(entry.first.str());
  for (const std::string& key : keys) {
    const std::string lower = lower_case(key);
    if (lower != "parameters") lower_keys(*table->get(key), file);
    if (lower == key) continue;
    if (table->contains(lower))
      bad_input("{}:{}: '{}' is given twice, in different letter case. Keep one.", file,
                table->get(key)->source().begin.line, key);
    table->get(key)->visit([&](auto& value) { table->insert(lower, std::move(value)); });
    table->erase(key);
  }
}

toml::node& array_entry(toml::array& array, const std::string& part, const std::string& setting) {
  std::vector<std::string> known;
  for (std::size_t i = 0; i < array.size(); ++i) {
    known.push_back(toml::node_view(array[i])["name"].value_or(std::to_string(i)));
    if (part == known.back() || part == std::to_string(i)) return array[i];
  }
  bad_input("--set {}: there is no entry '{}'. {}", setting, part, suggestion(part, known));
}

void apply_override(toml::table& root, const std::string& setting) {
  const std::size_t equals = setting.find('=');
  check_depth(setting, "--set");
  if (equals == std::string::npos)
    bad_input("--set {}: write it as KEY=VALUE, such as solver.steps=1000.", setting);
  std::string key(trimmed(setting.substr(0, equals)));
  toml::node* node = &root;
  for (std::size_t dot = key.find('.'); dot != std::string::npos; dot = key.find('.')) {
    const std::string part = node->is_table() ? lower_case(key.substr(0, dot)) : key.substr(0, dot);
    key.erase(0, dot + 1);
    if (toml::table* table = node->as_table()) {
      node = &table->emplace<toml::table>(part).first->second;
    } else if (toml::array* array = node->as_array()) {
      node = &array_entry(*array, part, setting);
    }
  }
  if (!node->is_table())
    bad_input("--set {}: '{}' is not a key of a table. Name an entry first, as in ports.0.impedance.",
              setting, key);
  parse_value(trimmed(setting.substr(equals + 1)))["value"].visit([&](const auto& value) {
    node->as_table()->insert_or_assign(node == root.get("parameters") ? key : lower_case(key), value);
  });
}

void collect_lines(const toml::node& node, const std::string& key, const std::string& file,
                   std::map<std::string, int>& lines) {
  const toml::source_region& source = node.source();
  if (source.path && *source.path == file) lines[key] = static_cast<int>(source.begin.line);
  if (const toml::table* table = node.as_table()) {
    for (const auto& [name, value] : *table)
      collect_lines(value, fmt::format("{}.{}", key, name.str()), file, lines);
  } else if (node.is_array_of_tables()) {
    const toml::array& entries = *node.as_array();
    for (std::size_t i = 0; i < entries.size(); ++i)
      collect_lines(entries[i], fmt::format("{}.{}", key, i), file, lines);
  }
}

}  // namespace

std::map<std::string, int> lines_of_keys(const toml::table& root, const std::string& file) {
  std::map<std::string, int> lines;
  for (const auto& [name, value] : root) collect_lines(value, std::string(name.str()), file, lines);
  return lines;
}

toml::table parse_with_overrides(const std::string& text, const std::string& file,
                                 const std::vector<std::string>& overrides) {
  const std::string plain = mended(text);
  check_depth(plain, file);
  toml::table root;
  try {
    root = toml::parse(plain, file);
  } catch (const toml::parse_error& error) {
    bad_input("{}:{}:{}: {}. {}", file, error.source().begin.line, error.source().begin.column,
              error.description(), cure_for(text, error.source().begin));
  }
  lower_keys(root, file);
  for (const std::string& setting : overrides) apply_override(root, setting);
  return root;
}

}  // namespace barywave
