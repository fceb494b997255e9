// Tests of the preparation of a cut-out's outlines for meshing.
#include "layout/simplify/simplify.hpp"

#include <gmock/gmock.h>

#include <random>

#include "layout/cut_out/conductors.hpp"
#include "layout/cut_out/slivers.hpp"
#include "layout/polygons/booleans.hpp"
#include "layout/polygons/figures.hpp"
#include "layout/simplify/ring.hpp"

namespace barywave::test::simplify {
namespace {

constexpr double mm = 1e-3;

Polygon block(double x0, double y0, double x1, double y1) {
  return rectangle(Box2(mm * Vec2(x0, y0), mm * Vec2(x1, y1)));
}

Polygon regular(int corners, double radius) {
  Polygon polygon;
  for (int k = 0; k < corners; ++k)
    polygon.outer.emplace_back(Eigen::Rotation2Dd(2 * pi * k / corners) * Vec2(radius, 0));
  return polygon;
}

/// Copper on 0.5 mm of laminate, over a ground plane.
CutOut board_with(const Polygons& copper) {
  const Polygon whole = block(-12, -12, 12, 12);
  const StackLayer metal{.name = "metal", .type = LayerType::metal};
  const StackLayer core{.name = "core", .type = LayerType::dielectric, .eps_r = 4};
  return {{bounds_of(whole.outer), {true, true, true, true}},
          {whole},
          {{{metal, "", 0, 0.035 * mm}, united(copper)}, {{metal, "", -0.535 * mm, -0.5 * mm}, {whole}}},
          {{core, "", -0.5 * mm, 0}}};
}

SimplifiedCutOut simplified(const Polygons& copper) {
  return simplify_cut_out(board_with(copper), {30 * mm, 2.5 * mm, 3, 32, 0.075 * mm});
}

}  // namespace

TEST(Simplify, RecoversACircleFromItsChords) {
  const Outline outline = simplified({regular(500, 5 * mm)}).islands[0][0][0];
  ASSERT_EQ(outline.size(), 4);
  EXPECT_NEAR(outline[0].sweep, pi / 2, 1e-9);
  EXPECT_NEAR(outline[0].point.norm(), 5 * mm, 1e-9);
  EXPECT_LT(centre_of_arc(outline[0].point, outline[1].point, outline[0].sweep).norm(), 1e-9);
}

TEST(Simplify, KeepsAnOctagon) {
  const Outline outline = simplified({regular(8, 5 * mm)}).islands[0][0][0];
  EXPECT_EQ(outline.size(), 8);
  EXPECT_THAT(outline, testing::Each(testing::Field(&OutlineCorner::sweep, 0)));
}

TEST(Simplify, LevelsATinyStepAndKeepsTheWidth) {
  const Polygon line = simplified({block(-5, 0, 0, 1), block(0, 0.005, 5, 1.005)}).cut.layers[0].islands[0];
  EXPECT_EQ(line.outer.size(), 4);
  EXPECT_NEAR(bounds_of(line.outer).sizes().y(), mm, 1e-9);
}

TEST(Simplify, KeepsTheAreaOfASmallPad) {
  const Polygon pad = simplified({circle(Vec2::Zero(), 0.3 * mm)}).cut.layers[0].islands[0];
  EXPECT_LT(pad.outer.size(), 16);
  EXPECT_NEAR(area_of(pad) / (pi * square(0.3 * mm)), 1, 0.02);
}

TEST(Simplify, NeverJoinsOrPartsIslandsAndStaysWithinTheTolerance) {
  for (unsigned seed = 0; seed < 10; ++seed) {
    std::mt19937 random(seed);
    const auto within = [&](double low, double high) {
      return mm * std::uniform_real_distribution(low, high)(random);
    };
    Polygons tracks;
    for (int k = 0; k < 25; ++k) {
      const Vec2 start{within(-4, 4), within(-4, 4)};
      tracks.push_back(capsule(start, start + Vec2{within(-1, 1), within(-1, 1)}, within(0.1, 1)));
    }
    const Polygons drawn = united(tracks);
    const Polygons result = simplified(tracks).cut.layers[0].islands;
    EXPECT_EQ(united(result).size(), drawn.size()) << seed;
    EXPECT_LT(contours_of(result)[0].size(), contours_of(drawn)[0].size()) << seed;
    EXPECT_TRUE(difference(result, offset(drawn, 0.08 * mm, Corners::round)).empty()) << seed;
    EXPECT_TRUE(difference(drawn, offset(result, 0.08 * mm, Corners::round)).empty()) << seed;
  }
}

TEST(Slivers, AHairlineSlitIsFilled) {
  const Polygons slit = difference({block(0, 0, 4, 4)}, {block(2, 1, 2.001, 5)});
  EXPECT_EQ(without_slivers(slit, 0.009 * mm)[0].outer.size(), 4);
}

TEST(Slivers, AHairlineBridgeOrGapBetweenConductorsStays) {
  const Polygons bridged = united({block(0, 0, 1, 1), block(1, 0.5, 2, 0.501), block(2, 0, 3, 1)});
  EXPECT_DOUBLE_EQ(area_of(without_slivers(bridged, 0.009 * mm)), area_of(bridged));
  EXPECT_EQ(without_slivers({block(0, 0, 1, 1), block(1.002, 0, 2, 1)}, 0.009 * mm).size(), 2);
}

}  // namespace barywave::test::simplify
