#include "layout/gerber/gerber_reader.hpp"

#include <algorithm>

#include "core/errors.hpp"
#include "core/names.hpp"
#include "layout/gerber/area_index.hpp"
#include "layout/gerber/fields.hpp"
#include "layout/gerber/interpreter.hpp"
#include "layout/gerber/outline.hpp"

namespace barywave {
namespace gerber {
namespace {

/// The shapes of a negative file are where the material is absent. That is normal only for solder mask.
void check_polarity(const Attributes& attributes, const std::string& origin, Layout& layout) {
  const bool is_mask = attributes.function == "soldermask";
  if (attributes.polarity == "negative" && !is_mask)
    bad_input(
        "{}: the file states that it is negative, so its shapes are where the copper is absent. Negative "
        "layers "
        "are not supported. Export the layer with positive polarity.",
        origin);
  if (is_mask)
    layout.notes.push_back(fmt::format("{} is a solder mask: its shapes are the openings.", origin));
  if (is_mask && attributes.polarity == "positive")
    layout.warnings.push_back(
        fmt::format("{} states that its shapes are solder mask, but they are read as the openings, which is "
                    "what Eagle means by this. Check the picture of the layer.",
                    origin));
  const std::string extension = lower_case(std::filesystem::path(origin).extension().string());
  const bool is_altium_plane = extension.starts_with(".gp") && is_digit(extension[3]);
  if (is_altium_plane && attributes.polarity.empty())
    layout.warnings.push_back(fmt::format(
        "{} is named like an internal plane from Altium, which is drawn as a negative, but its shapes are "
        "read "
        "as copper. If they are the clearances, export the plane as a signal layer with a polygon pour.",
        origin));
}

void remove_erased_labels(Layout& layout) {
  if (layout.pads.empty() && layout.net_points.empty()) return;
  const AreaIndex copper(layout.layers.front().polygons);
  std::erase_if(layout.pads, [&](const Pad& pad) { return !copper.covers(pad.position); });
  std::erase_if(layout.net_points, [&](const NetPoint& point) { return !copper.covers(point.position); });
}

}  // namespace
}  // namespace gerber

Layout parse_gerber(std::string_view text, const std::string& origin, const std::string& layer) {
  gerber::Plot plot = gerber::interpret(text, origin, false);
  Layout layout;
  gerber::check_polarity(plot.attributes, origin, layout);
  const bool erases = !std::ranges::all_of(plot.image.levels, &gerber::Level::dark);
  layout.layers.push_back({layer, gerber::flattened(std::move(plot.image.levels))});
  layout.pads = std::move(plot.image.pads);
  layout.net_points = std::move(plot.image.net_points);
  for (Pad& pad : layout.pads) pad.layers = {layer};
  for (NetPoint& point : layout.net_points) point.layer = layer;
  if (erases) gerber::remove_erased_labels(layout);
  return layout;
}

Polygons parse_gerber_outline(std::string_view text, const std::string& origin) {
  gerber::Plot plot = gerber::interpret(text, origin, true);
  try {
    return gerber::area_within(std::move(plot.image.lines));
  } catch (const InputError& error) {
    bad_input("{}: {}", origin, error.what());
  }
}

}  // namespace barywave
