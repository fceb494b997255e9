#include "geometry/sizing/layout_edges.hpp"

#include <gmsh.h>
#include <algorithm>

#include "core/ids.hpp"

namespace barywave {
namespace {

constexpr double longest_whole_edge_in_cells = 1.5;
/// The edge correction gives a via its inductance even among cells that are much larger than its sides.
constexpr double cell_at_ground_via_in_sides = 2.5;

/// Points in metres, at equal steps along a curve and clear of its ends.
std::vector<Vec2> samples_along(const SizingCurve& curve, double metres) {
  constexpr int count = 16;
  std::vector<Vec2> samples;
  for (int k = 0; k < count; ++k) {
    const double position = (k + 0.5) / count * (count_of(curve.points) - 1);
    const auto segment = static_cast<std::size_t>(position);
    const Vec3& start = curve.points[segment];
    const Vec3 point = start + (position - std::floor(position)) * (curve.points[segment + 1] - start);
    samples.emplace_back(metres * point.head<2>());
  }
  return samples;
}

}  // namespace

LayoutEdge layout_edge_of(const SizingCurve& curve, const std::vector<Body>& bodies,
                          const std::vector<int>& conductors, const CellSizer& sizer) {
  const MetalGaps* gaps = sizer.layout_gaps();
  LayoutEdge edge{.is_via = true};
  for (const int body : conductors) {
    const std::optional<IslandId>& island = bodies[body].island;
    if (!island || (edge.conductor >= 0 && edge.conductor != gaps->conductors().of(*island))) return {};
    edge.conductor = gaps->conductors().of(*island);
    edge.is_via = edge.is_via && gaps->is_via(*island);
    edge.layers.insert(island->first);
  }
  if (edge.conductor < 0 || edge.conductor != gaps->conductors().ground) return edge;
  const std::vector<Vec2> samples = samples_along(curve, sizer.metres());
  edge.is_at_ground_via =
      std::ranges::all_of(samples, [&](const Vec2& point) { return gaps->is_at_ground_via(point); });
  edge.is_stitched =
      std::ranges::all_of(samples, [&](const Vec2& point) { return gaps->is_stitched(point); });
  return edge;
}

double vertical_gap_along(const SizingCurve& curve, const IslandId& island, const CellSizer& sizer) {
  double gap = infinity;
  for (const Vec2& point : samples_along(curve, sizer.metres()))
    gap = std::min(gap, sizer.layout_gaps()->vertical_gap(island, point));
  return gap / sizer.metres();
}

double weight_of_gap(const LayoutEdge& one, const LayoutEdge& other) {
  if (one.conductor < 0 || one.conductor != other.conductor) return 1;
  if (one.is_via || other.is_via) return infinity;
  const bool share_a_layer =
      std::ranges::any_of(one.layers, [&](int layer) { return other.layers.contains(layer); });
  const bool is_shorted = one.is_at_ground_via || other.is_at_ground_via ||
                          (!share_a_layer && (one.is_stitched || other.is_stitched));
  return is_shorted ? shorted_gap_weight : 1;
}

double size_beside_short_edge(const LayoutEdge& edge) {
  return edge.is_via && edge.is_at_ground_via ? cell_at_ground_via_in_sides : longest_whole_edge_in_cells;
}

void keep_short_edges_whole(const std::vector<SizingCurve>& curves, const SizeField& sizes) {
  gmsh::vectorpair entities;
  gmsh::model::getEntities(entities, 1);
  std::map<int, double> whole;  // the lengths, by the tag
  for (std::size_t k = 0; k < curves.size(); ++k) {
    const std::vector<Vec3>& points = curves[k].points;
    const double length = (points.back() - points.front()).norm();
    const double size =
        std::min({sizes(points.front()), sizes(points.back()), sizes((points.front() + points.back()) / 2)});
    if (points.size() > 2 || length > longest_whole_edge_in_cells * size) continue;
    gmsh::model::mesh::setTransfiniteCurve(entities[k].second, 2);
    whole[entities[k].second] = length;
  }
  gmsh::model::getEntities(entities, 2);
  for (const Entity& surface : entities) {
    const std::vector<int> sides = curves_of(surface);
    if (sides.size() != 4 || !std::ranges::all_of(sides, [&](int side) { return whole.contains(side); }))
      continue;
    const auto is_side_of_square = [&](int side) {
      return std::abs(square(whole.at(side)) / measure_of(surface) - 1) < 0.1;
    };
    if (std::ranges::all_of(sides, is_side_of_square))
      gmsh::model::mesh::setTransfiniteSurface(surface.second);
  }
}

}  // namespace barywave
