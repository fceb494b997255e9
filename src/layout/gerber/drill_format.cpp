#include "layout/gerber/drill_format.hpp"

#include <algorithm>

#include "core/errors.hpp"
#include "core/names.hpp"
#include "core/text.hpp"

namespace barywave::excellon {
namespace {

using gerber::contains;
using gerber::DigitFormat;
using gerber::is_digit;

void set_first_unit(StatedFormat& format, double unit) { format.unit = format.unit.value_or(unit); }

/// Such as "METRIC,TZ,000.000". LZ and TZ name the zeros that are kept.
void read_unit_line(std::string_view line, StatedFormat& format) {
  set_first_unit(format, line.starts_with("INCH") ? gerber::inch : gerber::millimetre);
  for (const std::string_view part : gerber::split(line, ',')) {
    if (part == "LZ") format.omitted = OmittedZeros::trailing;
    if (part == "TZ") format.omitted = OmittedZeros::leading;
    const std::size_t point = part.find('.');
    if (point != std::string_view::npos && part.find_first_not_of("0.") == std::string_view::npos)
      format.set_digits(fmt::format("{}.{}", point, part.size() - point - 1));
  }
}

/// Altium writes "FILE_FORMAT=4:4", KiCad "FORMAT={3:3/ absolute / metric / suppress leading zeros}", and
/// Siemens "Format : 2.4 / Absolute / Inch / Trailing".
void read_format_comment(const std::string& comment, StatedFormat& format) {
  if (!comment.starts_with("format") && !comment.starts_with("file_format")) return;
  const std::size_t start = comment.find_first_not_of(" \t=:{", comment.find("format") + 6);
  if (start != std::string::npos) format.set_digits(comment.substr(start, 3));
  if (format.omitted) return;
  if (contains(comment, "suppress leading") || contains(comment, "/ leading"))
    format.omitted = OmittedZeros::leading;
  if (contains(comment, "suppress trailing") || contains(comment, "/ trailing"))
    format.omitted = OmittedZeros::trailing;
}

void count_digits(std::string_view line, StatedFormat& format) {
  const std::optional<std::vector<gerber::Field>> fields = gerber::fields_of(line);
  if (!fields) return;
  for (const auto& [letter, number] : *fields) {
    if (!contains("XYIJA", std::string_view(&letter, 1)) || contains(number, ".")) continue;
    if (number.find_first_of("123456789") == std::string_view::npos) continue;
    const auto digits = static_cast<int>(std::ranges::count_if(number, is_digit));
    format.fewest_digits = format.most_digits == 0 ? digits : std::min(format.fewest_digits, digits);
    format.most_digits = std::max(format.most_digits, digits);
    if (*std::ranges::find_if(number, is_digit) == '0') format.has_leading_zeros = true;
  }
}

void read_allegro_parameters(const std::filesystem::path& file, StatedFormat& format) {
  constexpr std::size_t most_bytes = 1 << 20;
  std::error_code error;
  if (!std::filesystem::is_regular_file(file, error)) return;
  const std::string text = read_text(file, most_bytes);
  std::string_view integers;
  std::string_view decimals;
  for (const std::string_view line : gerber::split(text, '\n')) {
    const std::string_view value = line.substr(line.find_last_of(" \t") + 1);
    if (line.starts_with("INTEGER-PLACES")) integers = value;
    if (line.starts_with("DECIMAL-PLACES")) decimals = value;
    if (line.starts_with("OUTPUT-UNITS"))
      set_first_unit(format, value == "METRIC" ? gerber::millimetre : gerber::inch);
    if (format.omitted || value != "YES") continue;
    if (line.starts_with("SUPPRESS-LEAD-ZEROES")) format.omitted = OmittedZeros::leading;
    if (line.starts_with("SUPPRESS-TRAIL-ZEROES")) format.omitted = OmittedZeros::trailing;
  }
  if (!format.integers) format.set_digits(fmt::format("{}.{}", integers, decimals));
}

}  // namespace

std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  return trimmed(line);
}

bool StatedFormat::set_digits(std::string_view text) {
  if (text.size() != 3 || !is_digit(text[0]) || !is_digit(text[2])) return false;
  if (text[1] != '.' && text[1] != ':') return false;
  integers = text[0] - '0';
  decimals = text[2] - '0';
  return true;
}

std::optional<DigitFormat> StatedFormat::if_certain() const {
  if (most_digits == 0) return DigitFormat{};
  if (!integers || !decimals) return std::nullopt;
  if (omitted) return DigitFormat{*integers, *decimals, *omitted};
  const bool omits_nothing = fewest_digits == most_digits && most_digits == *integers + *decimals;
  if (omits_nothing) return DigitFormat{*integers, *decimals};
  return std::nullopt;
}

std::vector<DigitFormat> StatedFormat::candidates() const {
  using Digits = std::vector<std::pair<int, int>>;
  Digits digits = {{2, 4}, {2, 5}, {2, 3}, {2, 6}, {3, 4}, {3, 5}, {1, 4}};
  if (unit == gerber::millimetre)
    digits = {{3, 3}, {3, 2}, {4, 2}, {4, 3}, {3, 4}, {4, 4}, {3, 5}, {4, 5}, {4, 6}};
  if (integers && decimals) digits = {{*integers, *decimals}};
  // Formats that can hold the longest number come first. If no zeros are omitted, they have just its length.
  const bool is_padded = has_leading_zeros && fewest_digits == most_digits;
  std::stable_partition(digits.begin(), digits.end(), [&](const std::pair<int, int>& pair) {
    const int length = pair.first + pair.second;
    return is_padded ? length == most_digits : length >= most_digits;
  });
  std::vector<OmittedZeros> zeros = {OmittedZeros::leading, OmittedZeros::trailing};
  if (has_leading_zeros && !is_padded) zeros = {OmittedZeros::trailing};
  if (omitted) zeros = {*omitted};
  std::vector<DigitFormat> formats;
  for (const auto& [before, after] : digits)
    for (const OmittedZeros kind : zeros) formats.push_back({before, after, kind});
  return formats;
}

StatedFormat stated_format(std::string_view text, const std::filesystem::path& file) {
  StatedFormat format;
  std::optional<double> allegro_unit;
  while (!text.empty()) {
    const std::string_view whole_line = take_line(text);
    const std::string_view line = trimmed(whole_line.substr(0, whole_line.find(';')));
    if (whole_line.starts_with(';')) {
      const std::string comment = lower_case(trimmed(whole_line.substr(1)));
      read_format_comment(comment, format);
      if (contains(comment, "holesize"))
        allegro_unit = contains(comment, " mm") ? gerber::millimetre : gerber::inch;
    } else if (line.starts_with("INCH") || line.starts_with("METRIC")) {
      read_unit_line(line, format);
    } else if (line == "M71" || line == "M72") {
      set_first_unit(format, line == "M71" ? gerber::millimetre : gerber::inch);
    } else {
      count_digits(line, format);
    }
  }
  if (allegro_unit) {
    read_allegro_parameters(file.parent_path() / "nc_param.txt", format);
    set_first_unit(format, *allegro_unit);
  }
  return format;
}

std::string keys_of(const DigitFormat& format) {
  return fmt::format("format = \"{}.{}\", omitted_zeros = \"{}\"", format.integers, format.decimals,
                     format.omitted == OmittedZeros::leading ? "leading" : "trailing");
}

}  // namespace barywave::excellon
