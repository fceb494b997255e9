#include "io/case/case_text.hpp"

#include <algorithm>

#include "core/errors.hpp"
#include "core/names.hpp"

namespace barywave {
namespace {

/// Far deeper than any case needs, and shallow enough that the recursive TOML parser cannot overflow the
/// stack.
constexpr int deepest_nesting = 32;

/// The name of the source of values that come from overrides.
constexpr std::string_view override_origin = "--set";

/// Parses the value of an override into a table with the one key "value". Text that is not a TOML value is
/// taken as a string, so that it needs no quotes on the command line.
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
std::size_t string_or_comment_length(std::string_view text) {
  if (text[0] == '#') return std::min(text.find('\n'), text.size());
  if (text[0] != '"' && text[0] != '\'') return 0;
  const bool is_multiline = text.starts_with(std::string(3, text[0]));
  const std::string_view quote = text.substr(0, is_multiline ? 3 : 1);
  std::size_t at = quote.size();
  while (at < text.size() && !text.substr(at).starts_with(quote)) {
    if (text[at] == '\n' && !is_multiline) break;
    const bool is_escape = text[at] == '\\' && quote[0] == '"';
    at += is_escape ? 2 : 1;
  }
  return std::min(at + quote.size(), text.size());
}

/// Refuses text that is nested too deeply. The TOML parser recurses on brackets and on the dots of a key.
void check_nesting_depth(std::string_view text, const std::string& file) {
  int brackets = 0;
  int dots = 0;
  while (!text.empty()) {
    const char c = text[0];
    if (c == '[' || c == '{') ++brackets;
    if (c == ']' || c == '}') brackets = std::max(brackets - 1, 0);
    if (c == '.') ++dots;
    if (c == ',' || c == '=' || c == '\n') dots = 0;
    if (std::max(brackets, dots) > deepest_nesting)
      bad_input("{}: brackets or keys are nested over {} deep. Close the brackets.", file, deepest_nesting);
    text.remove_prefix(std::max<std::size_t>(string_or_comment_length(text), 1));
  }
}

/// Replaces each single or doubled backslash of a quoted Windows path by a slash, since TOML would take it
/// for an escape. One before a quote stays.
std::string with_forward_slashes(std::string_view path) {
  std::string result;
  for (std::size_t at = 0; at < path.size(); ++at) {
    const bool escapes_quote = at + 1 < path.size() && path[at + 1] == '"';
    result += path[at] == '\\' && !escapes_quote ? '/' : path[at];
    if (path.substr(at).starts_with("\\\\")) ++at;
  }
  return result;
}

bool is_bare_key_character(char c) {
  return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_' || c == '-';
}

/// Repairs what TOML would refuse but can mean only one thing: backslashes in the value of `file`, capitals
/// in true and false, and no-break spaces. Line numbers do not change.
std::string repair_typing(std::string_view text) {
  constexpr std::string_view no_break_space = "\u00a0";
  std::string result;
  std::string last_word;
  while (!text.empty()) {
    std::size_t length = string_or_comment_length(text);
    if (length > 0) {
      const std::string_view token = text.substr(0, length);
      const bool is_path = last_word == "file" && text[0] == '"';
      result += is_path ? with_forward_slashes(token) : std::string(token);
      last_word.clear();
    } else if (is_bare_key_character(text[0])) {
      length = std::ranges::find_if_not(text, is_bare_key_character) - text.begin();
      const std::string_view word = text.substr(0, length);
      last_word = lower_case(word);
      const bool is_boolean = last_word == "true" || last_word == "false";
      result += is_boolean ? std::string_view(last_word) : word;
    } else if (text.starts_with(no_break_space)) {
      length = no_break_space.size();
      result += ' ';
    } else {
      length = 1;
      result += text[0];
    }
    text.remove_prefix(length);
  }
  return result;
}

/// A sentence on the likely cause of a syntax error, judged from the line on which it lies.
std::string syntax_error_advice(std::string_view text, toml::source_position position) {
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

/// Turns all keys to lower case, except those inside `parameters`.
void lower_case_keys(toml::node& node, const std::string& file) {
  if (toml::array* array = node.as_array()) {
    for (toml::node& entry : *array) lower_case_keys(entry, file);
  }
  toml::table* table = node.as_table();
  if (table == nullptr) return;
  std::vector<std::string> keys;
  for (const auto& entry : *table) keys.emplace_back(entry.first.str());
  for (const std::string& key : keys) {
    const std::string lower = lower_case(key);
    if (lower != "parameters") lower_case_keys(*table->get(key), file);
    if (lower == key) continue;
    if (table->contains(lower))
      bad_input("{}:{}: '{}' is given twice, in different letter case. Keep one.", file,
                table->get(key)->source().begin.line, key);
    table->get(key)->visit([&](auto& value) { table->insert(lower, std::move(value)); });
    table->erase(key);
  }
}

/// The entry whose index or `name` is `part`. `setting` is the whole override, for the message.
toml::node& array_entry(toml::array& array, const std::string& part, const std::string& setting) {
  std::vector<std::string> known;
  for (std::size_t i = 0; i < array.size(); ++i) {
    known.push_back(toml::node_view(array[i])["name"].value_or(std::to_string(i)));
    if (part == known.back() || part == std::to_string(i)) return array[i];
  }
  bad_input("--set {}: there is no entry '{}'. {}", setting, part, suggestion(part, known));
}

/// Applies one "dotted.key=value", and creates the tables on its path that do not exist.
void apply_override(toml::table& root, const std::string& setting) {
  const std::size_t equals = setting.find('=');
  check_nesting_depth(setting, "--set");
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
  if (node != root.get("parameters")) key = lower_case(key);
  const toml::table parsed = parse_value(trimmed(setting.substr(equals + 1)));
  parsed["value"].visit([&](const auto& value) { node->as_table()->insert_or_assign(key, value); });
}

/// Adds the line numbers of `node`, whose dotted key is `key`, and of all that it contains.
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
  const std::string repaired = repair_typing(text);
  check_nesting_depth(repaired, file);
  toml::table root;
  try {
    root = toml::parse(repaired, file);
  } catch (const toml::parse_error& error) {
    bad_input("{}:{}:{}: {}. {}", file, error.source().begin.line, error.source().begin.column,
              error.description(), syntax_error_advice(text, error.source().begin));
  }
  lower_case_keys(root, file);
  for (const std::string& setting : overrides) apply_override(root, setting);
  return root;
}

}  // namespace barywave
