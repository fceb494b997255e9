// The description of every key of summary.json. The units in tables and plots, the JSON Schema and the
// manual's reference page all follow from the one table in result_keys.cpp.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace barywave {

enum class ResultType {
  boolean,
  integer,
  number,  ///< null in JSON where it is not finite
  /// A number that `figures_of` returns. Studies and known answers repeat such a key in the place of KEY.
  scalar_result,
  text,
  numbers,  ///< a list of numbers
  texts,    ///< a list of texts
};

/// The unit of a row whose pattern has KEY, where the value is in the unit of that scalar result.
inline constexpr std::string_view unit_of_key = "that of KEY";

/// One row of the table.
struct ResultKey {
  /// The dotted key. `NAME` stands for any name, `[]` for each entry of a list, and `KEY` for the pattern of
  /// any scalar result.
  std::string_view pattern;
  ResultType type = ResultType::number;
  std::string_view unit;  ///< empty for a pure number, and for a value that is not a number
  std::string_view help;
};

/// The rows on one subject, which form one section of the reference page.
struct ResultKeyGroup {
  std::string_view title;
  std::string_view introduction;
  std::vector<ResultKey> keys;
};

/// The whole table.
const std::vector<ResultKeyGroup>& result_key_groups();

/// The rows of type `ResultType::scalar_result`.
const std::vector<ResultKey>& scalar_result_keys();

/// The parts of a dotted key. They are views of `key`.
std::vector<std::string_view> split_dotted_key(std::string_view key);

/// The unit of a scalar result such as "ports.in.z0" or "resonances.0.frequency". It is empty for a pure
/// number, and for a key that is not that of a scalar result.
std::string result_unit(std::string_view key);

/// A JSON Schema (draft 7) of summary.json, for a run, a study or a sweep. It allows no key that the table
/// lacks. Each numeric key has the extra keyword `x-unit`, which is "1" for a pure number.
std::string result_schema_json();

/// The manual's page docs/result-keys.md.
std::string result_reference_markdown();

}  // namespace barywave
