// Writes the manual's reference page of result keys.
#include <fmt/format.h>

#include "io/results/result_keys.hpp"

namespace barywave {
namespace {

constexpr std::string_view result_reference_introduction =
    "# Result keys\n\n"
    "<!-- `./dev docs` writes this page from src/io/results/result_keys.cpp. Do not edit it here. -->\n\n"
    "Every key of `summary.json`. [Results](results.md) describes the other files. A key that does not apply "
    "to a run is absent,\n"
    "and a number that is not finite is null.\n\n"
    "`NAME` stands for the name of a port or probe, and `[]` for each entry of a list. `KEY` stands for the "
    "key of any *scalar result*.\n"
    "These are the values that `[[references]]`, `converge`, `crosscheck` and `sweep` compare. In a case or "
    "on the command line, an entry\n"
    "of a list is named by its index from zero, as in `resonances.0.frequency`. A list under `KEY` has null "
    "for an entry that it skips.\n";

std::string_view result_type_text(ResultType type) {
  switch (type) {
    case ResultType::boolean:
      return "true or false";
    case ResultType::integer:
      return "whole number";
    case ResultType::number:
      return "number";
    case ResultType::scalar_result:
      return "scalar result";
    case ResultType::text:
      return "text";
    case ResultType::numbers:
      return "list of numbers";
    case ResultType::texts:
      return "list of texts";
  }
  return "";
}

}  // namespace

std::string result_reference_markdown() {
  std::string page(result_reference_introduction);
  for (const ResultKeyGroup& group : result_key_groups()) {
    page += fmt::format("\n## {}\n\n{}\n", group.title, group.introduction);
    page += "\n| key | value | unit | meaning |\n| --- | --- | --- | --- |\n";
    for (const ResultKey& key : group.keys)
      page += fmt::format("| `{}` | {} | {} | {} |\n", key.pattern, result_type_text(key.type), key.unit,
                          key.help);
  }
  return page;
}

}  // namespace barywave
