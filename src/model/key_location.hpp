// Tells the user where in a case file a key is, at the start of a message.
#pragma once

#include "barywave/model/case.hpp"

namespace barywave {

/// Locates keys in one case. Functions that report errors take this, or a location that it made, in place of
/// the whole case.
class KeyLocator {
 public:
  KeyLocator() = default;
  explicit KeyLocator(const Case& description);

  /// Such as "coax.toml:12: port 'in', ports.0.surface".
  std::string operator()(const std::string& key) const;

 private:
  std::string file_;
  std::map<std::string, int> lines_;
  std::map<std::string, std::string> names_;  ///< of ports, probes and shapes, by the keys of their entries
};

/// The same for a single key.
std::string key_location(const Case& description, const std::string& key);

/// The key of one entry of an array of tables, such as "ports.0".
std::string entry_key(const std::string& array, std::size_t index);

/// Such as "probe 'mid', " for the entry "probes.2" of that name. Only ports, probes and shapes have a label.
std::string entry_label(const std::string& entry, const std::string& name);

}  // namespace barywave
