#include "geometry/sizing/metal_edge_sizes.hpp"

#include <gmsh.h>

#include "core/distance.hpp"
#include "geometry/sizing/metal_surface.hpp"

namespace barywave {
namespace {

/// Metal faces an edge if the direction to it is within 45 degrees of its normal, and across the edge.
constexpr double metal_facing_cosine = 0.7;
/// It must also lie in the fields' side of the edge. The faces of a right-angled edge itself have -0.7.
constexpr double least_outward_cosine = -0.3;
/// The gap from an edge to a face counts this many times. With more, single tetrahedra would span it.
constexpr double face_gap_weight = 1.2;
/// The second edge of a thick conductor's side makes the cells smaller by at most this factor.
constexpr double most_refinement_by_own_edge = 2;
/// A gap within the ground of a board is shorted nearby, and makes the cells smaller by at most this factor.
constexpr double most_refinement_in_ground = 2;

template <class Item, class Corners>
BoxIndex index_by_corners(const std::vector<Item>& items, Corners Item::*corners) {
  std::vector<Box> boxes;
  for (const Item& item : items) {
    Box& box = boxes.emplace_back();
    for (const Vec3& corner : item.*corners) box.extend(corner);
  }
  return BoxIndex(boxes);
}

class EdgeSizer {
 public:
  EdgeSizer(const MetalSurface& metal, double cells_in_gap, double largest)
      : metal_(metal),
        cells_in_gap_(cells_in_gap),
        largest_(largest),
        triangles_(index_by_corners(metal.triangles, &MetalTriangle::corners)),
        edges_(index_by_corners(metal.edges, &MetalEdge::segment)) {}

  /// Halves the part of an edge until each piece is a few of its cells long.
  void add_sources(const MetalEdge& edge, const Segment3d& part, std::vector<SizeSource>& sources) const {
    constexpr double longest_piece_in_cells = 3;
    const Vec3 middle = (part[0] + part[1]) / 2;
    const double size = size_at(edge, middle);
    if ((part[1] - part[0]).norm() > longest_piece_in_cells * size) {
      add_sources(edge, {part[0], middle}, sources);
      add_sources(edge, {middle, part[1]}, sources);
    } else if (size < largest_) {
      sources.push_back({part, size});
    }
  }

 private:
  /// The size that resolves a gap of this width between two pieces of metal.
  double size_for_gap(const MetalKind& own, const MetalKind& other, double gap) const {
    const double size = gap / cells_in_gap_;
    if (own.conductor != other.conductor) return std::max(size, boolean_tolerance_);
    if (own.conductor == metal_.ground && (own.is_board || other.is_board))
      return std::max(shorted_gap_weight * size, largest_ / most_refinement_in_ground);
    return std::max(size, foil_thickness_limit(largest_));
  }

  double size_at(const MetalEdge& edge, const Vec3& point) const {
    constexpr double parallel_cosine = 0.9;
    const Vec3 along = (edge.segment[1] - edge.segment[0]).normalized();
    const double rounding = 1e-4 * largest_;
    const auto is_across = [&](const Vec3& offset) {
      return offset.norm() > rounding && std::abs(offset.normalized().dot(along)) < metal_facing_cosine;
    };
    double size = largest_;
    for (const int k : triangles_.near(Box(point), cells_in_gap_ * largest_ / face_gap_weight)) {
      const MetalTriangle& triangle = metal_.triangles[k];
      const Vec3 offset = nearest_on_triangle(point, triangle.corners) - point;
      const double facing = -offset.normalized().dot(triangle.normal);
      if (is_across(offset) && (triangle.kind.is_sheet ? std::abs(facing) : facing) > metal_facing_cosine &&
          offset.normalized().dot(edge.outward) > least_outward_cosine)
        size = std::min(size, size_for_gap(edge.kind, triangle.kind, face_gap_weight * offset.norm()));
    }
    double to_own_edge = infinity;
    for (const int k : edges_.near(Box(point), cells_in_gap_ * size)) {
      const auto& [other, outward, kind] = metal_.edges[k];
      const Vec3 offset = nearest_on_segment(point, other[0], other[1]) - point;
      if (!is_across(offset) || std::abs((other[1] - other[0]).normalized().dot(along)) < parallel_cosine)
        continue;
      if (kind.conductor != edge.kind.conductor || kind.is_sheet) {
        size = std::min(size, size_for_gap(edge.kind, kind, offset.norm()));
      } else if (kind.conductor != metal_.ground) {
        to_own_edge = std::min(to_own_edge, offset.norm());
      }
    }
    return std::clamp(to_own_edge, size / most_refinement_by_own_edge, size);
  }

