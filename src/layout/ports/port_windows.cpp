#include "layout/ports/port_windows.hpp"

#include <algorithm>

#include "core/errors.hpp"
#include "core/ids.hpp"
#include "layout/polygons/booleans.hpp"

namespace barywave {
namespace {

/// A window reaches this many times the distance to ground beyond the strip, and this many of its widths
/// more. Its magnetic walls then change a microstrip's impedance by about 0.2 %.
constexpr double window_reach_in_heights = 12;
constexpr double window_reach_in_widths = 2;
/// Within this many of those distances lies most of the line's field.
constexpr double near_field_in_heights = 4;

/// The run warns if a window that is cut short may raise the line's impedance by more than this fraction.
constexpr double largest_window_error = 0.01;

/// A conductor in the cross-section of a side.
struct SectionStrip {
  int layer;
  CoveredSpan span;  ///< in the coordinate along the side

  bool operator==(const SectionStrip& other) const {
    return layer == other.layer && span.from == other.span.from;
  }
};

std::vector<SectionStrip> section_of_side(const CutOut& cut, int side) {
  Vec2 origin = Vec2::Zero();
  origin[side / 2] = cut.region.coordinate_of(side) + (side % 2 == 0 ? 1 : -1) * 10 * coordinate_grid;
  std::vector<SectionStrip> strips;
  for (int layer = 0; layer < count_of(cut.layers); ++layer) {
    if (cut.layers[layer].is_via()) continue;
    for (const CoveredSpan& span :
         EdgeIndex(cut.layers[layer].islands).spans_along(origin, Vec2::Unit(1 - side / 2)))
      strips.push_back({layer, span});
  }
  return strips;
}

Vec2 point_in_side(const Region& region, int side, double along) {
  Vec2 point = Vec2::Constant(along);
  point[side / 2] = region.coordinate_of(side);
  return point;
}

struct Line {
  int side;
  SectionStrip strip;
};

Line find_line(const Terminals& terminals, const CutOut& cut, LayoutContext& context) {
  // A line that is turned by more than 3 degrees has a section that is noticeably wider than itself.
  constexpr double largest_slant_sine = 0.05;
  const int side = cut.region.nearest_side(terminals.at);
  const double along = terminals.at[1 - side / 2];
  const double depth = cut.region.distance_to_side(terminals.at, side);
  const std::vector<SectionStrip> strips = section_of_side(cut, side);
  const auto found = std::ranges::find_if(strips, [&](const SectionStrip& strip) {
    return strip.layer == cut.index_of(terminals.layer) &&
           strip.span.distance_to(along) < strip.span.length() / 100;
  });
  if (found == strips.end() || depth > found->span.length() / 10) {
    bad_input(
        "{}: a tem port lies where its line crosses the edge of the region, but {} is {} inside it. Move "
        "that edge of "
        "layout.region to the port, or use a lumped port.",
        terminals.where, context.text(terminals.at), context.unit.text(depth));
  }
  const auto slant = [&](const PolygonEdge& edge) { return std::abs(edge.direction()[1 - side / 2]); };
  if (std::max(slant(found->span.entry), slant(found->span.exit)) > largest_slant_sine) {
    context.warnings.push_back(terminals.where +
                               ": its line does not meet the edge of the region at a right angle, so the "
                               "port reflects. Move that edge to a straight part.");
  }
  return {side, *found};
}

/// Draws the window of one line.
class WindowFinder {
 public:
  WindowFinder(const Line& line, const CutOut& cut, const Conductors& conductors)
      : cut_(cut),
        conductors_(conductors),
        side_(line.side),
        own_(line.strip),
        others_(section_of_side(cut, side_)) {
    std::erase(others_, own_);
    for (const SectionStrip& other : others_) {
      const bool is_under = other.span.distance_to((own_.span.from + own_.span.to) / 2) == 0;
      (is_under ? height_ : gap_) = std::min(is_under ? height_ : gap_, distance_to(other));
    }
    // A coplanar line's field reaches about as far as its slots are apart.
    is_over_metal_ = height_ < infinity;
    if (!is_over_metal_) height_ = own_.span.length() / 2 + gap_;
    reach_ = window_reach_in_heights * height_ + window_reach_in_widths * own_.span.length();
  }

