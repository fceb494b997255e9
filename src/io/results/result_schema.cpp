// Writes the JSON Schema of summary.json from the table of result keys.
#include <nlohmann/json.hpp>

#include "io/results/result_keys.hpp"

namespace barywave {
namespace {

using ResultSchema = nlohmann::ordered_json;

/// The schema of the values that one part of a pattern names inside an object. It is created if absent.
/// `sparse_list` allows a list to have null in place of the entries that are not reported.
ResultSchema& member_schema(ResultSchema& object, std::string_view part, bool sparse_list) {
  if (!object.contains("type")) object["type"] = "object";
  if (part == "NAME") return object["additionalProperties"];
  object["additionalProperties"] = false;
  if (!part.ends_with("[]")) return object["properties"][std::string(part)];

  part.remove_suffix(2);
  ResultSchema& list = object["properties"][std::string(part)];
  if (list.is_null()) {
    list["type"] = "array";
    if (sparse_list) list["items"]["type"] = ResultSchema::array({"object", "null"});
  }
  return list["items"];
}

ResultSchema result_value_schema(const ResultKey& key, std::string_view unit) {
  const ResultSchema number_or_null = ResultSchema::array({"number", "null"});
  const std::string unit_text(unit.empty() ? "1" : unit);
  ResultSchema schema;
  schema["description"] = std::string(key.help);
  switch (key.type) {
    case ResultType::boolean:
      schema["type"] = "boolean";
      break;
    case ResultType::integer:
      schema["type"] = "integer";
      schema["x-unit"] = unit_text;
      break;
    case ResultType::number:
    case ResultType::scalar_result:
      schema["type"] = number_or_null;
      schema["x-unit"] = unit_text;
      break;
    case ResultType::text:
      schema["type"] = "string";
      break;
    case ResultType::numbers:
      schema["type"] = "array";
      schema["items"]["type"] = number_or_null;
      schema["x-unit"] = unit_text;
      break;
    case ResultType::texts:
      schema["type"] = "array";
      schema["items"]["type"] = "string";
      break;
  }
  return schema;
}

void insert_value_schema(ResultSchema& root, std::string_view pattern, bool sparse_lists,
                         ResultSchema value) {
  ResultSchema* node = &root;
  for (const std::string_view part : split_dotted_key(pattern))
    node = &member_schema(*node, part, sparse_lists);
  *node = std::move(value);
}

/// Adds one row of the table. A row with KEY is added once for each scalar result.
void add_result_key(ResultSchema& root, const ResultKey& key) {
  constexpr std::string_view placeholder = "KEY";
  const std::size_t position = key.pattern.find(placeholder);
  if (position == std::string_view::npos) {
    insert_value_schema(root, key.pattern, false, result_value_schema(key, key.unit));
    return;
  }
  for (const ResultKey& result : scalar_result_keys()) {
    std::string pattern(key.pattern);
    pattern.replace(position, placeholder.size(), result.pattern);
    const std::string_view unit = key.unit == unit_of_key ? result.unit : key.unit;
    insert_value_schema(root, pattern, true, result_value_schema(key, unit));
  }
}

}  // namespace

std::string result_schema_json() {
  ResultSchema schema;
  schema["$schema"] = "http://json-schema.org/draft-07/schema#";
  schema["description"] = "The file summary.json of a Barywave run, study or sweep.";
  schema["required"] = ResultSchema::array({"version", "program"});
  for (const ResultKeyGroup& group : result_key_groups()) {
    for (const ResultKey& key : group.keys) add_result_key(schema, key);
  }
  return schema.dump(2) + "\n";
}

}  // namespace barywave
