#include "layout/simplify/simplify.hpp"

#include <algorithm>
#include <numeric>

#include "core/ids.hpp"
#include "layout/cut_out/metal_gaps.hpp"
#include "layout/polygons/booleans.hpp"
#include "layout/polygons/figures.hpp"
#include "layout/simplify/arcs.hpp"
#include "layout/simplify/short_edges.hpp"
#include "layout/simplify/snapping.hpp"

namespace barywave {
namespace {

/// Cells grow by this fraction of the distance from a smaller one, as they do in the mesher.
constexpr double ring_size_growth = 0.35;
/// The cells around a small island or hole are at most its perimeter over this.
constexpr double fewest_cells_around_ring = 5;

using LayerRings = std::vector<std::vector<Ring>>;  ///< for the board's outline, and then for each layer

void limit_growth_of_sizes(Ring& ring) {
  for (const int direction : {1, -1}) {
    for (int step = 0; step < 2 * ring.count(); ++step) {
      const int k = direction > 0 ? step % ring.count() : ring.count() - 1 - step % ring.count();
      const RingVertex& before = ring.at(k - direction);
      RingVertex& vertex = ring.vertices[k];
      vertex.size =
          std::min(vertex.size, before.size + ring_size_growth * (vertex.point - before.point).norm());
    }
  }
}

std::vector<Ring> rings_of_layer(int layer, const EdgeIndex& index, const Region& region,
                                 const std::function<double(const PolygonEdge&)>& size_at) {
  std::vector<Ring> rings;
  for (const PolygonEdge& edge : index.edges()) {
    if (edge.corner == 0) rings.push_back({layer, edge.polygon, {}});
    const double size = std::min(size_at(edge), edge.perimeter / fewest_cells_around_ring);
    rings.back().vertices.push_back({edge.from, size, 0, region.is_on_cut(edge.from, edge.from)});
  }
  std::ranges::for_each(rings, limit_growth_of_sizes);
  return rings;
}

/// Where outlines coincide they share their cells, and so they must be simplified alike.
void share_sizes_at_common_points(LayerRings& layers) {
  std::map<std::pair<double, double>, double> smallest;
  for (const bool is_second_pass : {false, true}) {
    for (std::vector<Ring>& rings : layers) {
      for (Ring& ring : rings) {
        for (RingVertex& vertex : ring.vertices) {
          double& size =
              smallest.try_emplace({vertex.point.x(), vertex.point.y()}, vertex.size).first->second;
          size = std::min(size, vertex.size);
          if (is_second_pass) vertex.size = size;
        }
      }
    }
  }
}

double usual_edge_size(const std::vector<Ring>& rings, const Region& region) {
  constexpr double finer_share = 0.1;
  std::map<double, double> lengths;  // by size
  double remaining = 0;
  for (const Ring& ring : rings) {
    for (int k = 0; k < ring.count(); ++k) {
      if (region.is_on_cut(ring.at(k).point, ring.at(k + 1).point)) continue;
      const double length = (ring.at(k + 1).point - ring.at(k).point).norm();
      lengths[std::max(ring.at(k).size, ring.at(k + 1).size)] += length;
      remaining += finer_share * length;
    }
  }
  for (const auto& [size, length] : lengths) {
    remaining -= length;
    if (remaining < 0) return size;
  }
  return infinity;
}

/// Replaces a round via by the prism of the fewest sides that its cells need. Returns how far that moves it.
std::optional<double> replace_by_prism(Ring& ring, const SimplifyLimits& limits) {
  constexpr double longest_side_in_cells = 1.7;
  const std::optional<Circle> circle = circle_of(ring, {limits.tolerance});
  if (!circle) return std::nullopt;
  const double size = std::ranges::min(ring.vertices, {}, &RingVertex::size).size;
  for (const int sides : {4, 8, 16}) {
    const double radius = circle->radius * equivalent_circumradius(sides);
    const double move = radius - circle->radius;
    if (2 * radius * std::sin(pi / sides) > longest_side_in_cells * size || move > limits.allowed(0.2, size))
      continue;
    ring.vertices.clear();
    for (int k = 0; k < sides; ++k)
      ring.vertices.push_back(
          {circle->centre + Eigen::Rotation2Dd((2 * k + 1) * pi / sides) * Vec2(radius, 0), size});
    return move;
  }
  return std::nullopt;
}

class Simplifier {
 public:
  Simplifier(const CutOut& cut, const SimplifyRules& rules)
      : cut_(cut), rules_(rules), gaps_(cut, rules.wavelength), board_index_(cut.board) {
    double thickness = 0;
    for (const PlacedLayer& layer : cut.insulators) thickness += layer.thickness();
    rings_.push_back(rings_of_layer(-1, board_index_, cut.region, [&](const PolygonEdge&) {
      return std::min(rules.largest_cell, thickness);
    }));
    for (int layer = 0; layer < count_of(cut.layers); ++layer) {
      rings_.push_back(rings_of_layer(layer, gaps_.edges_of(layer), cut.region, [&](const PolygonEdge& edge) {
        return gaps_.gap_at(layer, edge, rules.largest_cell * rules.cells_in_gap) / rules.cells_in_gap;
      }));
      edge_sizes_.push_back(usual_edge_size(rings_.back(), cut.region));
    }
    share_sizes_at_common_points(rings_);
  }

