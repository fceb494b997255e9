#include "solver/preview.hpp"

#include "core/machine.hpp"
#include "geometry/load.hpp"

#include "solver/discretisation/discretisation.hpp"

namespace barywave {

namespace {

Vec3 mean_position(const Elements& elements, std::span<const Node> nodes) {
  Vec3 mean = Vec3::Zero();
  for (const Node node : nodes) mean += elements.points[node] / count_of(nodes);
  return mean;
}

/// Adds the points at which a face's edges cross the plane upwards. The two faces at an edge run along it in
/// opposite directions, so each corner of a cell's polygon is added once.
void add_upward_crossings(const Elements& elements, std::span<const Node> face, int axis, double level,
                          std::vector<Vec3>& polygon) {
  for (std::size_t k = 0; k < face.size(); ++k) {
    const Vec3& a = elements.points[face[k]];
    const Vec3& b = elements.points[face[(k + 1) % face.size()]];
    if (a[axis] <= level && b[axis] > level)
      polygon.emplace_back(a + (level - a[axis]) / (b[axis] - a[axis]) * (b - a));
  }
}

/// Orders the corners of a polygon, which is normal to `axis`, by their angle about its middle.
void sort_by_angle(std::vector<Vec3>& polygon, int axis) {
  Vec3 middle = Vec3::Zero();
  for (const Vec3& corner : polygon) middle += corner / count_of(polygon);
  std::ranges::sort(polygon, {}, [&](const Vec3& corner) {
    const Vec3 offset = corner - middle;
    return std::atan2(offset[(axis + 2) % 3], offset[(axis + 1) % 3]);
  });
}

}  // namespace

Preview preview(const Case& description, const RunOptions& options) {
  const Stopwatch watch;
  const auto throw_if_interrupted = [&] {
    if (options.interrupted && options.interrupted()) run_failed("stopped.");
  };
  Preview result;
  Geometry geometry =
      load_geometry(description, {options.allow_commands, options.confine_to}, throw_if_interrupted);
  result.description = std::move(geometry.description);
  result.elements = std::move(geometry.elements);
  result.meshing_seconds = watch.seconds();
  orient_cells(result.elements);
  result.outline = visible_faces_of(result.elements);
  result.regions = regions_of(result.elements);
  return result;
}

GridLines grid_lines_of(const Preview& preview) {
  Elements elements = preview.elements;
  elements.allows_tangled_cells = true;
  return grid_lines_without_pml(preview.description, build_mesh(std::move(elements)));
}

Slice slice_of(const Preview& preview, int axis, double level) {
  const Elements& elements = preview.elements;
  const auto is_above = [&](Node node) { return elements.points[node][axis] > level; };
  Slice slice;
  for (const Cell cell : elements.shapes.ids()) {
    const auto nodes = elements.cell_nodes[cell];
    if (std::ranges::all_of(nodes, is_above) || std::ranges::none_of(nodes, is_above)) continue;
    std::vector<Vec3>& polygon = slice.polygons.emplace_back();
    const Vec3 centre = mean_position(elements, nodes);
    elements.for_each_face(cell, [&](std::span<const Node> face) {
      slice.dual_edges.push_back(centre);
      slice.dual_edges.push_back(mean_position(elements, face));
      add_upward_crossings(elements, face, axis, level, polygon);
    });
    sort_by_angle(polygon, axis);
    slice.regions.push_back(preview.regions[cell]);
  }
  return slice;
}

}  // namespace barywave
