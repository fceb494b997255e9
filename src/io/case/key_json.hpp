// The values of case keys as JSON, whose strings, numbers and lists are valid TOML too.
#pragma once

#include <nlohmann/json.hpp>

#include "model/case_key.hpp"

namespace barywave {

/// A value as a case file gives it: lengths are in a unit of so many metres. Null for an absent one.
nlohmann::ordered_json key_json(const CaseKey& key, const KeyValue& value, double metres);

/// The value that a key has when it is left out. Null where that is no plain value, or the key is required.
nlohmann::ordered_json default_json(const CaseKey& key);

}  // namespace barywave