  /// A `scale` of zero leaves the outlines as they are.
  SimplifiedCutOut simplify(double scale) const {
    const SimplifyLimits limits{rules_.tolerance, scale};
    SimplifiedCutOut result{
        cut_, {}, std::vector<std::vector<OutlinedArea>>(cut_.layers.size()), edge_sizes_};
    result.cut.board.clear();
    for (MetalLayer& layer : result.cut.layers) layer.islands.clear();
    std::vector<Ring> settled;
    for (std::vector<Ring> group : groups_by_importance()) {
      if (scale > 0) {
        double move = 0;
        for (Ring& ring : group) move = std::max(move, simplify_ring(ring, limits));
        move = std::max(move, snap_rings(group, settled, cut_.region, limits));
        result.largest_move = std::max(result.largest_move, move);
      }
      settled.insert(settled.end(), group.begin(), group.end());
    }
    std::ranges::stable_sort(settled, {},
                             [](const Ring& ring) { return std::pair(ring.layer, ring.island); });
    for (const Ring& ring : settled) add_ring(ring, result);
    return result;
  }

  bool keeps_conductors(const CutOut& simplified) const {
    for (const MetalLayer& layer : simplified.layers) {
      const Polygons joined = united(layer.islands);
      if (joined.size() != layer.islands.size() ||
          contours_of(joined).size() != contours_of(layer.islands).size())
        return false;
    }
    return find_conductors(simplified).by_island == gaps_.conductors().by_island;
  }

 private:
  /// Each group is snapped to those before it: the board, the vias, the signals of each layer, and the
  /// ground.
  LayerRings groups_by_importance() const {
    std::map<std::pair<int, int>, std::vector<Ring>> groups;
    for (const std::vector<Ring>& rings : rings_) {
      for (const Ring& ring : rings) groups[{importance_rank(ring), ring.layer}].push_back(ring);
    }
    LayerRings ordered;
    for (auto& entry : groups) ordered.push_back(std::move(entry.second));
    return ordered;
  }

  int importance_rank(const Ring& ring) const {
    if (ring.layer < 0) return 0;
    if (cut_.layers[ring.layer].is_via()) return 1;
    return gaps_.conductors().of({ring.layer, ring.island}) == gaps_.conductors().ground ? 3 : 2;
  }

  double simplify_ring(Ring& ring, const SimplifyLimits& limits) const {
    if (ring.layer >= 0 && cut_.layers[ring.layer].is_via()) {
      if (const std::optional<double> move = replace_by_prism(ring, limits)) return *move;
    }
    const Ring drawn = ring;
    recover_arcs(ring, limits, [&](int first, int last, const Circle& circle) {
      return suits_arc(drawn, first, last, circle);
    });
    return remove_short_edges(ring, cut_.region, limits);
  }

