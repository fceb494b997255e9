// Tests of the merging of via arrays into blocks.
#include "layout/via_arrays.hpp"

#include <gmock/gmock.h>

#include "layout/polygons/figures.hpp"

namespace barywave::test::via_arrays {
namespace {

Polygon microns(double x, double y, double dx, double dy) {
  return rectangle(Box2(1e-6 * Vec2(x, y), 1e-6 * Vec2(x + dx, y + dy)));
}

/// Four columns and three rows.
Polygons array_of(double size, double pitch) {
  Polygons vias;
  for (int column = 0; column < 4; ++column)
    for (int row = 0; row < 3; ++row) vias.push_back(microns(pitch * column, pitch * row, size, size));
  return vias;
}

Polygons everywhere() { return {microns(-100, -100, 300, 300)}; }

}  // namespace

TEST(ViaArrays, BecomeTheirBoundingRectangle) {
  const MergedVias merged = merge_via_arrays(array_of(1, 3), everywhere());
  ASSERT_EQ(merged.blocks.size(), 1);
  EXPECT_EQ(merged.blocks[0].outer.size(), 4);
  EXPECT_NEAR(merged.fill, 12.0 / (10 * 7), 1e-6);
}

TEST(ViaArrays, DoNotJoinSeparateConductors) {
  const MergedVias merged =
      merge_via_arrays(array_of(1, 2), {microns(0, 0, 3.2, 5), microns(3.8, 0, 3.2, 5)});
  EXPECT_EQ(merged.blocks.size(), 2);
  EXPECT_NEAR(merged.fill, 12.0 / (2 * 3 * 5), 1e-6);
}

TEST(ViaArrays, LeaveDistantViasAndBlocksAlone) {
  for (const Polygons& vias : {array_of(1, 4), array_of(10, 14)}) {
    const MergedVias merged = merge_via_arrays(vias, everywhere());
    EXPECT_EQ(merged.blocks.size(), 12);
    EXPECT_EQ(merged.fill, 1);
  }
}

}  // namespace barywave::test::via_arrays
