// The description of one key of a case file. The table of all keys is in case_keys.cpp. The reader, the
// writer, validation, the JSON Schema, the workbench's forms and the reference page all follow from it.
#pragma once

#include <functional>
#include <variant>

#include "barywave/model/case.hpp"
#include "core/units.hpp"

namespace barywave {

/// The version of the case format that this release reads and writes.
inline constexpr int case_version = 1;

enum class KeyType {
  boolean,
  integer,
  number,
  text,
  path,        ///< of a file, relative to the case file
  choice,      ///< one of some keywords
  names,       ///< one text, or a list of them
  triple,      ///< a point or a vector
  diagonal,    ///< of a tensor: one number, or three
  numbers,     ///< one number, or a list of them
  per_side,    ///< one whole number, or six
  points,      ///< a list of triples
  dimensions,  ///< a table of numbers under any names
  table,
  tables,           ///< an array of tables
  number_or_table,  ///< one number, or in its place a table of numbers with keys of its own
  plan_point,       ///< x and y
  plan_points,      ///< a list of those
};

/// The value of a key that is not a table, in SI units. Whole numbers are held as doubles, keywords and paths
/// as text, and triples as lists. `std::monostate` is an optional key that is absent.
using KeyValue =
    std::variant<std::monostate, bool, double, std::string, std::vector<std::string>, std::vector<double>,
                 std::vector<Triple>, std::map<std::string, double>, std::vector<PlanPoint>>;

/// The numbers that a key allows.
struct Range {
  double low = -infinity;
  double high = infinity;
  bool excludes_low = false;
};
inline constexpr Range positive{0, infinity, true};
inline constexpr Range not_negative{0, infinity};

/// One keyword of a choice. Where the key is a table's `type`, the choice is a kind of port, boundary, shape
/// or probe, and it names the keys that only some kinds have.
struct Choice {
  std::string word;
  std::string help;
  std::vector<std::string> required_keys{};
  std::vector<std::string> optional_keys{};
};

/// All that a row of the table says about a key, beside its name, its member and its help text.
struct KeyTraits {
  bool required = false;
  std::vector<std::string>
      unless{};  ///< other keys, in the presence of any of which this one is not required
  std::optional<Quantity> unit{};
  Range range{};
  std::size_t most_entries = SIZE_MAX;
  bool not_empty = false;  ///< a list needs an entry, and a vector must not be zero
  /// The default in words, where it is not simply the value that the member starts with.
  std::string default_text{};
  bool basic = false;  ///< the workbench shows it at once, though it is optional
};

/// A key of a struct of the case. The functions take a pointer to that struct; the builders in
/// case_key_builders.hpp make them from a typed member, so that no other code casts.
struct CaseKey {
  std::string name;
  KeyType type = KeyType::number;
  std::string help;
  KeyTraits traits;
  std::vector<Choice> choices{};

  std::function<KeyValue(const void*)> get{};
  std::function<void(void*, const KeyValue&)> set{};
  KeyValue initial{};  ///< in a struct that has just been made
  /// Where the default depends on the other keys.
  std::function<KeyValue(const void*)> derived_default{};

  // For a table, an array of tables, or the table form of a `number_or_table`.
  std::string title{};
  std::vector<CaseKey> keys{};
  std::function<std::vector<const void*>(const void*)>
      entries{};  ///< none for an optional table that is absent
  std::function<void*(void*)> add_entry{};
  bool optional_table = false;  ///< its presence has a meaning of its own

  /// Whether the key is always a table or an array of them, and so has no `get` or `set`.
  bool is_table() const { return type == KeyType::table || type == KeyType::tables; }
  /// Whether the key can hold keys of its own, and so has `entries` and `add_entry`.
  bool has_entries() const { return is_table() || type == KeyType::number_or_table; }
};

/// The whole case as one table, whose functions take a pointer to a `Case`.
const CaseKey& case_keys();

/// Null where the table has no such key.
const CaseKey* find_key(const CaseKey& table, const std::string& name);

/// A table's key `type`, if that is required and so decides the kind of each entry; otherwise null.
const CaseKey* kind_key(const CaseKey& table);

/// The kinds that a table's `type` chooses from; none for a table without a `type`.
const std::vector<Choice>& kinds_of(const CaseKey& table);

/// The kind of one of a table's entries; null for a table without a `type`.
const Choice* kind_of(const CaseKey& table, const void* entry);

/// Whether an entry of that kind, which may be null, can have the key, and whether it must.
bool applies_to(const CaseKey& table, const Choice* kind, const CaseKey& key);
bool is_required(const Choice* kind, const CaseKey& key);

/// Whether an entry leaves a key unused, because another one that can stand in for it is given.
bool is_superseded(const CaseKey& table, const CaseKey& key, const void* entry);

/// A range in words, such as "from 1 to 20"; empty for all numbers.
std::string range_text(const Range& range);

/// What is wrong with a value, as the end of a message; empty where nothing is.
std::string complaint_about(const CaseKey& key, const KeyValue& value);

/// Whether a number in a table of dimensions is a length. All but the permittivity are.
inline bool is_length_dimension(const std::string& name) { return name != "eps_r"; }

}  // namespace barywave