  /// An arc whose facets would be much smaller than the cells beside it becomes a coarser polygon instead.
  bool suits_arc(const Ring& ring, int first, int last, const Circle& circle) const {
    constexpr double shortest_facet_in_cells = 0.6;
    constexpr double terminal_reach_in_radii = 0.1;
    Box2 box;
    double size = infinity;
    for (int k = first; k <= last; ++k) {
      box.extend(ring.at(k).point);
      size = std::min(size, ring.at(k).size);
    }
    if (2 * pi * circle.radius / rules_.cells_in_circle < shortest_facet_in_cells * size) return false;
    for (const auto& [layer, point] : rules_.terminals) {
      if (layer == ring.layer &&
          box.exteriorDistance(point) < terminal_reach_in_radii * circle.radius + 3 * size)
        return false;
    }
    for (int k = first; k < last; ++k) {
      if (runs_beside_another_layer(ring, k, last - first == ring.count())) return false;
    }
    return true;
  }

  /// Only straight edges can be snapped to each other. Whole circles that are the same need no snapping.
  bool runs_beside_another_layer(const Ring& ring, int k, bool is_circle) const {
    constexpr double reach_in_cells = 0.25;
    constexpr double parallel_sine = 0.3;
    const Vec2& point = ring.at(k).point;
    const Vec2 direction = (ring.at(k + 1).point - point).normalized();
    const double reach = reach_in_cells * ring.at(k).size;
    for (int layer = -1; layer < count_of(cut_.layers); ++layer) {
      if (layer == ring.layer) continue;
      const auto edges = (layer < 0 ? board_index_ : gaps_.edges_of(layer)).near(Box2(point), reach);
      const auto is_same_corner = [&](const PolygonEdge* edge) {
        const Polygons& islands = layer < 0 ? cut_.board : cut_.layers[layer].islands;
        return edge->from == point &&
               count_of(contour_of(islands[edge->polygon], edge->contour)) == ring.count();
      };
      if (is_circle && std::ranges::any_of(edges, is_same_corner)) continue;
      const auto is_beside = [&](const PolygonEdge* edge) {
        return (edge->nearest_to(point) - point).norm() < reach &&
               std::abs(cross(edge->direction(), direction)) < parallel_sine;
      };
      if (std::ranges::any_of(edges, is_beside)) return true;
    }
    return false;
  }

  static void add_ring(const Ring& ring, SimplifiedCutOut& result) {
    Outline outline;
    Contour contour;
    for (int k = 0; k < ring.count(); ++k) {
      const RingVertex& vertex = ring.at(k);
      outline.push_back({vertex.point, vertex.sweep});
      contour.push_back(vertex.point);
      if (vertex.sweep == 0) continue;
      const Vec2 centre = centre_of_arc(vertex.point, ring.at(k + 1).point, vertex.sweep);
      const Vec2 arm = vertex.point - centre;
      const std::vector<Vec2> points =
          arc_points(centre, arm.norm(), std::atan2(arm.y(), arm.x()), vertex.sweep);
      contour.insert(contour.end(), points.begin() + 1, points.end() - 1);
    }
    Polygons& polygons = ring.layer < 0 ? result.cut.board : result.cut.layers[ring.layer].islands;
    std::vector<OutlinedArea>& areas = ring.layer < 0 ? result.board : result.islands[ring.layer];
    if (ring.island == count_of(polygons)) {
      polygons.push_back({std::move(contour)});
      areas.emplace_back();
    } else {
      polygons.back().holes.push_back(std::move(contour));
    }
    areas.back().push_back(std::move(outline));
  }

  const CutOut& cut_;
  const SimplifyRules& rules_;
  MetalGaps gaps_;
  EdgeIndex board_index_;
  LayerRings rings_;
  std::vector<double> edge_sizes_;
};

}  // namespace

double equivalent_circumradius(int sides) {
  const double x = 1.0 / sides;
  return std::tgamma(1 - x) * std::tgamma(1 + 2 * x) / std::tgamma(1 + x);
}

SimplifiedCutOut simplify_cut_out(const CutOut& cut, const SimplifyRules& rules) {
  const Simplifier simplifier(cut, rules);
  for (const double scale : {1.0, 0.5, 0.2, 0.05}) {
    SimplifiedCutOut result = simplifier.simplify(scale);
    if (simplifier.keeps_conductors(result.cut)) return result;
  }
  return simplifier.simplify(0);
}

}  // namespace barywave
