#include "grid/lines.hpp"

#include <algorithm>
#include <map>

#include "mesh/grading.hpp"
#include "model/wires.hpp"

namespace barywave {
namespace {

/// Sorts, and keeps one of each run of values within `slack` of its first.
std::vector<double> merged(std::vector<double> values, double slack) {
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end(), [&](double a, double b) { return b - a <= slack; }),
               values.end());
  return values;
}

bool is_magnetic_sheet(const BoundaryTriangle& facet) {
  return facet.is_sheet() && facet.kind == BoundaryTriangle::Kind::magnetic;
}

/// Where a flat part of one kind ends along an axis. A facet of a curved rim that happens to lie so does not
/// count: it has no straight neighbour, and no corner.
void add_rims(const std::vector<BoundaryTriangle>& skin, double slack, GridLines& anchors) {
  using Point = std::array<double, 3>;
  using Kind = std::tuple<int, BoundaryTriangle::Kind, bool>;
  std::map<std::tuple<Kind, Point, Point>, int> uses;
  for (const BoundaryTriangle& facet : skin) {
    const int axis = facet.axis(slack);
    for (int k = 0; k < 3 && axis >= 0 && !facet.on_curve; ++k) {
      const Point a = to_array(facet.corners[k]), b = to_array(facet.corners[(k + 1) % 3]);
      ++uses[{{axis, facet.kind, facet.is_sheet()}, std::min(a, b), std::max(a, b)}];
    }
  }
  std::map<std::pair<Kind, Point>, std::vector<Vec3>> leaving;
  for (const auto& [edge, count] : uses) {
    const auto& [kind, a, b] = edge;
    if (count > 1) continue;
    leaving[{kind, a}].push_back(to_vec(b) - to_vec(a));
    leaving[{kind, b}].push_back(to_vec(a) - to_vec(b));
  }
  for (const auto& [node, edges] : leaving) {
    const double straightness = edges.size() == 2 ? -edges[0].normalized().dot(edges[1].normalized()) : 0;
    for (int axis = 0; axis < 3 && (straightness > 1 - 1e-9 || straightness < 0.5); ++axis) {
      const bool level =
          std::ranges::any_of(edges, [&](const Vec3& edge) { return std::abs(edge[axis]) <= slack; });
      if (level && axis != std::get<0>(node.first)) anchors[axis].push_back(node.second[axis]);
    }
  }
}

GridLines anchors_of(const Case& description, const std::vector<BoundaryTriangle>& skin, const Box& bounds) {
  const double slack = rounding_slack(bounds);
  GridLines anchors;
  for (const BoundaryTriangle& facet : skin) {
    if (const int axis = facet.axis(slack); axis >= 0 && !facet.on_curve && !is_magnetic_sheet(facet))
      anchors[axis].push_back(facet.corners[0][axis]);
  }
  add_rims(skin, slack, anchors);
  for (const Wire& wire : description.wires) {
    for (const Vec3& joint : joints_of(wire)) {
      for (int axis = 0; axis < 3; ++axis) anchors[axis].push_back(joint[axis]);
    }
  }
  for (const GridInterval& interval : description.grid.intervals)
    anchors[to_int(interval.axis)].insert(anchors[to_int(interval.axis)].end(), {interval.from, interval.to});
  return anchors;
}

/// Those inside the bounds, and the bounds.
std::vector<double> within(std::vector<double> values, const Box& bounds, int axis) {
  const double slack = rounding_slack(bounds), low = bounds.min()[axis], high = bounds.max()[axis];
  std::erase_if(values, [&](double x) { return x <= low + slack || x >= high - slack; });
  values.insert(values.end(), {low, high});
  return merged(std::move(values), slack);
}

/// A stretch's cells resolve the wavelength in every medium that it meets. Without grid.size they are as
/// large as the mesh's own there, which is the only hint of how fine the user wants the geometry.
std::vector<GradedInterval> stretches_between(const std::vector<double>& anchors, int axis,
                                              const Case& description, const Domain& domain) {
  const GridSettings& settings = description.grid;
  std::vector<GradedInterval> stretches;
  for (std::size_t k = 1; k < anchors.size(); ++k)
    stretches.push_back({anchors[k - 1], anchors[k], settings.size.value_or(infinity), settings.ratio});
  std::vector<std::vector<double>> extents(stretches.size());
  for (const Cell cell : domain.mesh.cells()) {
    const Box box = domain.mesh.bounds(cell);
    const double extent = box.sizes()[axis], low = box.min()[axis] + 0.01 * extent,
                 high = box.max()[axis] - 0.01 * extent;
    const double wavelength =
        c0 / (description.frequency.max * std::max(refractive_index(domain.medium(cell)), 1.0));
    for (auto s = std::ranges::upper_bound(stretches, low, {}, &GradedInterval::to);
         s != stretches.end() && s->from < high; ++s) {
      s->largest = std::min(s->largest, wavelength / settings.cells_per_wavelength);
      if (!settings.size)
        extents[s - stretches.begin()].push_back(std::ldexp(extent, description.mesh.refine));
    }
  }
  for (std::size_t k = 0; k < stretches.size(); ++k) {
    if (extents[k].empty()) continue;
    const auto middle = extents[k].begin() + count_of(extents[k]) / 2;
    std::ranges::nth_element(extents[k], middle);
    stretches[k].largest = std::min(stretches[k].largest, *middle);
  }
  return stretches;
}

