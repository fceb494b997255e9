#include "layout/gerber/fields.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "core/errors.hpp"
#include "core/names.hpp"

namespace barywave::gerber {

std::string excerpt(std::string_view text) {
  constexpr std::size_t longest = 48;
  if (text.size() <= longest) return fmt::format("\"{}\"", one_line(text));
  std::size_t end = longest;
  // Do not cut within a UTF-8 character.
  while (end > 0 && (static_cast<unsigned char>(text[end]) & 0xC0U) == 0x80U) --end;
  return fmt::format("\"{}...\"", one_line(text.substr(0, end)));
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  while (true) {
    const std::size_t end = text.find(separator);
    parts.push_back(trimmed(text.substr(0, end)));
    if (end == std::string_view::npos) return parts;
    text.remove_prefix(end + 1);
  }
}

std::optional<double> decimal_if_valid(std::string_view text) {
  constexpr double largest = 1e15;
  if (text.starts_with('+')) text.remove_prefix(1);
  if (text.empty()) return std::nullopt;
  double value = 0;
  const char* const end = text.data() + text.size();
  const std::from_chars_result result = std::from_chars(text.data(), end, value);
  if (result.ec != std::errc() || result.ptr != end) return std::nullopt;
  if (!std::isfinite(value) || std::abs(value) > largest) return std::nullopt;
  return value;
}

double decimal(std::string_view text) {
  const std::optional<double> value = decimal_if_valid(text);
  if (!value) bad_input("{} is not a valid number.", excerpt(text));
  return *value;
}

int whole_number(double value, int least, int most, std::string_view what) {
  const bool is_valid = value >= least && value <= most && value == std::floor(value);
  if (!is_valid) bad_input("{} must be a whole number from {} to {}, not {}.", what, least, most, value);
  return static_cast<int>(value);
}

int code_number(std::string_view text) {
  return whole_number(decimal(text), 0, std::numeric_limits<int>::max(), "a code");
}

double coordinate(std::string_view text, const DigitFormat& format) {
  const double value = decimal(text);
  if (contains(text, ".")) return value;
  if (format.omitted == OmittedZeros::leading) return value / std::pow(10.0, format.decimals);
  const auto digits = static_cast<double>(std::ranges::count_if(text, is_digit));
  return value * std::pow(10.0, format.integers - digits);
}

std::optional<std::vector<Field>> fields_of(std::string_view command) {
  std::vector<Field> fields;
  while (!command.empty()) {
    if (command.front() < 'A' || command.front() > 'Z') return std::nullopt;
    const std::size_t end = std::min(command.find_first_not_of("0123456789+-. ", 1), command.size());
    const std::string_view number = trimmed(command.substr(1, end - 1));
    if (number.empty()) return std::nullopt;
    fields.push_back({command.front(), number});
    command.remove_prefix(end);
  }
  return fields;
}

std::optional<std::string_view> attribute_in_comment(std::string_view comment) {
  constexpr std::string_view mark = "#@!";
  comment = trimmed(comment);
  if (!comment.starts_with(mark)) return std::nullopt;
  comment = trimmed(comment.substr(mark.size()));
  if (comment.starts_with('%')) comment.remove_prefix(1);  // as Eagle writes it
  return comment;
}

}  // namespace barywave::gerber
