#include "layout/editor_coordinates.hpp"

#include <algorithm>
#include <utility>

namespace barywave {
namespace {

void negate_y(Triple& point) { point[1] = -point[1]; }

void negate_y(std::optional<Triple>& point) {
  if (point) negate_y(*point);
}

void negate_y(std::vector<Triple>& points) {
  for (Triple& point : points) negate_y(point);
}

void negate_y(GroupName& name) {
  const bool is_lower = name.ends_with(".ymin");
  if (is_lower || name.ends_with(".ymax")) name.replace(name.size() - 3, 3, is_lower ? "max" : "min");
}

void negate_y(Boundary& boundary) {
  for (GroupName& name : boundary.surfaces) negate_y(name);
  if (boundary.side_layers) std::swap((*boundary.side_layers)[2], (*boundary.side_layers)[3]);
}

void negate_y(GridSettings& grid) {
  for (double& line : grid.lines[1]) line = -line;
  std::ranges::reverse(grid.lines[1]);
  for (GridInterval& interval : grid.intervals) {
    if (interval.axis != GridAxis::y) continue;
    interval.from = -std::exchange(interval.to, -interval.from);
    if (interval.fine_at != IntervalEnd::both)
      interval.fine_at = interval.fine_at == IntervalEnd::from ? IntervalEnd::to : IntervalEnd::from;
  }
}

template <class... Values>
void negate_each_y(Values&... values) {
  (negate_y(values), ...);
}

}  // namespace

Case with_y_negated(Case description) {
  for (CaseShape& shape : description.shapes) {
    negate_each_y(shape.from, shape.to, shape.center, shape.normal, shape.points, shape.axis, shape.about,
                  shape.move, shape.step, shape.crop);
  }
  for (SurfacePick& pick : description.surfaces) negate_each_y(pick.from, pick.to, pick.at);
  for (Wire& wire : description.wires) negate_each_y(wire.from, wire.to);
  for (Boundary& boundary : description.boundaries) negate_y(boundary);
  for (Port& port : description.ports) negate_each_y(port.surface, port.signal, port.direction);
  for (Lumped& part : description.lumped) negate_each_y(part.surface, part.direction);
  for (Source& source : description.sources) negate_each_y(source.position, source.direction);
  for (Probe& probe : description.probes) negate_each_y(probe.position, probe.path);
  for (GroupName& name : description.far_field.symmetry) negate_y(name);
  for (CutRequest& cut : description.output.cuts) {
    if (cut.axis == GridAxis::y) cut.at = -cut.at;
  }
  negate_y(description.grid);
  return description;
}

}  // namespace barywave
