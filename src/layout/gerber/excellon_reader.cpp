#include "layout/gerber/excellon_reader.hpp"

#include "core/errors.hpp"
#include "layout/gerber/drill_format.hpp"
#include "layout/gerber/drill_program.hpp"
#include "layout/polygons/booleans.hpp"
#include "layout/polygons/figures.hpp"

namespace barywave {

bool is_excellon(std::string_view text) {
  // The first telling command decides. Gerber ends its commands with "*", and Excellon does not.
  constexpr int most_commands = 100;
  for (int commands = 0; commands < most_commands && !text.empty();) {
    const std::string_view line = excellon::take_line(text);
    if (line.empty() || line.starts_with(';')) continue;
    ++commands;
    if (gerber::contains(line, "*")) return false;
    if (line.starts_with("M48") || line.starts_with("INCH") || line.starts_with("METRIC")) return true;
    if (line.starts_with('T') && gerber::fields_of(line)) return true;
    if (line == "G90" || line == "M71" || line == "M72") return true;
  }
  return false;
}

Layout parse_drill_file(std::string_view text, const std::string& origin) {
  const excellon::StatedFormat stated = excellon::stated_format(text, origin);
  const std::optional<gerber::DigitFormat> certain = stated.if_certain();
  const gerber::DigitFormat format = certain.value_or(stated.candidates().front());
  Layout layout;
  layout.holes = excellon::run_drill_program(text, origin, stated.unit, format).holes;
  if (!certain)
    layout.warnings.push_back(
        fmt::format("{} does not state its number format in full. It was read with {}. Check the size of the "
                    "pattern of holes, and give these keys in the case's entry in `drills`.",
                    origin, excellon::keys_of(format)));
  Polygons shapes;
  for (const Hole& hole : layout.holes) shapes.push_back(capsule(hole.from, hole.to, hole.diameter));
  layout.layers.push_back({"drill", united(std::move(shapes))});
  return layout;
}

}  // namespace barywave
