#include "geometry/shapes/air_box.hpp"

#include <gmsh.h>

#include <algorithm>

#include "core/constants.hpp"
#include "geometry/shapes/bounding_box.hpp"
#include "model/shapes.hpp"

namespace barywave {
namespace {

double padding_of(const Boundary& boundary, const Band& band) {
  if (is_closed(boundary.type)) return boundary.padding.value_or(0);
  const double quarter_wavelength = c0 / (2 * (band.min + band.max));
  return boundary.padding.value_or(quarter_wavelength);
}

bool covers_air_side(const Boundary& boundary, int side) {
  return std::ranges::any_of(boundary.surfaces, [&](const GroupName& name) {
    return name == "outside" || name == "outside" + side_names()[side];
  });
}

}  // namespace

std::optional<AirPadding> air_padding(const std::vector<Boundary>& boundaries, const Band& band) {
  AirPadding padding{};
  bool is_named = false;
  for (const Boundary& boundary : boundaries) {
    for (int side = 0; side < 6; ++side) {
      if (!covers_air_side(boundary, side)) continue;
      padding[side] = padding_of(boundary, band);
      is_named = true;
    }
  }
  if (!is_named) return std::nullopt;
  return padding;
}

void add_air_box(const AirPadding& padding, double metres, std::vector<Body>& bodies) {
  if (std::ranges::count(bodies, "outside", &Body::name) > 0) return;
  Box air;
  for (const Body& body : bodies) {
    if (!body.is_cutter()) air.extend(box_of(body.entity));
  }
  for (int axis = 0; axis < 3; ++axis) {
    air.min()[axis] -= padding[2 * axis] / metres;
    air.max()[axis] += padding[2 * axis + 1] / metres;
  }
  const Vec3 low = air.min();
  const Vec3 sizes = air.sizes();
  if (sizes.minCoeff() <= 0)
    throw std::runtime_error("the air around the part would be flat; open a side across it");
  const int tag = gmsh::model::occ::addBox(low.x(), low.y(), low.z(), sizes.x(), sizes.y(), sizes.z());
  bodies.insert(bodies.begin(), Body{"outside", {3, tag}});
  gmsh::model::occ::synchronize();
}

}  // namespace barywave
