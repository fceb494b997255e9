#include "layout/kicad/stroke_font.hpp"

#include <string_view>

namespace barywave::kicad {
namespace {

/// One line for each character from the space onwards. After a heading, a line has pairs of letters that
/// count from "R": first the glyph's left and right limits, and then x and y of each point, with y downwards.
constexpr std::string_view hershey_font =
#include "hershey_font.inc"
    ;
constexpr std::size_t heading_length = 8;
constexpr std::string_view pen_up = " R";
constexpr double units_in_height = 21;
/// KiCad puts its baseline one unit below the foot of the letters.
constexpr int baseline = 'R' + 10;

Glyph parse_glyph(std::string_view pairs) {
  const int left = static_cast<unsigned char>(pairs.at(0));
  Glyph glyph{{{}}, (pairs.at(1) - left) / units_in_height};
  for (std::size_t k = 2; k + 1 < pairs.size(); k += 2) {
    if (pairs.substr(k, 2) == pen_up) {
      glyph.strokes.emplace_back();
    } else {
      glyph.strokes.back().emplace_back((pairs[k] - left) / units_in_height,
                                        (baseline - pairs[k + 1]) / units_in_height);
    }
  }
  return glyph;
}

std::vector<Glyph> parse_font() {
  std::vector<Glyph> glyphs;
  std::size_t start = 0;
  for (std::size_t end = hershey_font.find('\n'); end != std::string_view::npos;
       end = hershey_font.find('\n', start)) {
    glyphs.push_back(parse_glyph(hershey_font.substr(start, end - start).substr(heading_length)));
    start = end + 1;
  }
  return glyphs;
}

}  // namespace

const Glyph& glyph_of(char character) {
  static const std::vector<Glyph> glyphs = parse_font();
  const bool is_printable = character >= ' ' && character <= '~';
  return glyphs.at((is_printable ? character : '?') - ' ');
}

}  // namespace barywave::kicad
