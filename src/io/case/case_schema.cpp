#include "io/case/case_schema.hpp"

#include "io/case/key_json.hpp"
#include "model/keywords.hpp"

namespace barywave {
namespace {

using SchemaJson = nlohmann::ordered_json;

/// In the order of `KeyType`.
constexpr std::array key_type_names = {"boolean",         "integer",    "number",     "text",     "path",
                                       "choice",          "names",      "triple",     "diagonal", "numbers",
                                       "per_side",        "points",     "dimensions", "table",    "tables",
                                       "number_or_table", "plan_point", "plan_points"};

/// Any number may also be text: a quantity with its unit, or an expression.
SchemaJson number_schema(const CaseKey& key) {
  const Range& range = key.traits.range;
  SchemaJson schema = {{"type", {"number", "string"}}};
  if (range.low > -infinity) schema[range.excludes_low ? "exclusiveMinimum" : "minimum"] = range.low;
  if (range.high < infinity) schema["maximum"] = range.high;
  if (key.type == KeyType::integer || key.type == KeyType::per_side) schema["multipleOf"] = 1;
  return schema;
}

SchemaJson list_schema(const SchemaJson& item) { return {{"type", "array"}, {"items", item}}; }

SchemaJson list_schema(const SchemaJson& item, int length) {
  SchemaJson schema = list_schema(item);
  schema["minItems"] = length;
  schema["maxItems"] = length;
  return schema;
}

SchemaJson either(const SchemaJson& one, const SchemaJson& other) {
  return {{"anyOf", SchemaJson::array({one, other})}};
}

/// Requires a key, or one of those that can stand in for it.
SchemaJson requirement_of(const CaseKey& key) {
  SchemaJson choices = SchemaJson::array({{{"required", std::vector{key.name}}}});
  for (const std::string& name : key.traits.unless) choices.push_back({{"required", std::vector{name}}});
  return {{"anyOf", choices}};
}

/// What one kind of entry requires, and which keys it may have.
SchemaJson kind_rule(const CaseKey& table, const Choice& kind) {
  std::vector<std::string> allowed;
  for (const CaseKey& key : table.keys) {
    if (applies_to(table, &kind, key)) allowed.push_back(key.name);
  }
  SchemaJson rule;
  rule["if"]["properties"]["type"]["const"] = kind.word;
  rule["then"]["required"] = SchemaJson::array();
  for (const std::string& name : kind.required_keys) {
    const CaseKey& key = *find_key(table, name);
    if (key.traits.unless.empty()) {
      rule["then"]["required"].push_back(name);
    } else {
      rule["then"]["allOf"].push_back(requirement_of(key));
    }
  }
  rule["then"]["propertyNames"]["enum"] = allowed;
  return rule;
}

SchemaJson key_schema(const CaseKey& key);

SchemaJson table_schema(const CaseKey& table) {
  SchemaJson schema = {{"type", "object"}, {"additionalProperties", false}};
  schema["properties"] = SchemaJson::object();
  for (const CaseKey& key : table.keys) {
    schema["properties"][key.name] = key_schema(key);
    if (!key.traits.required) continue;
    if (key.traits.unless.empty()) {
      schema["required"].push_back(key.name);
      continue;
    }
    schema["allOf"].push_back(requirement_of(key));
  }
  for (const Choice& kind : kinds_of(table)) schema["allOf"].push_back(kind_rule(table, kind));
  return schema;
}

SchemaJson value_schema(const CaseKey& key) {
  const SchemaJson name = {{"type", {"string", "integer"}}};
  const SchemaJson number = number_schema(key);
  switch (key.type) {
    case KeyType::boolean:
      return {{"type", "boolean"}};
    case KeyType::integer:
    case KeyType::number:
      return number_schema(key);
    case KeyType::text:
    case KeyType::path:
      return SchemaJson(name);
    case KeyType::choice:
      return {{"enum", keywords(key.choices)}};
    case KeyType::names:
      return either(name, list_schema(name));
    case KeyType::triple:
      return list_schema(number, 3);
    case KeyType::diagonal:
      return either(number, list_schema(number, 3));
    case KeyType::numbers:
      return either(number, list_schema(number));
    case KeyType::per_side:
      return either(number, list_schema(number, 6));
    case KeyType::points:
      return list_schema(list_schema(number, 3));
    case KeyType::plan_point:
      return list_schema(number, 2);
    case KeyType::plan_points:
      return list_schema(list_schema(number, 2));
    case KeyType::dimensions:
      return {{"type", "object"}, {"additionalProperties", number}};
    case KeyType::table:
      return table_schema(key);
    case KeyType::tables:
      return list_schema(table_schema(key));
    case KeyType::number_or_table:
      return either(number, table_schema(key));
  }
  return {};
}

SchemaJson key_schema(const CaseKey& key) {
  SchemaJson schema = {{"description", key.help}};
  if (!key.title.empty()) schema["title"] = key.title;
  schema.update(value_schema(key));
  if (const SchemaJson value = default_json(key); !value.is_null()) schema["default"] = value;
  schema["x-type"] = key_type_names.at(static_cast<std::size_t>(key.type));
  if (key.traits.unit) schema["x-unit"] = unit_label(*key.traits.unit);
  if (!key.traits.default_text.empty()) schema["x-default"] = key.traits.default_text;
  if (key.traits.basic || key.traits.required) schema["x-basic"] = true;
  if (key.optional_table) schema["x-optional"] = true;
  return schema;
}

}  // namespace

std::string case_schema_json() {
  SchemaJson schema = {{"$schema", "http://json-schema.org/draft-07/schema#"}};
  schema.update(key_schema(case_keys()));
  return schema.dump(2) + "\n";
}

}  // namespace barywave
