#include "model/key_location.hpp"

#include <fmt/format.h>

namespace barywave {
namespace {

template <class Entry>
void collect_names(const std::string& array, const std::vector<Entry>& entries,
                   std::map<std::string, std::string>& names) {
  for (std::size_t i = 0; i < entries.size(); ++i) names[entry_key(array, i)] = entries[i].name;
}

/// The entry for a dotted key, or else for the nearest table that holds it.
template <class Value>
const std::pair<const std::string, Value>* find_enclosing(const std::map<std::string, Value>& map,
                                                          std::string key) {
  while (!map.contains(key) && key.find('.') != std::string::npos) key.erase(key.rfind('.'));
  return map.contains(key) ? &*map.find(key) : nullptr;
}

}  // namespace

KeyLocator::KeyLocator(const Case& description)
    : file_(description.file.string()), lines_(description.source_lines) {
  collect_names("ports", description.ports, names_);
  collect_names("probes", description.probes, names_);
  collect_names("shapes", description.shapes, names_);
}

std::string KeyLocator::operator()(const std::string& key) const {
  std::string text = file_;
  if (const auto* line = find_enclosing(lines_, key)) text += fmt::format(":{}", line->second);
  if (!text.empty()) text += ": ";
  if (const auto* name = find_enclosing(names_, key)) text += entry_label(name->first, name->second);
  return text + key;
}

std::string key_location(const Case& description, const std::string& key) {
  return KeyLocator(description)(key);
}

std::string entry_key(const std::string& array, std::size_t index) {
  return fmt::format("{}.{}", array, index);
}

std::string entry_label(const std::string& entry, const std::string& name) {
  for (const std::string_view kind : {"port", "probe", "shape"}) {
    if (entry.starts_with(fmt::format("{}s.", kind)) && !name.empty())
      return fmt::format("{} '{}', ", kind, name);
  }
  return "";
}

}  // namespace barywave