void apply_intervals(const std::vector<GridInterval>& intervals, int axis, double slack,
                     std::vector<GradedInterval>& stretches) {
  for (const GridInterval& interval : intervals) {
    for (GradedInterval& s : stretches) {
      if (to_int(interval.axis) != axis || s.from < interval.from - slack || s.to > interval.to + slack)
        continue;
      s.ratio = interval.ratio.value_or(s.ratio);
      if (s.from < interval.from + slack && interval.fine_at != IntervalEnd::to) s.first = interval.smallest;
      if (s.to > interval.to - slack && interval.fine_at != IntervalEnd::from) s.last = interval.smallest;
    }
  }
}

void refine_at_wires(const std::vector<Wire>& wires, int axis, double slack,
                     std::vector<GradedInterval>& stretches) {
  for (const Wire& wire : wires) {
    for (const Vec3& joint : joints_of(wire)) {
      for (GradedInterval& s : stretches) {
        if (std::abs(s.from - joint[axis]) <= slack) s.first = std::min(s.first, cell_size_at(wire));
        if (std::abs(s.to - joint[axis]) <= slack) s.last = std::min(s.last, cell_size_at(wire));
      }
    }
  }
}

/// A magnetic wall inside the grid must pass through the cells' centres, where H lies. The lines nearest to
/// it give way to a pair around it.
void straddle(double wall, const std::vector<double>& anchors, double slack, std::vector<double>& lines) {
  const auto above = std::ranges::upper_bound(lines, wall);
  double half = (*above - *(above - 1)) / 2;
  for (const double anchor : anchors) {
    if (std::abs(anchor - wall) > slack) half = std::min(half, std::abs(anchor - wall) / 2);
  }
  std::erase_if(lines, [&](double x) { return std::abs(x - wall) < 1.99 * half; });
  lines.insert(std::ranges::upper_bound(lines, wall), {wall - half, wall + half});
}

}  // namespace

double rounding_slack(const Box& bounds) { return 1e-6 * bounds.sizes().maxCoeff(); }

GridLines with_pml_lines(GridLines lines, const std::vector<PmlRegion>& pml_regions) {
  for (const PmlRegion& slab : pml_regions) {
    int axis = 0;
    slab.normal.cwiseAbs().maxCoeff(&axis);
    for (int k = 1; k <= slab.layers; ++k)
      lines[axis].push_back(slab.normal[axis] * (slab.start + k * slab.thickness / slab.layers));
    std::ranges::sort(lines[axis]);
  }
  return lines;
}

GridLines choose_lines(const Case& description, const Domain& domain) {
  const std::vector<BoundaryTriangle> skin = boundary_triangles_of(domain);
  const Box bounds = domain.mesh.bounds();
  const double slack = rounding_slack(bounds);
  const GridLines all_anchors = anchors_of(description, skin, bounds);
  GridLines lines;
  for (int axis = 0; axis < 3; ++axis) {
    const std::vector<double> anchors = within(all_anchors[axis], bounds, axis);
    if (!description.grid.lines[axis].empty()) {
      lines[axis] = within(description.grid.lines[axis], bounds, axis);
    } else {
      std::vector<GradedInterval> stretches = stretches_between(anchors, axis, description, domain);
      refine_at_wires(description.wires, axis, slack, stretches);
      apply_intervals(description.grid.intervals, axis, slack, stretches);
      lines[axis] = graded_lines(std::move(stretches));
    }
    lines[axis] = halved(std::move(lines[axis]), description.mesh.refine);
    std::vector<double> walls;
    for (const BoundaryTriangle& facet : skin) {
      if (is_magnetic_sheet(facet) && facet.axis(slack) == axis) walls.push_back(facet.corners[0][axis]);
    }
    for (const double wall : merged(walls, slack)) straddle(wall, anchors, slack, lines[axis]);
  }
  return lines;
}

}  // namespace barywave
