// Splits the commands of Gerber and drill files into their fields, and converts the numbers in them.
// Errors are InputErrors without a place, which the readers add.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "barywave/model/case.hpp"

namespace barywave::gerber {

inline constexpr double inch = 25.4e-3;
inline constexpr double millimetre = 1e-3;

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }
inline bool contains(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

/// A file's own words for a message: in quotes, on one line and shortened.
std::string excerpt(std::string_view text);

/// The parts between the separators, without surrounding white space. There is always at least one.
std::vector<std::string_view> split(std::string_view text, char separator);

/// Nothing unless the whole text is a number of at most 1e15 in size.
std::optional<double> decimal_if_valid(std::string_view text);
double decimal(std::string_view text);

/// `what` names the value in the error that is thrown if it is not a whole number in the range.
int whole_number(double value, int least, int most, std::string_view what);
/// The number of a command, an aperture or a tool.
int code_number(std::string_view text);

/// How to read a coordinate that has no decimal point.
struct DigitFormat {
  int integers = 0;
  int decimals = 0;
  OmittedZeros omitted = OmittedZeros::leading;
};

/// The value in the file's unit.
double coordinate(std::string_view text, const DigitFormat& format);

/// A capital letter and the number after it, such as X-1250.
struct Field {
  char letter;
  std::string_view number;
};

/// Nothing if the command is not a sequence of such fields.
std::optional<std::vector<Field>> fields_of(std::string_view command);

/// If a comment holds an X2 attribute, as in "#@! TF.FilePolarity,Positive", the text from its "T" on.
std::optional<std::string_view> attribute_in_comment(std::string_view comment);

}  // namespace barywave::gerber
