#include "layout/kicad/lettering.hpp"

#include <algorithm>

#include "layout/kicad/graphics.hpp"
#include "layout/kicad/stroke_font.hpp"
#include "layout/polygons/booleans.hpp"
#include "layout/polygons/figures.hpp"

namespace barywave::kicad {
namespace {

// KiCad's proportions, relative to the size of the letters.
constexpr double line_pitch = 1.61;
constexpr double italic_slant = 1.0 / 8;
constexpr double normal_pen = 1.0 / 8;
constexpr double bold_pen = 1.0 / 5;
constexpr double widest_pen = 1.0 / 4;
constexpr double knockout_margin = 1.0 / 9;

struct TextStyle {
  Vec2 size;
  double pen = 0;
  double slant = 0;
  Node justification{};
};

TextStyle style_of(const Node& effects) {
  const Node& font = effects.child("font");
  const Node& size = font.child("size");
  const double height = size.length(0);
  TextStyle style{{size.length(1), height}, font.length_or("thickness", 0)};
  if (style.pen == 0) style.pen = style.size.x() * (font.flag("bold") ? bold_pen : normal_pen);
  style.pen = std::min(style.pen, widest_pen * style.size.minCoeff());
  if (font.flag("italic")) style.slant = italic_slant;
  if (const Node* justify = effects.find("justify")) style.justification = *justify;
  return style;
}

void substitute(const Node& item, std::string& text, std::string_view variable, const std::string& value) {
  for (std::size_t at = text.find(variable); at != std::string::npos;
       at = text.find(variable, at + value.size())) {
    if (text.size() > longest_text) break;
    text.replace(at, variable.size(), value);
  }
  if (text.size() > longest_text) refuse(item, "this text has more than {} characters.", longest_text);
}

/// The lines of the text, with one byte for each character.
std::vector<std::string> lines_of(const Node& item, const Footprint& footprint) {
  std::string text = item.text(item.name == "gr_text" ? 0 : 1);
  substitute(item, text, "${REFERENCE}", footprint.reference);
  substitute(item, text, "${VALUE}", footprint.value);
  if (text == "%R") substitute(item, text, "%R", footprint.reference);
  if (text == "%V") substitute(item, text, "%V", footprint.value);
  substitute(item, text, "\t", "    ");
  if (text.ends_with('\n')) text.pop_back();
  std::vector<std::string> lines(1);
  for (const char c : text) {
    const bool continues_character = (c & 0xC0) == 0x80;
    if (c == '\n') {
      lines.emplace_back();
    } else if (!continues_character) {
      lines.back() += c;
    }
  }
  return lines;
}

double start_of_line(const std::string& line, const TextStyle& style) {
  double width = 0;
  for (const char c : line) width += glyph_of(c).advance * style.size.x();
  if (style.justification.has_word("left")) return style.pen / 2;
  if (style.justification.has_word("right")) return -width - style.pen / 2;
  return -width / 2;
}

double first_baseline(std::size_t line_count, const TextStyle& style) {
  const double height = style.size.y();
  const double first_to_last = static_cast<double>(line_count - 1) * line_pitch * height;
  if (style.justification.has_word("top")) return -height;
  if (style.justification.has_word("bottom")) return first_to_last;
  return (first_to_last - height) / 2;
}

Polygons stroked_glyph(const Glyph& glyph, const TextStyle& style) {
  const auto scaled = [&](const Vec2& point) {
    return Vec2(point.x() * style.size.x() + style.slant * point.y() * style.size.y(),
                point.y() * style.size.y());
  };
  Polygons strokes;
  for (const std::vector<Vec2>& stroke : glyph.strokes)
    for (std::size_t k = 1; k < stroke.size(); ++k)
      strokes.push_back(capsule(scaled(stroke[k - 1]), scaled(stroke[k]), style.pen));
  return united(std::move(strokes));
}

/// The letters about the text's anchor, neither rotated nor mirrored.
Polygons stroked_letters(const std::vector<std::string>& lines, const TextStyle& style) {
  std::map<char, Polygons> shapes;
  Polygons letters;
  Vec2 cursor(0, first_baseline(lines.size(), style));
  for (const std::string& line : lines) {
    cursor.x() = start_of_line(line, style);
    for (const char c : line) {
      if (!shapes.contains(c)) shapes[c] = stroked_glyph(glyph_of(c), style);
      std::ranges::move(placed(shapes[c], Eigen::Affine2d(Eigen::Translation2d(cursor))),
                        std::back_inserter(letters));
      cursor.x() += glyph_of(c).advance * style.size.x();
    }
    cursor.y() -= line_pitch * style.size.y();
  }
  return letters;
}

/// KiCad stores the letters of an outline font in the board's coordinates, each as an outline and its holes.
Polygons cached_letters(const Node& cache) {
  Polygons letters;
  for (const Node& polygon : cache.children) {
    Polygons letter;
    for (const Node& points : polygon.children) {
      const Polygons area = filled(points_along(closed_path(points)));
      letter = &points == &polygon.children.front() ? area : difference(letter, area);
    }
    std::ranges::move(letter, std::back_inserter(letters));
  }
  return letters;
}

/// A text's position is relative to its footprint, but its angle already includes that of the footprint.
Eigen::Affine2d placement_of(const Node& item, const Footprint& footprint, const TextStyle& style) {
  const Node& at = item.child("at");
  double angle = std::remainder(at.angle(2), 2 * pi);
  const bool stays_upright = item.name != "gr_text" && !at.has_word("unlocked") && !item.flag("unlocked");
  constexpr double rounding = 1e-9;
  if (stays_upright && (angle > pi / 2 + rounding || angle < -pi / 2 + rounding)) angle += pi;
  const double direction = style.justification.has_word("mirror") ? -1 : 1;
  return Eigen::Translation2d(footprint.placement * at.point()) * Eigen::Rotation2Dd(angle) *
         Eigen::Scaling(direction, 1.0);
}

/// A rectangle around the letters, from which they are cut out.
Polygons knocked_out(const Polygons& letters, const Eigen::Affine2d& placement, const TextStyle& style) {
  if (letters.empty()) return {};
  const Box2 box = bounds_of(placed(letters, placement.inverse()));
  const Vec2 margin = Vec2::Constant(std::max(style.pen / 2, knockout_margin * style.size.y()));
  return difference(placed({rectangle({box.min() - margin, box.max() + margin})}, placement), letters);
}

bool is_hidden(const Node& item) {
  // In old files the text itself may be the bare word "hide", which comes before all lists.
  const bool has_hide_word = !item.children.empty() &&
                             std::ssize(item.atoms) > item.children.front().atoms_before &&
                             item.atoms.back() == "hide";
  const bool has_hide_list = item.find("hide") != nullptr && item.flag("hide");
  return has_hide_word || has_hide_list || item.child("effects").flag("hide");
}

}  // namespace

void read_lettering(const Node& item, const Footprint& footprint, Board& board) {
  const std::vector<std::string> layers = board.layers_of(item);
  if (layers.empty() || is_hidden(item)) return;
  const std::string& layer = layers.front();
  if (layer == edge_cuts) {
    board.report_unsupported(item, "a text", "Move it to another layer.");
    return;
  }
  const Node& effects = item.child("effects");
  const TextStyle style = style_of(effects);
  const Eigen::Affine2d placement = placement_of(item, footprint, style);
  Polygons letters;
  if (const Node* cache = item.find("render_cache")) {
    letters = cached_letters(*cache);
  } else {
    letters = placed(stroked_letters(lines_of(item, footprint), style), placement);
    if (letters.empty()) return;
    board.note(fmt::format(
        "The letters of text on {} are approximate: they are drawn in the Hershey simplex font.", layer));
  }
  const Node* layer_entry = item.find("layer");
  if (layer_entry != nullptr && layer_entry->has_word("knockout"))
    letters = knocked_out(letters, placement, style);
  board.draw(item, layer, "", letters);
}

}  // namespace barywave::kicad
