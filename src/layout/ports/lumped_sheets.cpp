#include "layout/ports/lumped_sheets.hpp"

#include <algorithm>

#include "core/errors.hpp"
#include "core/ids.hpp"

namespace barywave {
namespace {

/// An end of a sheet moves to a corner of the metal that is nearer than this fraction of the sheet's width,
/// since a shorter edge between them would set the time step.
constexpr double corner_reach_in_widths = 0.2;

CoveredSpan span_through(const EdgeIndex& index, const Vec2& point, const Vec2& direction) {
  return std::ranges::min(index.spans_along(point, direction), {},
                          [](const CoveredSpan& span) { return span.distance_to(0); });
}

/// The shortest chord of the metal through a point. It runs along an axis, or across or along a nearby edge.
std::array<Vec2, 2> shortest_chord(const EdgeIndex& index, const Vec2& point) {
  // A slanting chord must be clearly shorter than one along an axis, which suits the mesh better.
  constexpr double least_gain = 0.95;
  const auto distance = [&](const PolygonEdge& edge) { return (edge.nearest_to(point) - point).norm(); };
  const Vec2 along_edge = std::ranges::min(index.edges(), {}, distance).direction();
  Vec2 direction = Vec2::UnitX();
  CoveredSpan chord = span_through(index, point, direction);
  for (const Vec2& other : {Vec2(Vec2::UnitY()), along_edge, left_of(along_edge)}) {
    const CoveredSpan span = span_through(index, point, other);
    if (span.length() >= least_gain * chord.length()) continue;
    chord = span;
    direction = other;
  }
  const auto end_on = [&](const PolygonEdge& edge, double along) -> Vec2 {
    const Vec2 end = point + along * direction;
    const Vec2& corner = (edge.from - end).norm() < (edge.to - end).norm() ? edge.from : edge.to;
    return (corner - end).norm() < corner_reach_in_widths * chord.length() ? corner : end;
  };
  return {end_on(chord.entry, chord.from), end_on(chord.exit, chord.to)};
}

/// Whether a layer's metal covers all of a line, none of it, or a part.
std::optional<bool> covers_line(const MetalLayer& layer, const std::array<Vec2, 2>& ends) {
  constexpr int samples = 8;
  const EdgeIndex index(layer.islands);
  int covered = 0;
  for (int k = 0; k < samples; ++k)
    covered += index.polygon_at(ends[0] + (k + 0.5) / samples * (ends[1] - ends[0])) >= 0 ? 1 : 0;
  if (covered == 0 || covered == samples) return covered > 0;
  return std::nullopt;
}

/// The corners around an edge, as far as the metal's outline keeps facing the way that `normal` points.
Contour facing_chain(const Polygon& island, const PolygonEdge& edge, const Vec2& normal) {
  constexpr double facing_cosine = 0.8;
  const Contour& contour = contour_of(island, edge.contour);
  const int count = count_of(contour);
  const auto corner = [&](int k) { return contour[(k % count + count) % count]; };
  const auto faces = [&](int k) {
    return -left_of(corner(k + 1) - corner(k)).normalized().dot(normal) > facing_cosine;
  };
  int first = edge.corner;
  int last = edge.corner + 1;
  while (faces(first - 1)) --first;
  while (faces(last)) ++last;
  Contour chain;
  for (int k = first; k <= last; ++k) chain.push_back(corner(k));
  return chain;
}

/// The part of a chain from `low` to `high`, which are positions along `across`. The chain runs that way.
Contour part_of_chain(const Contour& chain, const Vec2& across, double low, double high, double reach) {
  const auto position = [&](const Vec2& point) { return across.dot(point); };
  const auto end_at = [&](double wanted) -> Vec2 {
    Vec2 corner =
        std::ranges::min(chain, {}, [&](const Vec2& point) { return std::abs(position(point) - wanted); });
    if (std::abs(position(corner) - wanted) < reach) return corner;
    const auto next = std::ranges::lower_bound(chain, wanted, {}, position);
    const Vec2& before = *(next - 1);
    return before + (wanted - position(before)) / position(*next - before) * (*next - before);
  };
  Contour part = {end_at(low)};
  const Vec2 last = end_at(high);
  for (const Vec2& point : chain) {
    if (position(point) > position(part.front()) && position(point) < position(last)) part.push_back(point);
  }
  part.push_back(last);
  return part;
}

}  // namespace

std::array<Vec2, 2> upright_sheet(const Terminals& terminals, const CutOut& cut, double widest,
                                  const LayoutContext& context) {
  const MetalLayer& own = cut.layers[cut.index_of(terminals.layer)];
  const MetalLayer& ground = cut.layers[cut.index_of(terminals.ground.value_or(""))];
  const double height = own.distance_to(ground);
  if (height == 0)
    bad_input("{}: the layers '{}' and '{}' touch.", terminals.where, own.name(), ground.name());
  std::array<Vec2, 2> ends = shortest_chord(EdgeIndex(own.islands), terminals.at);
  const double width = (ends[1] - ends[0]).norm();
  if (width > std::max(widest, 3 * height)) {
    const Vec2 half = height / 2 * (ends[1] - ends[0]) / width;
    const Vec2 centre = nearest_on_segment(terminals.at, ends[0] + half, ends[1] - half);
    ends = {centre - half, centre + half};
  }
  if (covers_line(ground, ends) != true) {
    bad_input(
        "{}: '{}' has no metal under all of this terminal, which reaches from {} to {}. Move it, or name "
        "another layer.",
        terminals.where, ground.name(), context.text(ends[0]), context.text(ends[1]));
  }
  const double bottom = std::min(own.top, ground.top) + same_height;
  const double top = std::max(own.bottom, ground.bottom) - same_height;
  for (const MetalLayer& layer : cut.layers) {
    if (layer.top < bottom || layer.bottom > top || covers_line(layer, ends) == false) continue;
    bad_input(
        "{}: metal of '{}' lies between '{}' and '{}' at {}, and would short it. Move it, or name another "
        "layer. At a plated hole, use `to` in place of `ground`, across the clearance around its pad.",
        terminals.where, layer.name(), own.name(), ground.name(), context.text(terminals.at));
  }
  return ends;
}

Contour gap_sheet(const Terminals& terminals, const CutOut& cut, const LayoutContext& context) {
  // Edges that face each other over more than this many gaps form a slot, of which the sheet covers a part.
  constexpr double widest_gap_ratio = 20;
  const Polygons& islands = cut.layers[cut.index_of(terminals.layer)].islands;
  const Vec2 line = terminals.to.value_or(terminals.at) - terminals.at;
  const Vec2 along = line.normalized();
  std::vector<CoveredSpan> spans = EdgeIndex(islands).spans_along(terminals.at, along);
  std::erase_if(spans, [&](const CoveredSpan& span) { return span.to < 0 || span.from > line.norm(); });
  if (spans.size() < 2)
    bad_input("{}: no gap lies between its two points. Put them on the two sides of one.", terminals.where);
  if (spans.size() > 2) {
    bad_input(
        "{}: other metal lies between its two points, at {}, and would short it. Put them on the two sides "
        "of one gap.",
        terminals.where, context.text(terminals.at + spans[1].from * along));
  }
  const double gap = spans[1].from - spans[0].to;
  const Vec2 across = left_of(along);
  const Contour near = facing_chain(islands[spans[0].exit.polygon], spans[0].exit, along);
  Contour far = facing_chain(islands[spans[1].entry.polygon], spans[1].entry, -along);
  std::ranges::reverse(far);

  const double low = std::max(across.dot(near.front()), across.dot(far.front()));
  const double high = std::min(across.dot(near.back()), across.dot(far.back()));
  if (high - low < gap / widest_gap_ratio) {
    bad_input(
        "{}: the edges between its two points hardly face each other. Put the points straight across the "
        "gap.",
        terminals.where);
  }
  const double least_half = std::min(high - low, gap) / 10;
  const double centre = std::clamp(across.dot(terminals.at), low + least_half, high - least_half);
  double half = std::min(centre - low, high - centre);
  if (2 * half > widest_gap_ratio * gap) half = gap;
  const double reach = corner_reach_in_widths * std::min(2 * half, gap);
  Contour outline = part_of_chain(far, across, centre - half, centre + half, reach);
  const Contour back = part_of_chain(near, across, centre - half, centre + half, reach);
  outline.insert(outline.end(), back.rbegin(), back.rend());
  return outline;
}

}  // namespace barywave
