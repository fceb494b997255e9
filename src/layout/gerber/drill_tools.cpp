#include "layout/gerber/drill_tools.hpp"

#include <algorithm>

#include "core/errors.hpp"
#include "core/names.hpp"
#include "layout/gerber/fields.hpp"

namespace barywave::excellon {
namespace {

using gerber::contains;

bool says_unplated(std::string_view text) {
  std::string letters = lower_case(text);
  std::erase_if(letters, [](char c) { return c == '-' || c == '_' || c == ' '; });
  return contains(letters, "nonplated") || contains(letters, "unplated");
}

bool is_name_of_unplated(const std::string& file_name) {
  const std::string name = lower_case(file_name);
  // The letters must stand apart: "main-pth" and "mainPTH" are plated.
  const std::size_t start = name.find("npth");
  const bool has_npth = start != std::string::npos && (start == 0 || name[start - 1] < 'a');
  return has_npth || contains(file_name, "NPTH") || contains(name, "-np.") || says_unplated(name);
}

}  // namespace

ToolTable::ToolTable(const std::string& file_name) : plated_(!is_name_of_unplated(file_name)) {}

void ToolTable::read_comment(std::string_view comment) {
  const std::string text = lower_case(trimmed(comment));
  if (const auto attribute = gerber::attribute_in_comment(text)) return read_attribute(*attribute);
  if (contains(text, "holesize") && contains(text, "=")) return read_allegro_tool(text);
  // Altium writes "TYPE=PLATED", and Siemens "Contents: Thru / Drill / Plated".
  const bool is_contents = text.starts_with("contents:");
  if ((text.starts_with("type=") || is_contents) && contains(text, "plated")) plated_ = !says_unplated(text);
  if (is_contents && (contains(text, "blind") || contains(text, "buried"))) span_ = LayerSpan{};
  // Allegro writes "FILE : board-1-4.drl for ... layers TOP and BOTTOM".
  if (text.starts_with("file ") && contains(text, " layers ") && !contains(text, " layers top and bot"))
    span_ = LayerSpan{};
}

void ToolTable::read_attribute(std::string_view attribute) {
  std::vector<std::string_view> fields = gerber::split(attribute, ',');
  fields.resize(5);
  if (fields[0] != "tf.filefunction" && fields[0] != "ta.aperfunction") return;
  if (fields[1] == "plated" || fields[1] == "nonplated") plated_ = fields[1] == "plated";
  if (fields[0] == "tf.filefunction" && (fields[4] == "blind" || fields[4] == "buried")) {
    const int one = gerber::code_number(fields[2]);
    const int other = gerber::code_number(fields[3]);
    span_ = LayerSpan{std::min(one, other), std::max(one, other)};
  }
}

/// Such as "t01 holesize 1. = 8.000000 tolerance = +3.000000/-3.000000 plated mils quantity = 1873".
void ToolTable::read_allegro_tool(std::string_view comment) {
  std::vector<std::string_view> words = gerber::split(comment, ' ');
  std::erase(words, "");
  const bool is_numbered = words.front().starts_with('t');
  const std::size_t first = is_numbered ? 1 : 0;
  if (words.size() < first + 4 || words[first] != "holesize" || words[first + 2] != "=") return;
  double unit = gerber::inch;
  if (contains(comment, " mils")) unit = gerber::inch / 1000;
  if (contains(comment, " mm")) unit = gerber::millimetre;
  if (contains(comment, " microns")) unit = gerber::millimetre / 1000;
  is_sequential_ = !is_numbered;
  plated_ = !says_unplated(comment);
  const int number = gerber::code_number(is_numbered ? words[0].substr(1) : words[1]);
  define(number, unit * gerber::decimal(words[first + 3]));
}

void ToolTable::define(int number, double diameter) {
  // A larger tool, such as one of 32 "inches", comes from a wrong unit.
  constexpr double largest_diameter = 0.1;
  if (diameter < 0 || diameter > largest_diameter)
    bad_input("the tool T{} has a diameter of {:.6g} mm. Check the file's unit.", number, 1e3 * diameter);
  // A tool keeps its plating if it is defined again, as in the header of Allegro's enhanced format.
  tools_.try_emplace(number, Tool{diameter, plated_}).first->second.diameter = diameter;
}

const Tool& ToolTable::tool(int number) const {
  const auto found = tools_.find(number);
  if (found == tools_.end() || found->second.diameter == 0)
    bad_input("the tool T{} has no diameter. Export the drill file with the tool sizes in its header.",
              number);
  return found->second;
}

}  // namespace barywave::excellon
