#include "grid/lines.hpp"

#include <algorithm>
#include <map>

#include "mesh/grading.hpp"
#include "model/wires.hpp"

namespace barywave {
namespace {

/// The result of `coordinate_tolerance`, as a fraction of the longest side of the model.
constexpr double relative_coordinate_tolerance = 1e-6;

/// Limits on the cosine of the angle by which a rim turns at a node. Above the first the rim is straight, and
/// below the second (60 degrees) it has a corner. Between them it is taken for a polygon on a curve.
constexpr double straight_rim_cosine = 1 - 1e-9;
constexpr double rim_corner_cosine = 0.5;

/// A cell of the mesh must reach into an interval by this fraction of its extent to count for it. Otherwise a
/// cell that only touches the interval would set its cell size.
constexpr double least_cell_overlap = 0.01;

/// Around a magnetic sheet, the lines within this many half cells are removed. It is just under 2, so that a
/// fixed line at exactly two half cells stays.
constexpr double cleared_half_cells = 1.99;

/// Sorts the values, and keeps only the first of each run of values that are within `tolerance` of it.
std::vector<double> sorted_and_merged(std::vector<double> values, double tolerance) {
  std::ranges::sort(values);
  const auto coincide = [&](double a, double b) { return b - a <= tolerance; };
  values.erase(std::unique(values.begin(), values.end(), coincide), values.end());
  return values;
}

bool is_magnetic_sheet(const BoundaryTriangle& triangle) {
  return triangle.is_sheet() && triangle.kind == BoundaryTriangle::Kind::magnetic;
}

/// Flat triangles are parts of one surface if they agree in their normal axis, their kind, and being a sheet.
using FlatSurfaceKey = std::tuple<int, BoundaryTriangle::Kind, bool>;

/// For each node on the rim of a flat surface, the vectors along the edges of the rim that leave it.
using RimEdgesByNode = std::map<std::pair<FlatSurfaceKey, Triple>, std::vector<Vec3>>;

/// An edge is on the rim if only one triangle of the surface has it.
RimEdgesByNode rim_edges_by_node(const std::vector<BoundaryTriangle>& triangles, double tolerance) {
  std::map<std::tuple<FlatSurfaceKey, Triple, Triple>, int> triangles_per_edge;
  for (const BoundaryTriangle& triangle : triangles) {
    const int axis = triangle.axis(tolerance);
    if (axis < 0 || triangle.on_curve) continue;
    const FlatSurfaceKey surface{axis, triangle.kind, triangle.is_sheet()};
    for (int k = 0; k < 3; ++k) {
      const Triple a = to_array(triangle.corners[k]);
      const Triple b = to_array(triangle.corners[(k + 1) % 3]);
      ++triangles_per_edge[{surface, std::min(a, b), std::max(a, b)}];
    }
  }
  RimEdgesByNode rim_edges;
  for (const auto& [edge, count] : triangles_per_edge) {
    if (count > 1) continue;
    const auto& [surface, a, b] = edge;
    rim_edges[{surface, a}].push_back(to_vec(b) - to_vec(a));
    rim_edges[{surface, b}].push_back(to_vec(a) - to_vec(b));
  }
  return rim_edges;
}

/// Adds a line along each part of the rim of a flat surface that is parallel to an axis. A segment of a
/// curved rim that happens to be parallel gets none: it has neither a straight continuation nor a corner.
void add_rim_lines(const std::vector<BoundaryTriangle>& triangles, double tolerance, GridLines& fixed_lines) {
  for (const auto& [node, edges] : rim_edges_by_node(triangles, tolerance)) {
    const auto& [surface, point] = node;
    const double cosine = edges.size() == 2 ? -edges[0].normalized().dot(edges[1].normalized()) : 0;
    const bool is_straight_or_corner = cosine > straight_rim_cosine || cosine < rim_corner_cosine;
    if (!is_straight_or_corner) continue;
    const int normal_axis = std::get<0>(surface);
    for (int axis = 0; axis < 3; ++axis) {
      const auto is_normal_to_axis = [&](const Vec3& edge) { return std::abs(edge[axis]) <= tolerance; };
      if (axis != normal_axis && std::ranges::any_of(edges, is_normal_to_axis))
        fixed_lines[axis].push_back(point[axis]);
    }
  }
}

/// The coordinates that must have a line, unsorted and with repeats: flat surfaces and their rims, the ends
/// of wires and of their gaps, and the ends of the user's intervals.
GridLines find_fixed_lines(const std::vector<BoundaryTriangle>& triangles, const std::vector<Wire>& wires,
                           const std::vector<GridInterval>& user_intervals, double tolerance) {
  GridLines fixed_lines;
  for (const BoundaryTriangle& triangle : triangles) {
    const int axis = triangle.axis(tolerance);
    if (axis >= 0 && !triangle.on_curve && !is_magnetic_sheet(triangle))
      fixed_lines[axis].push_back(triangle.corners[0][axis]);
  }
  add_rim_lines(triangles, tolerance, fixed_lines);
  for (const Wire& wire : wires) {
    for (const Vec3& joint : joints_of(wire)) {
      for (int axis = 0; axis < 3; ++axis) fixed_lines[axis].push_back(joint[axis]);
    }
  }
  for (const GridInterval& interval : user_intervals) {
    fixed_lines[to_int(interval.axis)].push_back(interval.from);
    fixed_lines[to_int(interval.axis)].push_back(interval.to);
  }
  return fixed_lines;
}

/// The distinct lines that lie inside the bounds, sorted, with a line on each bound.
std::vector<double> lines_within(std::vector<double> lines, const Box& bounds, int axis) {
  const double tolerance = coordinate_tolerance(bounds);
  const double low = bounds.min()[axis];
  const double high = bounds.max()[axis];
  std::erase_if(lines, [&](double x) { return x <= low + tolerance || x >= high - tolerance; });
  lines.insert(lines.end(), {low, high});
  return sorted_and_merged(std::move(lines), tolerance);
}

/// The intervals between the fixed lines, each with its maximum cell size. The cells must resolve the
/// wavelength in every medium that the interval meets. Without grid.size, they are also no larger than the
/// median cell of the mesh there, which is the only hint of how finely the user wants the geometry resolved.
std::vector<GradedInterval> intervals_between(const std::vector<double>& fixed_lines, int axis,
                                              const GridSettings& settings, double max_frequency,
                                              int refinements, const Domain& domain) {
  std::vector<GradedInterval> intervals;
  for (std::size_t k = 1; k < fixed_lines.size(); ++k)
    intervals.push_back(
        {fixed_lines[k - 1], fixed_lines[k], settings.size.value_or(infinity), settings.ratio});

  // For each interval, the extents along the axis that its mesh cells had before they were refined.
  std::vector<std::vector<double>> extents(intervals.size());
  for (const Cell cell : domain.mesh.cells()) {
    const Box box = domain.mesh.bounds(cell);
    const double extent = box.sizes()[axis];
    const double low = box.min()[axis] + least_cell_overlap * extent;
    const double high = box.max()[axis] - least_cell_overlap * extent;
    const double wavelength = c0 / (max_frequency * std::max(refractive_index(domain.medium(cell)), 1.0));
    auto interval = std::ranges::upper_bound(intervals, low, {}, &GradedInterval::to);
    for (; interval != intervals.end() && interval->from < high; ++interval) {
      interval->largest = std::min(interval->largest, wavelength / settings.cells_per_wavelength);
      if (!settings.size) extents[interval - intervals.begin()].push_back(std::ldexp(extent, refinements));
    }
  }
  for (std::size_t k = 0; k < intervals.size(); ++k) {
    if (extents[k].empty()) continue;
    const auto median = extents[k].begin() + count_of(extents[k]) / 2;
    std::ranges::nth_element(extents[k], median);
    intervals[k].largest = std::min(intervals[k].largest, *median);
  }
  return intervals;
}

/// Applies the growth ratio and the smallest cell size of each entry of grid.intervals to the intervals in
/// it.
void apply_user_intervals(const std::vector<GridInterval>& user_intervals, int axis, double tolerance,
                          std::vector<GradedInterval>& intervals) {
  for (const GridInterval& user : user_intervals) {
    if (to_int(user.axis) != axis) continue;
    for (GradedInterval& interval : intervals) {
      if (interval.from < user.from - tolerance || interval.to > user.to + tolerance) continue;
      interval.ratio = user.ratio.value_or(interval.ratio);
      const bool is_first = interval.from < user.from + tolerance;
      const bool is_last = interval.to > user.to - tolerance;
      if (is_first && user.fine_at != IntervalEnd::to) interval.first = user.smallest;
      if (is_last && user.fine_at != IntervalEnd::from) interval.last = user.smallest;
    }
  }
}

/// Limits the size of the cells at the ends of wires and of their gaps.
void refine_at_wires(const std::vector<Wire>& wires, int axis, double tolerance,
                     std::vector<GradedInterval>& intervals) {
  for (const Wire& wire : wires) {
    const double size = cell_size_at(wire);
    for (const Vec3& joint : joints_of(wire)) {
      for (GradedInterval& interval : intervals) {
        if (std::abs(interval.from - joint[axis]) <= tolerance)
          interval.first = std::min(interval.first, size);
        if (std::abs(interval.to - joint[axis]) <= tolerance) interval.last = std::min(interval.last, size);
      }
    }
  }
}

/// The field is strongest beside a metal sheet. The cells on a flat one that is normal to the axis are
/// therefore no higher than the median cell of the mesh on it.
void refine_at_sheets(const std::vector<BoundaryTriangle>& triangles, int axis, int refinements,
                      const Mesh& mesh, std::vector<GradedInterval>& intervals) {
  const double tolerance = coordinate_tolerance(mesh.bounds());
  std::map<int, std::vector<double>> heights;  // by the interval above the sheet
  for (const BoundaryTriangle& triangle : triangles) {
    if (!triangle.is_sheet() || is_magnetic_sheet(triangle) || triangle.axis(tolerance) != axis ||
        triangle.on_curve)
      continue;
    const auto above =
        std::ranges::upper_bound(intervals, triangle.corners[0][axis] + tolerance, {}, &GradedInterval::to);
    if (above == intervals.begin() || above == intervals.end()) continue;
    const double height = mesh.bounds(mesh.face_cells[triangle.face][0]).sizes()[axis];
    heights[static_cast<int>(above - intervals.begin())].push_back(std::ldexp(height, refinements));
  }
  for (auto& [above, values] : heights) {
    const auto median = values.begin() + count_of(values) / 2;
    std::ranges::nth_element(values, median);
    intervals[above].first = std::min(intervals[above].first, *median);
    intervals[above - 1].last = std::min(intervals[above - 1].last, *median);
  }
}

/// The distinct coordinates of the magnetic sheets that are normal to an axis.
std::vector<double> magnetic_sheet_planes(const std::vector<BoundaryTriangle>& triangles, int axis,
                                          double tolerance) {
  std::vector<double> planes;
  for (const BoundaryTriangle& triangle : triangles) {
    if (is_magnetic_sheet(triangle) && triangle.axis(tolerance) == axis)
      planes.push_back(triangle.corners[0][axis]);
  }
  return sorted_and_merged(std::move(planes), tolerance);
}

/// A magnetic wall inside the grid must pass through the centres of cells, where the tangential H is sampled.
/// Replaces the lines nearest to its plane by a pair at equal distances from it.
void centre_cell_on_plane(double plane, const std::vector<double>& fixed_lines, double tolerance,
                          std::vector<double>& lines) {
  const auto above = std::ranges::upper_bound(lines, plane);
  double half_cell = (*above - *(above - 1)) / 2;
  for (const double fixed_line : fixed_lines) {
    const double distance = std::abs(fixed_line - plane);
    if (distance > tolerance) half_cell = std::min(half_cell, distance / 2);
  }
  std::erase_if(lines, [&](double x) { return std::abs(x - plane) < cleared_half_cells * half_cell; });
  lines.insert(std::ranges::upper_bound(lines, plane), {plane - half_cell, plane + half_cell});
}

}  // namespace

double coordinate_tolerance(const Box& bounds) {
  return relative_coordinate_tolerance * bounds.sizes().maxCoeff();
}

GridLines with_pml_lines(GridLines lines, const std::vector<PmlRegion>& pml_regions) {
  for (const PmlRegion& pml : pml_regions) {
    int axis = 0;
    pml.normal.cwiseAbs().maxCoeff(&axis);
    for (int k = 1; k <= pml.layers; ++k)
      lines[axis].push_back(pml.normal[axis] * (pml.start + k * pml.thickness / pml.layers));
    std::ranges::sort(lines[axis]);
  }
  return lines;
}

GridLines choose_lines(const GridSettings& settings, const std::vector<Wire>& wires, double max_frequency,
                       int refinements, const Domain& domain) {
  const std::vector<BoundaryTriangle> triangles = boundary_triangles_of(domain);
  const Box bounds = domain.mesh.bounds();
  const double tolerance = coordinate_tolerance(bounds);
  const GridLines all_fixed_lines = find_fixed_lines(triangles, wires, settings.intervals, tolerance);
  GridLines lines;
  for (int axis = 0; axis < 3; ++axis) {
    const std::vector<double> fixed_lines = lines_within(all_fixed_lines[axis], bounds, axis);
    if (!settings.lines[axis].empty()) {
      lines[axis] = lines_within(settings.lines[axis], bounds, axis);
    } else {
      std::vector<GradedInterval> intervals =
          intervals_between(fixed_lines, axis, settings, max_frequency, refinements, domain);
      if (!settings.size) refine_at_sheets(triangles, axis, refinements, domain.mesh, intervals);
      refine_at_wires(wires, axis, tolerance, intervals);
      apply_user_intervals(settings.intervals, axis, tolerance, intervals);
      lines[axis] = graded_lines(std::move(intervals));
    }
    lines[axis] = halved(std::move(lines[axis]), refinements);
    for (const double plane : magnetic_sheet_planes(triangles, axis, tolerance))
      centre_cell_on_plane(plane, fixed_lines, tolerance, lines[axis]);
  }
  return lines;
}

}  // namespace barywave
