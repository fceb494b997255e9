#include "model/case_key.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace barywave {
namespace {

bool lists(const std::vector<std::string>& names, const std::string& name) {
  return std::ranges::count(names, name) > 0;
}

bool names_key(const Choice& kind, const std::string& name) {
  return lists(kind.required_keys, name) || lists(kind.optional_keys, name);
}

std::string complaint_about_number(const Range& range, double number) {
  if (!std::isfinite(number)) return "must be a finite number.";
  const bool above_low = range.excludes_low ? number > range.low : number >= range.low;
  if (above_low && number <= range.high) return "";
  return fmt::format("must be {}, not {:g}.", range_text(range), number);
}

std::string complaint_about_numbers(const CaseKey& key, const std::vector<double>& numbers) {
  const KeyTraits& traits = key.traits;
  if (traits.not_empty && numbers.empty()) return "give at least one.";
  if (traits.not_empty && key.type == KeyType::triple && numbers == std::vector<double>(3, 0))
    return "must not be zero. Give a direction, as [x, y, z].";
  if (numbers.size() > traits.most_entries) return fmt::format("give at most {}.", traits.most_entries);
  for (const double number : numbers) {
    std::string complaint = complaint_about_number(traits.range, number);
    if (!complaint.empty()) return complaint;
  }
  return "";
}

}  // namespace

const CaseKey* find_key(const CaseKey& table, const std::string& name) {
  const auto found = std::ranges::find(table.keys, name, &CaseKey::name);
  return found == table.keys.end() ? nullptr : &*found;
}

const CaseKey* kind_key(const CaseKey& table) {
  const CaseKey* type = find_key(table, "type");
  return type != nullptr && type->traits.required ? type : nullptr;
}

const std::vector<Choice>& kinds_of(const CaseKey& table) {
  static const std::vector<Choice> none;
  const CaseKey* type = kind_key(table);
  return type == nullptr ? none : type->choices;
}

const Choice* kind_of(const CaseKey& table, const void* entry) {
  const CaseKey* type = kind_key(table);
  if (type == nullptr) return nullptr;
  return &*std::ranges::find(type->choices, std::get<std::string>(type->get(entry)), &Choice::word);
}

bool applies_to(const CaseKey& table, const Choice* kind, const CaseKey& key) {
  if (kind != nullptr && names_key(*kind, key.name)) return true;
  return std::ranges::none_of(kinds_of(table),
                              [&](const Choice& other) { return names_key(other, key.name); });
}

bool is_required(const Choice* kind, const CaseKey& key) {
  return key.traits.required || (kind != nullptr && lists(kind->required_keys, key.name));
}

bool is_superseded(const CaseKey& table, const CaseKey& key, const void* entry) {
  const auto is_given = [&](const std::string& name) {
    const CaseKey* other = find_key(table, name);
    return other->get(entry) != other->initial;
  };
  return std::ranges::any_of(key.traits.unless, is_given) && key.get(entry) == key.initial;
}

std::string range_text(const Range& range) {
  if (range.high < infinity) return fmt::format("from {:g} to {:g}", range.low, range.high);
  if (range.low == 0) return range.excludes_low ? "above zero" : "zero or more";
  return range.low == -infinity ? "" : fmt::format("{:g} or more", range.low);
}

std::string complaint_about(const CaseKey& key, const KeyValue& value) {
  if (const auto* number = std::get_if<double>(&value))
    return complaint_about_number(key.traits.range, *number);
  if (const auto* numbers = std::get_if<std::vector<double>>(&value))
    return complaint_about_numbers(key, *numbers);
  const auto* names = std::get_if<std::vector<std::string>>(&value);
  if (names != nullptr && names->empty() && key.traits.not_empty) return "name at least one.";
  return "";
}

}  // namespace barywave