  bool has_return_conductor() const { return !others_.empty(); }

  /// `crowded_by` receives a line without a port that lies within this one's field, if there is one.
  Box window(const std::vector<Line>& lines, std::optional<SectionStrip>& crowded_by) const {
    const MetalLayer& layer = cut_.layers[own_.layer];
    double bottom = layer.bottom - reach_;
    double top = layer.top + reach_;
    for (const SectionStrip& other : others_) {
      if (!is_plane(other)) continue;
      const MetalLayer& plane = cut_.layers[other.layer];
      if (other.layer > own_.layer) bottom = std::max(bottom, plane.bottom);
      if (other.layer < own_.layer) top = std::min(top, plane.top);
    }
    double low = own_.span.from - reach_;
    double high = own_.span.to + reach_;
    for (const SectionStrip& other : others_) {
      const auto is_its_port = [&](const Line& line) { return line.side == side_ && line.strip == other; };
      const MetalLayer& metal = cut_.layers[other.layer];
      if (metal.top < bottom || metal.bottom > top || is_ground(other) ||
          std::ranges::any_of(lines, is_its_port))
        continue;
      if (distance_to(other) < near_field_in_heights * height_) {
        crowded_by = other;
        continue;
      }
      // The window ends just short of the other line.
      constexpr double share_of_gap = 0.75;
      if (other.span.to < own_.span.from)
        low = std::max(low, std::lerp(own_.span.from, other.span.to, share_of_gap));
      if (other.span.from > own_.span.to)
        high = std::min(high, std::lerp(own_.span.to, other.span.from, share_of_gap));
    }
    const Vec2 first = point_in_side(cut_.region, side_, low);
    const Vec2 second = point_in_side(cut_.region, side_, high);
    return {Vec3(first.x(), first.y(), bottom), Vec3(second.x(), second.y(), top)};
  }

  /// An estimate of the fraction by which the sides of the window raise the line's impedance, where they are
  /// nearer than they should be. The region's sides that the case makes `walls` are meant to be there.
  double error_of(const Box& window, const std::array<bool, 4>& walls) const {
    const int axis = 1 - side_ / 2;
    double error = 0;
    for (const int end : {0, 1}) {
      const int side = 2 * axis + end;
      const double edge = end == 0 ? own_.span.from : own_.span.to;
      double clearance = std::abs((end == 0 ? window.min() : window.max())[axis] - edge);
      const double to_side = std::abs(cut_.region.coordinate_of(side) - edge);
      if (cut_.region.is_cut[side] && !walls[side]) clearance = std::min(clearance, to_side);
      if (!has_ground_beside(end, clearance)) error += error_of_wall(clearance, window.sizes().z());
    }
    return error;
  }

  double reach() const { return reach_; }

 private:
  /// Whether ground in the line's own layer takes its field before that gets so far.
  bool has_ground_beside(int end, double distance) const {
    return std::ranges::any_of(others_, [&](const SectionStrip& other) {
      const bool is_on_that_side = (other.span.from > own_.span.from) == (end == 1);
      return other.layer == own_.layer && is_on_that_side && is_ground(other) &&
             distance_to(other) < distance;
    });
  }

  /// For one magnetic wall at this distance from the strip's edge. Between two planes the field decays
  /// exponentially. Over one it is that of a dipole, whose factor was fitted to microstrips.
  double error_of_wall(double clearance, double window_height) const {
    constexpr double dipole_factor = 0.08;
    if (window_height < reach_) return std::exp(-2 * pi * clearance / window_height) / 4;
    const double width = own_.span.length();
    return dipole_factor * height_ * (width + 2 * height_) / square(clearance + width / 2);
  }

  double distance_to(const SectionStrip& other) const {
    const double lateral = std::max({other.span.from - own_.span.to, own_.span.from - other.span.to, 0.0});
    return std::hypot(lateral, cut_.layers[other.layer].distance_to(cut_.layers[own_.layer]));
  }

