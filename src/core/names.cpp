#include "core/names.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

namespace barywave {
namespace {

/// The number of insertions, deletions, replacements and swaps of adjacent characters that turn `a` into `b`
/// (the restricted Damerau-Levenshtein distance). cost[i][j] is that of the first i and j characters.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::vector<std::size_t>> cost(a.size() + 1, std::vector<std::size_t>(b.size() + 1));
  for (std::size_t i = 0; i <= a.size(); ++i) {
    for (std::size_t j = 0; j <= b.size(); ++j) {
      if (i == 0 || j == 0) {
        cost[i][j] = i + j;
        continue;
      }
      const std::size_t by_deletion = cost[i - 1][j] + 1;
      const std::size_t by_insertion = cost[i][j - 1] + 1;
      const std::size_t by_replacement = cost[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1);
      cost[i][j] = std::min({by_deletion, by_insertion, by_replacement});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        cost[i][j] = std::min(cost[i][j], cost[i - 2][j - 2] + 1);
      }
    }
  }
  return cost[a.size()][b.size()];
}

/// The edit distance, ignoring case. Only the start of a very long name is compared, which bounds the time.
std::size_t distance_between(std::string_view given, std::string_view known) {
  constexpr std::size_t longest_compared = 100;
  return edit_distance(lower_case(given.substr(0, longest_compared)), lower_case(known));
}

}  // namespace

std::string lower_case(std::string_view text) {
  std::string result(text);
  for (char& c : result) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  return result;
}

std::string_view trimmed(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t\r\n");
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(" \t\r\n") - first + 1);
}

std::string nearest_name(std::string_view given, const std::vector<std::string>& known) {
  const auto distance = [&](const std::string& name) { return distance_between(given, name); };
  return *std::ranges::min_element(known, {}, distance);
}

std::string suggestion(std::string_view given, const std::vector<std::string>& known) {
  if (known.empty()) return "There are none to choose from.";
  const std::string nearest = nearest_name(given, known);
  const std::string all = fmt::format("Choose from: {}.", fmt::join(known, ", "));
  // A name is similar enough if at most two thirds of its characters must change.
  const bool near = 3 * distance_between(given, nearest) <= 2 * std::max(given.size(), nearest.size());
  return near ? fmt::format("Did you mean '{}'? {}", nearest, all) : all;
}

std::string one_line(std::string_view text) {
  std::string result(text);
  const auto is_control_character = [](unsigned char c) { return c < 0x20 || c == 0x7f; };
  std::ranges::replace_if(result, is_control_character, ' ');
  return result;
}

}  // namespace barywave
