#include "physics/singular_edges/edge_sections.hpp"

namespace barywave {
namespace {

/// The most segments in a section. A patch of unstructured cells has ragged ends, which matter less the
/// longer it is.
constexpr int longest_edge_section = 12;

/// Within a section, the singularity's exponent and the edge's direction stay this close to those of its
/// first segment. The cosine is that of 60 degrees.
constexpr double section_exponent_tolerance = 0.02;
constexpr double section_least_cosine = 0.5;

/// Whether the cells at a segment are one layer of an extrusion along it. Such a layer is a complete 2-D
/// problem.
bool is_in_extruded_layer(const Mesh& mesh, const SharpEdgeSegment& segment) {
  constexpr double rounding = 1e-6;
  const Vec3 along = mesh.points[segment.to] - mesh.points[segment.from];
  for (const Cell cell : mesh.node_cells[segment.from]) {
    if (std::ranges::count(mesh.cell_nodes[cell], segment.to) == 0) continue;
    int in_bottom = 0;
    int in_top = 0;
    for (const Node node : mesh.cell_nodes[cell]) {
      const double height = along.dot(mesh.points[node] - mesh.points[segment.from]) / along.squaredNorm();
      if (std::abs(height) < rounding) ++in_bottom;
      if (std::abs(height - 1) < rounding) ++in_top;
    }
    const bool is_prism =
        in_bottom >= 3 && in_bottom == in_top && in_bottom + in_top == count_of(mesh.cell_nodes[cell]);
    if (!is_prism) return false;
  }
  return true;
}

bool can_share_section(const Mesh& mesh, const SharpEdgeSegment& first, const SharpEdgeSegment& other) {
  if (is_in_extruded_layer(mesh, other) || other.metal != first.metal) return false;
  const double exponent_change = other.wedge(other.eps).lambda() - first.wedge(first.eps).lambda();
  return std::abs(exponent_change) < section_exponent_tolerance &&
         other.tangent().dot(first.tangent()) > section_least_cosine;
}

}  // namespace

std::vector<SharpEdgeSection> sections_of_sharp_edge(const Mesh& mesh, const SharpEdge& sharp_edge) {
  // Both divisions round up, so that the sections are about equally long.
  const int count = count_of(sharp_edge);
  const int fewest_sections = (count - 1) / longest_edge_section + 1;
  const int length = (count - 1) / fewest_sections + 1;
  std::vector<SharpEdgeSection> sections;
  int first = 0;
  while (first < count) {
    const int end = std::min(count, first + length);
    int last = first;
    if (!is_in_extruded_layer(mesh, sharp_edge[first])) {
      while (last + 1 < end && can_share_section(mesh, sharp_edge[first], sharp_edge[last + 1])) ++last;
    }
    sections.push_back({&sharp_edge, first, last});
    first = last + 1;
  }
  return sections;
}

StraightenedCoordinates::StraightenedCoordinates(const Mesh& mesh, const SharpEdgeSection& section)
    : section_(section) {
  const int count = count_of(*section.sharp_edge);
  const bool is_closed = section.segment(0).from == section.segment(count - 1).to;
  const auto tangent = [&](int k) -> Vec3 {
    const int valid = is_closed ? (k + count) % count : std::clamp(k, 0, count - 1);
    return section.segment(valid).tangent();
  };
  for (int k = section.first; k <= section.last + 1; ++k) {
    const Node node = k <= section.last ? section.segment(k).from : section.segment(k - 1).to;
    const Vec3& point = mesh.points[node];
    const double distance = joints_.empty() ? 0 : length() + (point - joints_.back().point).norm();
    joints_.push_back({point, (tangent(k - 1) + tangent(k)).normalized(), distance});
  }
}

int StraightenedCoordinates::segment_at(const Vec3& point) const {
  int k = 0;
  while (k + 2 < count_of(joints_) && distance_past(k + 1, point) >= 0) ++k;
  return section_.first + k;
}

Vec3 StraightenedCoordinates::operator()(const Vec3& point) const {
  const int k = segment_at(point) - section_.first;
  const double after_start = distance_past(k, point);
  const double before_end = -distance_past(k + 1, point);
  Vec3 local = section_.segment(section_.first + k).frame * (point - joints_[k].point);
  if (after_start < 0) {
    local.z() = after_start;
  } else if (before_end < 0) {
    local.z() = length() - before_end;
  } else {
    local.z() =
        std::lerp(joints_[k].distance, joints_[k + 1].distance, after_start / (after_start + before_end));
  }
  return local;
}

}  // namespace barywave
