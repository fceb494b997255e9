// Makes the rows of the key table from the members of the case's structs. Only case_keys.cpp includes it.
#pragma once

#include <algorithm>
#include <type_traits>

#include "model/case_key.hpp"
#include "model/keywords.hpp"

namespace barywave::key_builders {

/// A row that belongs to the struct `Owner`. The type keeps it out of the table of any other struct.
template <class Owner>
struct Key {
  CaseKey row;
};

template <class Owner>
using Keys = std::vector<Key<Owner>>;

template <class T>
constexpr bool is_optional = false;
template <class T>
constexpr bool is_optional<std::optional<T>> = true;

template <class T>
constexpr KeyType type_of() {
  if constexpr (is_optional<T>)
    return type_of<typename T::value_type>();
  else if constexpr (std::is_same_v<T, bool>)
    return KeyType::boolean;
  else if constexpr (std::is_integral_v<T>)
    return KeyType::integer;
  else if constexpr (std::is_enum_v<T>)
    return KeyType::choice;
  else if constexpr (std::is_same_v<T, double>)
    return KeyType::number;
  else if constexpr (std::is_same_v<T, std::string>)
    return KeyType::text;
  else if constexpr (std::is_same_v<T, std::filesystem::path>)
    return KeyType::path;
  else if constexpr (std::is_same_v<T, Triple>)
    return KeyType::triple;
  else if constexpr (std::is_same_v<T, std::vector<std::string>>)
    return KeyType::names;
  else if constexpr (std::is_same_v<T, std::vector<double>>)
    return KeyType::numbers;
  else if constexpr (std::is_same_v<T, std::vector<Triple>>)
    return KeyType::points;
  else if constexpr (std::is_same_v<T, PlanPoint>)
    return KeyType::plan_point;
  else if constexpr (std::is_same_v<T, std::vector<PlanPoint>>)
    return KeyType::plan_points;
  else
    return KeyType::dimensions;
}

template <class T>
KeyValue to_value(const T& member) {
  if constexpr (is_optional<T>)
    return member ? to_value(*member) : KeyValue();
  else if constexpr (type_of<T>() == KeyType::integer)
    return static_cast<double>(member);
  else if constexpr (type_of<T>() == KeyType::choice)
    return keyword(member);
  else if constexpr (type_of<T>() == KeyType::path)
    return member.empty() ? KeyValue() : member.string();
  else if constexpr (type_of<T>() == KeyType::triple || type_of<T>() == KeyType::plan_point)
    return std::vector<double>(member.begin(), member.end());
  else
    return member;
}

template <class T>
void assign(T& member, const KeyValue& value) {
  if constexpr (is_optional<T>)
    assign(member.emplace(), value);
  else if constexpr (type_of<T>() == KeyType::integer)
    member = static_cast<T>(std::get<double>(value));
  else if constexpr (type_of<T>() == KeyType::choice)
    member = from_keyword<T>(std::get<std::string>(value));
  else if constexpr (type_of<T>() == KeyType::path)
    member = std::get<std::string>(value);
  else if constexpr (type_of<T>() == KeyType::triple || type_of<T>() == KeyType::plan_point)
    std::ranges::copy(std::get<std::vector<double>>(value), member.begin());
  else
    member = std::get<T>(value);
}

/// A key whose value is not simply one member.
template <class Owner>
Key<Owner> computed(std::string name, KeyType type, std::function<KeyValue(const Owner&)> get,
                    std::function<void(Owner&, const KeyValue&)> set, KeyTraits traits, std::string help) {
  CaseKey row{std::move(name), type, std::move(help), std::move(traits)};
  row.initial = get(Owner());
  row.get = [get](const void* owner) { return get(*static_cast<const Owner*>(owner)); };
  row.set = [set](void* owner, const KeyValue& value) { set(*static_cast<Owner*>(owner), value); };
  return {std::move(row)};
}

/// The member's C++ type gives the key's type, and its initial value the default.
template <class Owner, class T>
Key<Owner> key(const char* name, T Owner::*member, const KeyTraits& traits, const char* help) {
  CaseKey row{name, type_of<T>(), help, traits};
  static const Owner fresh{};
  row.initial = to_value(fresh.*member);
  row.get = [member](const void* owner) { return to_value(static_cast<const Owner*>(owner)->*member); };
  row.set = [member](void* owner, const KeyValue& value) {
    assign(static_cast<Owner*>(owner)->*member, value);
  };
  if constexpr (std::is_enum_v<T>) {
    row.choices = choices_of(T());
  } else if constexpr (type_of<T>() == KeyType::choice) {
    row.choices = choices_of(typename T::value_type());
  }
  return {std::move(row)};
}

/// A property of a material, which one number gives for all three axes.
template <class Owner>
Key<Owner> diagonal(const char* name, Triple Owner::*member, const KeyTraits& traits, const char* help) {
  Key<Owner> result = key(name, member, traits, help);
  result.row.type = KeyType::diagonal;
  return result;
}

/// The default is worked out from the keys that stand before this one in the table.
template <class Owner>
Key<Owner> with_default(KeyValue (*derive)(const Owner&), Key<Owner> result) {
  result.row.derived_default = [derive](const void* owner) {
    return derive(*static_cast<const Owner*>(owner));
  };
  return result;
}

struct TableText {
  const char* title;
  const char* help;
};

template <class Entry>
CaseKey table_row(const char* name, KeyType type, const TableText& text, const Keys<Entry>& keys) {
  CaseKey row{name, type, text.help, {}};
  row.title = text.title;
  for (const Key<Entry>& own : keys) row.keys.push_back(own.row);
  return row;
}

/// `[name]`. With `is_present`, a table that is absent means something else than an empty one.
template <class Owner, class Entry>
Key<Owner> table(const char* name, Entry Owner::*member, const Keys<Entry>& keys, const TableText& text,
                 bool (*is_present)(const Entry&) = nullptr) {
  CaseKey row = table_row(name, KeyType::table, text, keys);
  row.optional_table = is_present != nullptr;
  row.add_entry = [member](void* owner) -> void* { return &(static_cast<Owner*>(owner)->*member); };
  row.entries = [member, is_present](const void* owner) -> std::vector<const void*> {
    const Entry& entry = static_cast<const Owner*>(owner)->*member;
    if (is_present != nullptr && !is_present(entry)) return {};
    return {&entry};
  };
  return {std::move(row)};
}

/// `[name]` without keys, whose presence switches something on.
template <class Owner>
Key<Owner> switch_table(const char* name, bool Owner::*member, const TableText& text) {
  Key<Owner> result = table<Owner, bool>(name, member, {}, text, [](const bool& on) { return on; });
  result.row.add_entry = [member](void* owner) -> void* {
    static_cast<Owner*>(owner)->*member = true;
    return owner;
  };
  return result;
}

/// A key that is either one number or a table of numbers. Each form has its own member, and `traits` apply to
/// the number.
template <class Owner, class Entry>
Key<Owner> number_or_table(const char* name, std::optional<double> Owner::*number,
                           std::optional<Entry> Owner::*member, const Keys<Entry>& keys,
                           const KeyTraits& traits, const char* help) {
  CaseKey row = key(name, number, traits, help).row;
  row.type = KeyType::number_or_table;
  for (const Key<Entry>& own : keys) row.keys.push_back(own.row);
  row.add_entry = [member](void* owner) -> void* { return &(static_cast<Owner*>(owner)->*member).emplace(); };
  row.entries = [member](const void* owner) -> std::vector<const void*> {
    const std::optional<Entry>& entry = static_cast<const Owner*>(owner)->*member;
    if (!entry) return {};
    return {&*entry};
  };
  return {std::move(row)};
}

/// `[[name]]`.
template <class Owner, class Entry>
Key<Owner> tables(const char* name, std::vector<Entry> Owner::*member, const Keys<Entry>& keys,
                  const TableText& text, std::size_t most_entries = SIZE_MAX) {
  CaseKey row = table_row(name, KeyType::tables, text, keys);
  row.traits.most_entries = most_entries;
  row.add_entry = [member](void* owner) -> void* {
    return &(static_cast<Owner*>(owner)->*member).emplace_back();
  };
  row.entries = [member](const void* owner) {
    std::vector<const void*> entries;
    for (const Entry& entry : static_cast<const Owner*>(owner)->*member) entries.push_back(&entry);
    return entries;
  };
  return {std::move(row)};
}

}  // namespace barywave::key_builders
