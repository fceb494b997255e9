// Finds out how the coordinates of an Excellon drill file are written. The file format leaves this open, so
// each program states it in its own way, and some do not state it at all.
#pragma once

#include <optional>
#include <string_view>

#include "layout/gerber/fields.hpp"

namespace barywave::excellon {

struct StatedFormat {
  std::optional<double> unit;  ///< in metres; the first that the file names
  std::optional<int> integers;
  std::optional<int> decimals;
  std::optional<OmittedZeros> omitted;
  /// Of the coordinates that are not zero and have no decimal point. Both are zero if there are none.
  int fewest_digits = 0;
  int most_digits = 0;
  bool has_leading_zeros = false;

  /// Takes the digits from a text such as "2.4". Returns false if it is not like that.
  bool set_digits(std::string_view text);
  /// Nothing if what is stated allows the coordinates to be read in different ways.
  std::optional<gerber::DigitFormat> if_certain() const;
  /// The formats that agree with what is stated, the most usual first. There is at least one.
  std::vector<gerber::DigitFormat> candidates() const;
};

/// What the drill file states. For Allegro's files, also what nc_param.txt in the same folder does.
StatedFormat stated_format(std::string_view text, const std::filesystem::path& file);

/// The format as the keys of a case.
std::string keys_of(const gerber::DigitFormat& format);

/// Removes the first line from `text`, and returns it without surrounding white space.
std::string_view take_line(std::string_view& text);

}  // namespace barywave::excellon