  /// Whether a strip screens the line from what lies beyond it.
  bool is_plane(const SectionStrip& other) const {
    const int axis = 1 - side_ / 2;
    const double margin = 2 * near_field_in_heights * distance_to(other);
    const double low = std::max(own_.span.from - margin, cut_.region.box.min()[axis]);
    const double high = std::min(own_.span.to + margin, cut_.region.box.max()[axis]);
    return std::max(other.span.distance_to(low), other.span.distance_to(high)) < own_.span.length() / 100;
  }

  bool is_ground(const SectionStrip& other) const {
    constexpr double least_ground_in_widths = 3;
    const IslandId island(other.layer, other.span.entry.polygon);
    if (conductors_.ground < 0 || conductors_.of(island) == conductors_.ground) return true;
    if (other.span.length() < least_ground_in_widths * own_.span.length()) return false;
    // A wide strip beside a line over ground is another line, unless it is a whole pour or has vias.
    return !is_over_metal_ || other.span.length() > reach_ || other.layer != own_.layer ||
           !conductors_.touching(island).empty();
  }

  const CutOut& cut_;
  const Conductors& conductors_;
  int side_;
  SectionStrip own_;
  std::vector<SectionStrip> others_;
  double height_ = infinity;  ///< the distance to the nearest metal straight above or below
  double gap_ = infinity;     ///< the distance to the nearest other metal
  double reach_ = 0;
  bool is_over_metal_ = false;
};

void join_overlapping_windows(LinePorts& ports) {
  std::vector<PortWindow>& windows = ports.windows;
  for (int later = 1; later < count_of(windows); ++later) {
    for (int earlier = 0; earlier < later; ++earlier) {
      // Windows on the two faces of one plane overlap within its thickness only.
      const Box common = windows[earlier].box.intersection(windows[later].box);
      const double least_height =
          std::min(windows[earlier].box.sizes().z(), windows[later].box.sizes().z()) / 4;
      if (windows[earlier].side != windows[later].side || common.isEmpty() ||
          common.sizes().z() < least_height)
        continue;
      windows[earlier].box.extend(windows[later].box);
      windows.erase(windows.begin() + later);
      for (LineCrossing& crossing : ports.crossings) {
        if (crossing.window == later) crossing.window = earlier;
        if (crossing.window > later) --crossing.window;
      }
      join_overlapping_windows(ports);
      return;
    }
  }
}

}  // namespace

LinePorts place_line_ports(const std::vector<Terminals>& lines, const CutOut& cut,
                           const Conductors& conductors, const std::array<bool, 4>& walls,
                           LayoutContext& context) {
  std::vector<Line> found;
  found.reserve(lines.size());
  for (const Terminals& terminals : lines) found.push_back(find_line(terminals, cut, context));
  LinePorts ports;
  for (int k = 0; k < count_of(lines); ++k) {
    const auto& [side, strip] = found[k];
    const WindowFinder finder(found[k], cut, conductors);
    if (!finder.has_return_conductor())
      bad_input("{}: no second conductor crosses this edge of the region, so its line has no ground.",
                lines[k].where);
    std::optional<SectionStrip> crowded_by;
    ports.windows.push_back({"port " + lines[k].label, side, finder.window(found, crowded_by)});
    ports.crossings.push_back(
        {k,
         {point_in_side(cut.region, side, strip.span.from), point_in_side(cut.region, side, strip.span.to)}});
    const double error = finder.error_of(ports.windows.back().box, walls);
    if (error > largest_window_error) {
      context.warnings.push_back(fmt::format(
          "{}: the side of the region, or another line, is so close to this line that its impedance may be "
          "{:.0f} % too high. Let layout.region reach {} beyond the line on both sides, and give any other "
          "line "
          "there a port.",
          lines[k].where, 100 * error, format_with_si_prefix(finder.reach(), "m", 2)));
    }
    if (!crowded_by) continue;
    context.warnings.push_back(fmt::format(
        "{}: the line on '{}' at {} is coupled to this one and has no port, so its end is not terminated. "
        "Give it a port. If it is meant to be ground, check that the layout has its vias.",
        lines[k].where, cut.layers[crowded_by->layer].name(),
        context.text(point_in_side(cut.region, side, (crowded_by->span.from + crowded_by->span.to) / 2))));
  }
  join_overlapping_windows(ports);
  return ports;
}

}  // namespace barywave
