// Writes a case as TOML, with every default spelled out, in the order of the table of keys.
#include <fmt/format.h>

#include "barywave/io/case_file.hpp"
#include "io/case/key_json.hpp"

namespace barywave {
namespace {

std::string toml_literal(const nlohmann::ordered_json& value) {
  if (!value.is_object()) return value.dump(-1, ' ', false, nlohmann::ordered_json::error_handler_t::replace);
  std::vector<std::string> entries;
  for (const auto& entry : value.items())
    entries.push_back(fmt::format("{} = {}", toml_literal(entry.key()), toml_literal(entry.value())));
  return fmt::format("{{{}}}", fmt::join(entries, ", "));
}

class CaseWriter {
 public:
  explicit CaseWriter(const Case& description)
      : metres_(metres_per(description.units)), folder_(description.file.parent_path()) {}

  /// TOML wants a table's own values before its inner tables. `path` ends in a dot, or is empty.
  void write_table(const CaseKey& table, const void* entry, const std::string& path) {
    const Choice* kind = kind_of(table, entry);
    for (const CaseKey& key : table.keys) {
      if (!key.is_table() && applies_to(table, kind, key) && !is_superseded(table, key, entry))
        write_value(key, entry);
    }
    for (const CaseKey& key : table.keys) {
      if (!key.is_table()) continue;
      for (const void* inner : key.entries(entry)) {
        const std::string name = path + key.name;
        text += key.type == KeyType::tables ? fmt::format("\n[[{}]]\n", name) : fmt::format("\n[{}]\n", name);
        write_table(key, inner, name + ".");
      }
    }
  }

  std::string text;

 private:
  /// The table form of a `number_or_table` becomes an object, which is written as an inline table.
  nlohmann::ordered_json value_of(const CaseKey& key, const void* entry) const {
    if (!key.has_entries() || key.entries(entry).empty()) return key_json(key, key.get(entry), metres_);
    const void* inner = key.entries(entry).front();
    nlohmann::ordered_json table = nlohmann::ordered_json::object();
    for (const CaseKey& own : key.keys) table[own.name] = key_json(own, own.get(inner), metres_);
    return table;
  }

  void write_value(const CaseKey& key, const void* entry) {
    nlohmann::ordered_json value = value_of(key, entry);
    if (value.is_null()) return;
    if (key.type == KeyType::path)
      value = std::filesystem::path(value.get<std::string>()).lexically_proximate(folder_).string();
    text += fmt::format("{} = {}\n", key.name, toml_literal(value));
  }

  double metres_;
  std::filesystem::path folder_;
};

}  // namespace

std::string to_toml(const Case& description) {
  CaseWriter writer(description);
  writer.write_table(case_keys(), &description, "");
  return writer.text;
}

}  // namespace barywave
