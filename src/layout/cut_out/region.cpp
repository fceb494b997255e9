#include "layout/cut_out/region.hpp"

#include <algorithm>

#include "core/errors.hpp"
#include "layout/polygons/booleans.hpp"

namespace barywave {
namespace {

/// Without an outline, the substrate extends beyond the metal by this fraction of the metal's smaller
/// dimension. A coil's field has then fallen far enough to leave its inductance within 1 %.
constexpr double margin_in_metal_sizes = 0.75;
/// It extends at least this many times the distance between the outermost metal layers.
constexpr double margin_in_stack_heights = 8;
/// A line port moves a side of the default region if it lies within this fraction of the region from it.
constexpr double port_reach_fraction = 0.1;

Box2 bounds_of_metal(const CaseLayout& read) {
  Box2 bounds;
  for (const LayoutLayer& layer : read.layout.layers) bounds.extend(bounds_of(layer.polygons));
  return bounds;
}

double margin_around(const Box2& metal, const std::vector<PlacedLayer>& stack) {
  double lowest = infinity;
  double highest = -infinity;
  for (const PlacedLayer& layer : stack) {
    if (!layer.is(LayerType::metal)) continue;
    lowest = std::min(lowest, layer.bottom);
    highest = std::max(highest, layer.top);
  }
  return std::max(margin_in_metal_sizes * metal.sizes().minCoeff(),
                  margin_in_stack_heights * (highest - lowest));
}

Box2 default_region(const Box2& drawn, double margin, const std::vector<Vec2>& line_ports) {
  Box2 box(drawn.min() - Vec2::Constant(margin), drawn.max() + Vec2::Constant(margin));
  const Region tight{drawn};
  for (const Vec2& point : line_ports) {
    // Sides are compared by their share of the region, since a line's own width can be all its height.
    const auto share = [&](int side) {
      return tight.distance_to_side(point, side) / drawn.sizes()[side / 2];
    };
    const int side = std::ranges::min(std::array{0, 1, 2, 3}, {}, share);
    if (share(side) < port_reach_fraction)
      (side % 2 == 0 ? box.min() : box.max())[side / 2] = point[side / 2];
  }
  return box;
}

}  // namespace

Region choose_region(const CaseLayout& read, const std::vector<PlanPoint>& corners,
                     const std::vector<Vec2>& line_ports, LayoutContext& context) {
  const Box2 metal = bounds_of_metal(read);
  const Box2 outline = bounds_of(read.layout.outline);
  if (metal.isEmpty())
    bad_input("{}: the layout has no metal on the layers of its stack-up.", context.locate("layout"));
  Region region;
  if (!corners.empty()) {
    region.box = Box2(context.from_editor(corners[0])).extend(context.from_editor(corners[1]));
  } else if (outline.isEmpty()) {
    region.box = default_region(metal, margin_around(metal, read.stack), line_ports);
  } else {
    region.box = default_region(outline, 0, line_ports);
  }
  if (!outline.isEmpty()) region.box.clamp(outline);
  if (region.box.sizes().minCoeff() <= 0 || !region.box.intersects(metal)) {
    bad_input(
        "{}: this region holds no metal, which lies between {} and {}. Check the coordinates and the units.",
        context.locate("layout.region"), context.text(metal.min()), context.text(metal.max()));
  }
  for (Vec2* corner : {&region.box.min(), &region.box.max()})
    *corner = (*corner / coordinate_grid).array().round() * coordinate_grid;
  for (int side = 0; side < 4; ++side) {
    const Vec2& outermost = side % 2 == 0 ? outline.min() : outline.max();
    region.is_cut[side] = outline.isEmpty() || region.distance_to_side(outermost, side) > coordinate_grid;
  }
  for (const Vec2& point : line_ports) region.is_cut[region.nearest_side(point)] = true;
  if (corners.empty()) {
    context.notes.push_back(fmt::format("The layout's region is [{}, {}].", context.text(region.box.min()),
                                        context.text(region.box.max())));
  }
  return region;
}

}  // namespace barywave
