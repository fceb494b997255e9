#include "io/case/key_json.hpp"

#include <fmt/format.h>

namespace barywave {

nlohmann::ordered_json key_json(const CaseKey& key, const KeyValue& value, double metres) {
  using Json = nlohmann::ordered_json;
  const auto number = [&](double x) -> Json {
    if (key.type == KeyType::integer || key.type == KeyType::per_side) return static_cast<std::int64_t>(x);
    if (key.traits.unit != Quantity::length) return x;
    return std::stod(fmt::format("{:.15g}", x / metres));  // The conversion disturbs the 16th digit.
  };
  const auto list = [&](const auto& numbers) {
    Json items = Json::array();
    for (const double x : numbers) items.push_back(number(x));
    return items;
  };
  if (const auto* flag = std::get_if<bool>(&value)) return *flag;
  if (const auto* x = std::get_if<double>(&value)) return number(*x);
  if (const auto* text = std::get_if<std::string>(&value)) return *text;
  if (const auto* names = std::get_if<std::vector<std::string>>(&value)) return *names;
  if (const auto* numbers = std::get_if<std::vector<double>>(&value)) return list(*numbers);
  const auto lists = [&](const auto& points) {
    Json items = Json::array();
    for (const auto& point : points) items.push_back(list(point));
    return items;
  };
  if (const auto* points = std::get_if<std::vector<Triple>>(&value)) return lists(*points);
  if (const auto* points = std::get_if<std::vector<PlanPoint>>(&value)) return lists(*points);
  if (const auto* dimensions = std::get_if<std::map<std::string, double>>(&value)) {
    Json items = Json::object();
    for (const auto& [name, x] : *dimensions) items[name] = is_length_dimension(name) ? number(x) : Json(x);
    return items;
  }
  return nullptr;
}

nlohmann::ordered_json default_json(const CaseKey& key) {
  if (key.traits.required || key.derived_default) return nullptr;
  nlohmann::ordered_json value = key_json(key, key.initial, 1);
  const bool is_empty_text = value.is_string() && value.get_ref<const std::string&>().empty();
  if (value.empty() || is_empty_text) return nullptr;
  return key.type == KeyType::diagonal ? value[0] : value;
}

}  // namespace barywave
