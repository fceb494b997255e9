#include "geometry/shapes/slanted_strips.hpp"

#include <algorithm>
#include <span>

#include "geometry/shapes/cad_primitives.hpp"
#include "model/outlines.hpp"

namespace barywave {
namespace {

/// The face that one side of the outlines sweeps out, from the first of them to the last.
Entity add_side_face(std::span<const Polyline> outlines, std::size_t side) {
  const std::size_t next = (side + 1) % outlines.front().size();
  Polyline corners(2 * outlines.size());
  for (std::size_t level = 0; level < outlines.size(); ++level) {
    corners[level] = outlines[level][next];
    corners[corners.size() - 1 - level] = outlines[level][side];
  }
  return add_polygon_sheet(corners);
}

}  // namespace

Entity add_slanted_strip(const CaseShape& shape, const Eigen::Isometry3d& placement, double metres) {
  std::vector<Polyline> outlines = slanted_outlines(shape);
  for (Polyline& outline : outlines) {
    for (Vec3& corner : outline) corner = placement * (corner / metres);
  }
  std::vector<Entity> faces = {add_polygon_sheet(outlines.front()), add_polygon_sheet(outlines.back())};
  const std::size_t sides = outlines.front().size();
  for (std::size_t side = 0; side < sides; ++side) {
    const bool is_square_end = shape.type == ShapeType::trace && (side + 1 == sides / 2 || side + 1 == sides);
    if (is_square_end) {
      faces.push_back(add_side_face(outlines, side));
      continue;
    }
    for (std::size_t level = 0; level + 1 < outlines.size(); ++level)
      faces.push_back(add_side_face(std::span(outlines).subspan(level, 2), side));
  }
  std::vector<int> tags;
  std::ranges::transform(faces, std::back_inserter(tags), &Entity::second);
  return sew_solid(tags, faces);
}

}  // namespace barywave
