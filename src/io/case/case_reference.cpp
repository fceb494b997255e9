// Writes the manual's reference page of case keys.
#include <fmt/format.h>

#include "io/case/case_schema.hpp"
#include "io/case/key_json.hpp"
#include "model/keywords.hpp"

namespace barywave {
namespace {

constexpr std::string_view reference_introduction =
    "# Case keys\n\n"
    "<!-- `./dev docs` writes this page from src/model/case_keys.cpp. Do not edit it here. -->\n\n"
    "Every key of a case file. [The case file](case-format.md) explains the syntax, and "
    "[expressions](expressions.md) the units and\n"
    "parameters. A length without a unit is in the case's `units`. `barywave schema` prints the same facts "
    "as a JSON Schema for editors.\n";

std::string as_code(const std::vector<std::string>& words) {
  return words.empty() ? "" : fmt::format("`{}`", fmt::join(words, "`, `"));
}

std::string form_text(const CaseKey& key) {
  switch (key.type) {
    case KeyType::boolean:
      return "true or false";
    case KeyType::integer:
      return "whole number";
    case KeyType::number:
    case KeyType::number_or_table:
      return "number";
    case KeyType::text:
      return "text";
    case KeyType::path:
      return "path";
    case KeyType::choice:
      return key.name == "type" && key.traits.required ? "see above" : as_code(keywords(key.choices));
    case KeyType::names:
      return "names";
    case KeyType::triple:
      return "[x, y, z]";
    case KeyType::diagonal:
      return "one number, or three";
    case KeyType::numbers:
      return "numbers";
    case KeyType::per_side:
      return "one whole number, or six";
    case KeyType::points:
      return "list of [x, y, z]";
    case KeyType::plan_point:
      return "[x, y]";
    case KeyType::plan_points:
      return "list of [x, y]";
    default:
      return "table of numbers";
  }
}

std::string value_text(const CaseKey& key) {
  std::string text = form_text(key);
  if (key.traits.unit) text += fmt::format(" ({})", unit_label(*key.traits.unit));
  const std::string range = range_text(key.traits.range);
  if (!range.empty()) text += ", " + range;
  if (key.type == KeyType::number_or_table) text += "; or a table";
  return text;
}

std::string default_text(const CaseKey& table, const CaseKey& key) {
  if (key.traits.required)
    return key.traits.unless.empty()
               ? "required"
               : fmt::format("required without `{}`", fmt::join(key.traits.unless, "` or `"));
  const auto has_no_default = [&](const Choice& kind) {
    return !applies_to(table, &kind, key) || is_required(&kind, key);
  };
  if (!kinds_of(table).empty() && std::ranges::all_of(kinds_of(table), has_no_default)) return "required";
  if (!key.traits.default_text.empty()) return key.traits.default_text;
  const nlohmann::ordered_json value = default_json(key);
  if (value.is_null()) return "none";
  if (value.is_string()) return as_code({value.get<std::string>()});
  if (value.is_number()) return fmt::format("{:g}", value.get<double>());
  return value.is_array() ? fmt::format("[{:g}]", fmt::join(value.get<std::vector<double>>(), ", "))
                          : value.dump();
}

std::string help_text(const CaseKey& key) {
  std::string text = key.help;
  for (const Choice& choice : key.choices) {
    if (key.name != "type" && !choice.help.empty())
      text += fmt::format("<br>`{}`: {}", choice.word, choice.help);
  }
  return text;
}

std::string kinds_table(const CaseKey& table) {
  std::string text = "\n| `type` | meaning | needs | may have |\n| --- | --- | --- | --- |\n";
  for (const Choice& kind : kinds_of(table))
    text += fmt::format("| `{}` | {} | {} | {} |\n", kind.word, kind.help, as_code(kind.required_keys),
                        as_code(kind.optional_keys));
  return text + "\nKeys that no row above names apply to every type.\n";
}

/// The row of a key, followed by those of its table form. `prefix` ends in a dot, or is empty.
std::string key_rows(const CaseKey& table, const CaseKey& key, const std::string& prefix) {
  std::string text = fmt::format("| `{}{}` | {} | {} | {} |\n", prefix, key.name, value_text(key),
                                 default_text(table, key), help_text(key));
  for (const CaseKey& inner : key.keys) text += key_rows(key, inner, prefix + key.name + ".");
  return text;
}

std::string keys_table(const CaseKey& table) {
  if (table.keys.empty()) return "";
  std::string text = kinds_of(table).empty() ? "" : kinds_table(table);
  text += "\n| key | value | default | meaning |\n| --- | --- | --- | --- |\n";
  for (const CaseKey& key : table.keys) {
    if (!key.is_table()) text += key_rows(table, key, "");
  }
  return text;
}

std::string inner_sections(const CaseKey& table, const std::string& path) {
  std::string text;
  for (const CaseKey& key : table.keys) {
    if (!key.is_table()) continue;
    const std::string name = path + key.name;
    const std::string header =
        key.type == KeyType::tables ? fmt::format("[[{}]]", name) : fmt::format("[{}]", name);
    text += fmt::format("\n{} `{}`\n\n{}", path.empty() ? "##" : "###", header, key.help);
    if (key.traits.most_entries != SIZE_MAX)
      text += fmt::format(" A case may have up to {}.", key.traits.most_entries);
    text += "\n" + keys_table(key) + inner_sections(key, name + ".");
  }
  return text;
}

}  // namespace

std::string case_reference_markdown() {
  return std::string(reference_introduction) + "\n## Top level\n" + keys_table(case_keys()) +
         inner_sections(case_keys(), "");
}

}  // namespace barywave