  const MetalSurface& metal_;
  double cells_in_gap_;
  double largest_;
  double boolean_tolerance_ = boolean_tolerance();
  BoxIndex triangles_;
  BoxIndex edges_;
};

/// The cell size that the tightest curve needs which turns by half a circle or more, as around a pin. Fillets
/// turn less, and would otherwise get very small cells.
double size_of_tightest_circle(int cells_in_circle) {
  constexpr double least_turn = 0.9 * pi;
  // The tip of a cone and the poles of a sphere are curves, which have a length only by rounding.
  constexpr double point_length = 1e-7;
  double size = infinity;
  for (const Entity& curve : entities_of_dimension(1)) {
    const std::vector<Vec3> points = points_along(curve.second);
    double turn = 0;
    double length = 0;
    for (std::size_t k = 2; k < points.size(); ++k) {
      const Vec3 before = points[k - 1] - points[k - 2];
      const Vec3 after = points[k] - points[k - 1];
      turn += std::atan2(before.cross(after).norm(), before.dot(after));
      length += after.norm();
    }
    if (turn > least_turn && length > point_length)
      size = std::min(size, 2 * pi * length / turn / cells_in_circle);
  }
  return size;
}

/// The largest cell in each volume, and on its faces and curves. It is never less than `largest`.
std::map<Entity, double> limits_by_material(const std::vector<Body>& bodies, const SolidFragments& fragments,
                                            const CellSizer& sizer, double largest) {
  std::map<std::string, double> of_regions;
  std::map<Entity, double> limits;
  for (const auto& [tag, containing] : fragments.volumes) {
    if (!holds_fields(bodies, containing)) continue;
    const std::string& region = owner_of(bodies, containing)->name;
    if (!of_regions.contains(region)) of_regions[region] = std::max(largest, sizer.largest_cell_in(region));
    const auto lower_limit = [&](const Entity& entity) {
      double& limit = limits.try_emplace(entity, infinity).first->second;
      limit = std::min(limit, of_regions.at(region));
    };
    lower_limit({3, tag});
    for (const int surface : surfaces_of({3, tag})) lower_limit({2, surface});
    for (const int curve : curves_of({3, tag})) lower_limit({1, curve});
  }
  return limits;
}

}  // namespace

double size_assembly(const std::vector<Body>& bodies, const BodyIndices& board,
                     const SolidFragments& fragments, const CellSizer& sizer, double largest) {
  constexpr double fillet_cells_in_largest = 8;
  double smallest =
      std::min(largest / fillet_cells_in_largest, size_of_tightest_circle(sizer.cells_in_circle()));
  gmsh::option::setNumber("Mesh.MeshSizeMin", smallest);
  const std::map<Entity, double> limits = limits_by_material(bodies, fragments, sizer, largest);
  double coarsest = largest;
  for (const auto& entry : limits) coarsest = std::max(coarsest, entry.second);
  sizer.set_size_field({}, coarsest, CellSizer::View::solid, limits);
  const MetalSurface metal = survey_metal(bodies, board, fragments, sizer);
  const EdgeSizer edge_sizer(metal, sizer.cells_in_gap(), largest);
  std::vector<SizeSource> sources;
  for (const MetalEdge& edge : metal.edges) edge_sizer.add_sources(edge, edge.segment, sources);
  for (const SizeSource& source : sources) smallest = std::min(smallest, source.size);
  gmsh::option::setNumber("Mesh.MeshSizeMin", smallest);
  sizer.set_size_field(std::move(sources), coarsest, CellSizer::View::solid, limits);
  return smallest;
}

}  // namespace barywave
