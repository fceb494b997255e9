#include "geometry/sizing/edge_rows.hpp"

#include <gmsh.h>

#include <algorithm>
#include <set>

#include "core/distance.hpp"
#include "core/ids.hpp"
#include "geometry/gmsh/model_queries.hpp"
#include "geometry/sizing/plan_grid.hpp"

namespace barywave {
namespace {

/// A triangle is at most this many times as long as it is wide. Longer ones would become very obtuse where
/// the rows of two edges meet.
constexpr double greatest_stretch = 4;
/// Stretching leaves this many cells in a wavelength, for an error in phase under 0.4 % at the top of the
/// band.
constexpr double stretched_cells_per_wavelength = 20;
/// It leaves a circle this many times its fewest facets. By default the perimeter is then within 0.04 %.
constexpr double stretched_facet_multiple = 2;
/// A straight edge is stretched only if it is this many cells long. Where rows start and end, the cells are
/// irregular, and a board with many short edges would lose accuracy there.
constexpr double shortest_stretched_line = 60;
/// A layout has far more edge than a drawn model, and so gets looser limits. They add under 0.03 % to the
/// error in a microstrip's phase.
constexpr double greatest_stretch_in_layout = 6;
constexpr double shortest_stretched_line_in_layout = 20;
/// Where an edge's cells are under this fraction of its widest, it passes a local gap. The field there varies
/// along the edge too, so the cells are not stretched.
constexpr double local_gap_fraction = 0.5;
/// With fewer cells in a gap, there is no room for a row along each of its sides.
constexpr double fewest_cells_in_gap_for_rows = 3;
/// Rows are added until their width reaches this fraction of their cells' length.
constexpr double widest_row_per_length = 0.75;
/// A row stays this fraction of its width away from the middle between its edge and any other curve.
constexpr double row_clearance = 0.4;
/// An edge has a corner where it turns by more than 20 degrees, whose cosine this is.
constexpr double least_smooth_cosine = 0.94;
/// A larger mesh is left to the check of the memory, which comes after the rows have been placed.
constexpr double most_triangles_with_rows = 5e6;

bool continues_smoothly(const Vec3& direction, const Vec3& next_direction) {
  return direction.normalized().dot(next_direction.normalized()) > least_smooth_cosine;
}

/// The length of an arc of the curve's tightest bend that turns by a full circle. Infinite for a line.
double tightest_circumference(const std::vector<Vec3>& points) {
  double circumference = infinity;
  for (std::size_t k = 2; k < points.size(); ++k) {
    const Vec3 before = points[k - 1] - points[k - 2];
    const Vec3 after = points[k] - points[k - 1];
    const double turn = std::atan2(before.cross(after).norm(), before.dot(after));
    circumference = std::min(circumference, 2 * pi * after.norm() / turn);
  }
  return circumference;
}

/// The sizes that the curves have from their own shapes, so that the cells grow gradually from short curves
/// and from the facets of small circles.
std::vector<SizeSource> sizes_from_shapes(const std::vector<SizingCurve>& curves, int cells_in_circle,
                                          double largest) {
  std::vector<SizeSource> sources;
  for (const SizingCurve& curve : curves) {
    const std::vector<Vec3>& points = curve.points;
    double length = 0;
    for (std::size_t k = 1; k < points.size(); ++k) length += (points[k] - points[k - 1]).norm();
    const double size =
        curve.size_beside * std::min(length, tightest_circumference(points) / cells_in_circle);
    if (size >= largest) continue;
    for (std::size_t k = 1; k < points.size(); ++k) sources.push_back({{points[k - 1], points[k]}, size});
  }
  return sources;
}

/// The ends of the metal's edges at which no other curve continues them smoothly.
std::vector<Vec3> corners_of_metal(const std::vector<SizingCurve>& curves,
                                   const std::vector<bool>& is_metal_edge) {
  constexpr double same_point_tolerance = 10 * height_tolerance;
  std::vector<Box> ends;
  std::vector<Vec3> directions;  // from each end into its curve
  for (std::size_t curve = 0; curve < curves.size(); ++curve) {
    if (!is_metal_edge[curve]) continue;
    const std::vector<Vec3>& points = curves[curve].points;
    ends.insert(ends.end(), {Box(points.front()), Box(points.back())});
    directions.insert(directions.end(), {points[1] - points[0], points[points.size() - 2] - points.back()});
  }
  const BoxIndex index(ends);
  std::vector<Vec3> corners;
  for (const Box& end : ends) {
    const std::vector<int> meeting = index.near(end, same_point_tolerance);
    if (meeting.size() != 2 || !continues_smoothly(-directions[meeting[0]], directions[meeting[1]]))
      corners.push_back(end.min());
  }
  return corners;
}

/// Points one cell apart along the straight sides of the model, where the wave ports are.
std::vector<Vec3> points_along_sides(const std::vector<SizingCurve>& curves, const SizeField& widths) {
  constexpr double side_tolerance = 10 * height_tolerance;  // The model's box has Gmsh's margin.
  const Box model = model_box();
  std::vector<Vec3> points;
  for (const SizingCurve& curve : curves) {
    if (curve.points.size() > 2) continue;
    const Vec3 middle = (curve.points[0] + curve.points[1]) / 2;
    const Vec3 depth = (middle - model.min()).cwiseMin(model.max() - middle);
    if (depth.head<2>().minCoeff() > side_tolerance) continue;
    const Vec3 span = curve.points[1] - curve.points[0];
    double distance = 0;
    while (distance < span.norm()) {
      points.emplace_back(curve.points[0] + distance * span.normalized());
      distance += widths(points.back());
    }
  }
  return points;
}

/// The sources of the cells' lengths along the curves. At a corner the field varies quickly in all
/// directions, so the cells there are not stretched.
std::vector<SizeSource> stretched_sources(const std::vector<SizingCurve>& curves,
                                          const std::vector<bool>& is_metal_edge,
                                          std::vector<SizeSource> sources, const SizeField& widths,
                                          const CellSizer& sizer, double largest) {
  const double by_wavelength = sizer.size_for_wavelength(stretched_cells_per_wavelength, largest);
  std::vector<double> longest;
  longest.reserve(curves.size());
  for (const SizingCurve& curve : curves) {
    const double facet = tightest_circumference(curve.points) / sizer.cells_in_circle();
    longest.push_back(std::min(by_wavelength, facet / stretched_facet_multiple));
  }
  const bool is_layout = sizer.layout_gaps() != nullptr;
  const double stretch = is_layout ? greatest_stretch_in_layout : greatest_stretch;
  const double shortest_line = is_layout ? shortest_stretched_line_in_layout : shortest_stretched_line;
  std::vector<double> widest(curves.size(), 0);
  for (const SizeSource& source : sources) widest[source.curve] = std::max(widest[source.curve], source.size);
  for (SizeSource& source : sources) {
    if (source.size < local_gap_fraction * widest[source.curve]) continue;
    const std::vector<Vec3>& points = curves[source.curve].points;
    const bool is_short_line =
        points.size() == 2 && (points[1] - points[0]).norm() < shortest_line * source.size;
    if (is_metal_edge[source.curve] && !is_short_line)
      source.size = std::clamp(longest[source.curve], source.size, stretch * source.size);
  }
  for (const Vec3& corner : corners_of_metal(curves, is_metal_edge))
    sources.push_back({{corner, corner}, widths(corner)});
  // Stretching must not coarsen the cross-section of a port.
  for (const Vec3& point : points_along_sides(curves, widths))
    sources.push_back({{point, point}, widths(point)});
  return sources;
}

/// A node on an edge of metal, seen from the surface on one side.
struct RowBase {
  Vec3 point;
  Vec3 inward;    ///< the unit normal into the surface
  double length;  ///< of the cells along the edge
  int surface;
  std::size_t node;
  std::size_t next_node;  ///< along the edge
};

Vec3 position_of_node(std::size_t node) {
  std::vector<double> xyz, unused;
  gmsh::model::mesh::getNode(node, xyz, unused);
  return Vec3(xyz.data());
}

std::vector<std::size_t> nodes_of_elements(int gmsh_type, int tag) {
  std::vector<std::size_t> elements, nodes;
  gmsh::model::mesh::getElementsByType(gmsh_type, elements, nodes, tag);
  return nodes;
}

/// Reads the smooth nodes of the metal's edges from a mesh without rows, whose triangles show which surface
/// lies on which side.
std::vector<RowBase> find_row_bases(const std::vector<bool>& is_metal_edge) {
  gmsh::vectorpair curves, surfaces;
  gmsh::model::getEntities(curves, 1);
  gmsh::model::getEntities(surfaces, 2);
  std::set<std::pair<std::size_t, std::size_t>> metal_edges;
  for (std::size_t curve = 0; curve < curves.size(); ++curve) {
    if (!is_metal_edge[curve]) continue;
    const std::vector<std::size_t> nodes = nodes_of_elements(gmsh_line_type, curves[curve].second);
    for (std::size_t at = 0; at < nodes.size(); at += 2)
      metal_edges.insert(std::minmax(nodes[at], nodes[at + 1]));
  }

  std::vector<RowBase> bases;
  for (const auto& [dimension, surface] : surfaces) {
    std::multimap<std::size_t, std::size_t> steps;  // along the edges, with the surface on the left
    const std::vector<std::size_t> nodes = nodes_of_elements(gmsh_triangle_type, surface);
    for (std::size_t at = 0; at < nodes.size(); ++at) {
      const std::size_t first = at - at % 3;
      std::size_t from = nodes[at];
      std::size_t to = nodes[first + (at + 1) % 3];
      if (!metal_edges.contains(std::minmax(from, to))) continue;
      const Vec3 apex = position_of_node(nodes[first + (at + 2) % 3]);
      if ((position_of_node(from) - apex).cross(position_of_node(to) - apex).z() < 0) std::swap(from, to);
      steps.emplace(from, to);
    }
    for (const auto& [from, middle] : steps) {
      const Vec3 point = position_of_node(middle);
      const Vec3 before = point - position_of_node(from);
      for (auto [next, end] = steps.equal_range(middle); next != end; ++next) {
        const Vec3 after = position_of_node(next->second) - point;
        if (!continues_smoothly(before, after)) continue;
        const Vec3 inward = Vec3::UnitZ().cross(before.normalized() + after.normalized()).normalized();
        bases.push_back(
            {point, inward, std::min(before.norm(), after.norm()), surface, middle, next->second});
      }
    }
  }
  return bases;
}

/// The rows in one surface.
struct EdgeRows {
  std::vector<Vec3> nodes;
  /// Pairs of nodes that an edge must join. Where the rows of two facing edges are staggered, the triangles
  /// would otherwise cut across them, and include slivers.
  std::vector<std::pair<int, int>> joins;
};

/// The nodes stand on the normals of the edges, so that the triangles between them have right angles.
std::map<int, EdgeRows> place_rows(const std::vector<RowBase>& bases, const std::vector<SizingCurve>& curves,
                                   const SizeField& widths) {
  std::vector<Segment3d> segments;
  std::vector<Box> boxes;
  for (const SizingCurve& curve : curves) {
    for (std::size_t k = 1; k < curve.points.size(); ++k) {
      segments.push_back({curve.points[k - 1], curve.points[k]});
      boxes.push_back(Box(curve.points[k - 1]).extend(curve.points[k]));
    }
  }
  const BoxIndex index(boxes);
  const auto is_clear = [&](const Vec3& point, double distance) {
    constexpr double allowance_for_facets = 0.95;
    return std::ranges::none_of(index.near(Box(point), distance), [&](int k) {
      return distance_to_segment(point, segments[k][0], segments[k][1]) < allowance_for_facets * distance;
    });
  };

  struct Column {
    std::vector<int> nodes;
    bool is_cut_short = false;  ///< by a facing curve
  };
  std::map<int, EdgeRows> rows;
  std::map<std::pair<int, std::size_t>, Column> columns;  // by the surface and the node of their base
  for (const RowBase& base : bases) {
    Column& column = columns[{base.surface, base.node}];
    double width = widths(base.point);
    double depth = width;
    while (width < widest_row_per_length * base.length) {
      const double reach = depth + row_clearance * width;
      column.is_cut_short = !is_clear(base.point + reach * base.inward, reach);
      if (column.is_cut_short) break;
      column.nodes.push_back(count_of(rows[base.surface].nodes));
      rows[base.surface].nodes.emplace_back(base.point + depth * base.inward);
      width *= brick_growth_ratio;
      depth += width;
    }
  }
  for (const RowBase& base : bases) {
    const Column& own = columns.at({base.surface, base.node});
    const auto next = columns.find({base.surface, base.next_node});
    if (next == columns.end() || !own.is_cut_short || !next->second.is_cut_short) continue;
    for (std::size_t row = 0; row < std::min(own.nodes.size(), next->second.nodes.size()); ++row) {
      const Vec3& from = rows[base.surface].nodes[own.nodes[row]];
      const Vec3& to = rows[base.surface].nodes[next->second.nodes[row]];
      const double depth = std::min((from - base.point).dot(base.inward), (to - base.point).dot(base.inward));
      const auto is_clear_at = [&](double along) { return is_clear(from + along * (to - from), depth); };
      if (depth > 0 && std::ranges::all_of(std::array{0.2, 0.4, 0.6, 0.8}, is_clear_at))
        rows[base.surface].joins.emplace_back(own.nodes[row], next->second.nodes[row]);
    }
  }
  return rows;
}

/// The entities belong to Gmsh's built-in kernel, since OpenCASCADE's would bring back the removed
/// footprints.
void embed_rows(const std::map<int, EdgeRows>& rows) {
  const auto last_tag_of = [](int dimension) {
    gmsh::vectorpair entities;
    gmsh::model::getEntities(entities, dimension);
    return std::ranges::max(entities).second;
  };
  int last_point = last_tag_of(0);
  int last_curve = last_tag_of(1);
  std::map<int, std::array<std::vector<int>, 2>> tags;  // of the points and the lines in each surface
  for (const auto& [surface, own] : rows) {
    auto& [points, lines] = tags[surface];
    for (const Vec3& at : own.nodes)
      points.push_back(gmsh::model::geo::addPoint(at.x(), at.y(), 0, 0, ++last_point));
    for (const auto& [from, to] : own.joins) {
      lines.push_back(gmsh::model::geo::addLine(points[from], points[to], ++last_curve));
      gmsh::model::geo::mesh::setTransfiniteCurve(lines.back(), 2);
    }
  }
  gmsh::model::geo::synchronize();
  for (const auto& [surface, own] : tags) {
    for (const int dimension : {0, 1}) gmsh::model::mesh::embed(dimension, own[dimension], 2, surface);
  }
}

}  // namespace

bool size_board_triangles(const std::vector<SizingCurve>& curves, const std::vector<bool>& is_metal_edge,
                          const std::vector<SizeSource>& sources, const CellSizer& sizer, double largest) {
  const SizeField widths(sources, largest);
  const double triangles = widths.triangles_in(model_box().sizes().head<2>().prod());
  const bool has_rows = sizer.wire_joints().empty() && sizer.cells_in_gap() >= fewest_cells_in_gap_for_rows &&
                        triangles < most_triangles_with_rows;
  std::vector<SizeSource> lengths = sizes_from_shapes(curves, sizer.cells_in_circle(), largest);
  std::ranges::copy(
      has_rows ? stretched_sources(curves, is_metal_edge, sources, widths, sizer, largest) : sources,
      std::back_inserter(lengths));
  sizer.set_size_field(std::move(lengths), largest, CellSizer::View::plan);
  // Gmsh would otherwise spread the smallest distances between nodes far into the surfaces.
  gmsh::option::setNumber("Mesh.MeshSizeExtendFromBoundary", 0);
  if (!has_rows) return false;
  gmsh::model::mesh::generate(2);
  const std::vector<RowBase> bases = find_row_bases(is_metal_edge);
  gmsh::model::mesh::clear();
  embed_rows(place_rows(bases, curves, widths));
  return true;
}

}  // namespace barywave
