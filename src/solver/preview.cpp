#include "solver/preview.hpp"

#include "core/machine.hpp"
#include "geometry/load.hpp"
#include "model/shapes.hpp"
#include "solver/discretisation/discretisation.hpp"

namespace barywave {

Preview preview(const Case& description, const RunOptions& options) {
  const Stopwatch watch;
  const auto go_on = [&] {
    if (options.interrupted && options.interrupted()) run_failed("stopped.");
  };
  Preview result{with_metal_sheets(description),
                 load_geometry(description, {options.allow_commands, options.confine_to}, go_on).elements,
                 {},
                 {},
                 watch.seconds()};
  orient_cells(result.elements);
  result.outline = visible_faces_of(result.elements);
  result.regions = regions_of(result.elements);
  return result;
}

GridLines grid_lines_of(const Preview& preview) {
  Elements elements = preview.elements;
  elements.may_tangle = true;
  return own_lines(preview.description, build_mesh(std::move(elements)));
}

Slice slice_of(const Preview& preview, int axis, double level) {
  const Elements& elements = preview.elements;
  const auto is_above = [&](Node node) { return elements.points[node][axis] > level; };
  const auto mean_of = [&](std::span<const Node> nodes) {
    Vec3 mean = Vec3::Zero();
    for (const Node node : nodes) mean += elements.points[node] / count_of(nodes);
    return mean;
  };
  Slice slice;
  for (const Cell cell : elements.shapes.ids()) {
    const auto nodes = elements.cell_nodes[cell];
    if (std::ranges::all_of(nodes, is_above) || std::ranges::none_of(nodes, is_above)) continue;
    std::vector<Vec3>& polygon = slice.polygons.emplace_back();
    const Vec3 centre = mean_of(nodes);
    elements.for_each_face(cell, [&](std::span<const Node> loop) {
      slice.dual_edges.insert(slice.dual_edges.end(), {centre, mean_of(loop)});
      for (std::size_t k = 0; k < loop.size(); ++k) {
        const Vec3 &a = elements.points[loop[k]], &b = elements.points[loop[(k + 1) % loop.size()]];
        if (a[axis] <= level && b[axis] > level)
          polygon.emplace_back(a + (level - a[axis]) / (b[axis] - a[axis]) * (b - a));
      }
    });
    Vec3 middle = Vec3::Zero();
    for (const Vec3& corner : polygon) middle += corner / count_of(polygon);
    std::ranges::sort(polygon, {}, [&](const Vec3& p) {
      return std::atan2((p - middle)[(axis + 2) % 3], (p - middle)[(axis + 1) % 3]);
    });
    slice.regions.push_back(preview.regions[cell]);
  }
  return slice;
}

}  // namespace barywave
