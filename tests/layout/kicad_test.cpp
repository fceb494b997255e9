// KiCad boards written here, against areas and positions from closed forms.
#include <gmock/gmock.h>

#include <algorithm>

#include "core/errors.hpp"
#include "layout/kicad/kicad_reader.hpp"

namespace barywave::kicad_test {
namespace {

using testing::AllOf;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

constexpr int kicad_5 = 20171130;
constexpr int kicad_6 = 20211014;
constexpr int kicad_9 = 20241229;
constexpr int kicad_10 = 20260206;

/// A board of four layers, whose items start on line 3.
std::string board_text(const std::string& items, int version = kicad_9) {
  return fmt::format(
      "(kicad_pcb (version {}) (net 0 \"\") (net 1 RF) (net 2 GND)\n"
      "(layers (0 F.Cu signal) (1 In1.Cu power) (2 In2.Cu signal) (31 B.Cu signal) (44 Edge.Cuts user))\n{})",
      version, items);
}

Layout board_with(const std::string& items, int version = kicad_9) {
  return parse_kicad_board(board_text(items, version), "board");
}

Layout board_with_pad(const std::string& pad) { return board_with("(footprint x (at 0 0) " + pad + ")"); }

std::string error_of(const std::string& text) {
  try {
    parse_kicad_board(text, "board");
  } catch (const InputError& error) {
    return error.what();
  }
  return "no error";
}

const Polygons& top(const Layout& layout) { return layout.layers.front().polygons; }

/// In square millimetres. The chords of a circle lose 0.16 %.
testing::Matcher<Polygons> has_area(double area) {
  return testing::ResultOf([](const Polygons& polygons) { return 1e6 * area_of(polygons); },
                           testing::DoubleNear(area, 2e-3 * area));
}

/// The point is in millimetres, as KiCad shows it.
bool has_point(const Polygons& polygons, double x, double y) {
  return std::ranges::any_of(polygons, [&](const Polygon& p) { return covers(p, 1e-3 * Vec2(x, -y)); });
}

bool is_at(const Vec2& point, double x, double y) { return (1e3 * point - Vec2(x, -y)).norm() < 1e-6; }

std::string edge(const std::string& start, const std::string& end) {
  return "(gr_line (start " + start + ") (end " + end + ") (layer Edge.Cuts) (width 0.1))";
}

const std::string square_corners = "(pts (xy 0 0) (xy 4 0) (xy 4 4) (xy 0 4))";
const std::string square_fill = "(filled_polygon (layer F.Cu) " + square_corners + ")";

std::string zone(const std::string& rest) {
  return "(zone (net 2) (layer F.Cu) (min_thickness 0.2) (polygon " + square_corners + ") " + rest + ")";
}

TEST(KicadBoard, ReadsTracksWithTheirNets) {
  const Layout layout = board_with(R"((segment (start 1 2) (end 4 6) (width 0.5) (layer "F.Cu") (net 1))
      (arc (start 5 0) (mid -3 4) (end 0 -5) (width 0.2) (layer "B.Cu") (net "GND")))");
  EXPECT_TRUE(layout.y_down);
  ASSERT_EQ(layout.layers.size(), 4);
  EXPECT_THAT(top(layout), has_area(2.5 + pi / 16));
  EXPECT_TRUE(has_point(top(layout), 4, 6));
  EXPECT_THAT(layout.layers[1].polygons, IsEmpty());
  EXPECT_THAT(layout.layers[3].polygons, has_area(1.5 * pi + 0.01 * pi));
  EXPECT_FALSE(has_point(layout.layers[3].polygons, 3, -4));
  ASSERT_EQ(layout.net_points.size(), 2);
  EXPECT_EQ(layout.net_points[0].net, "RF");
  EXPECT_EQ(layout.net_points[1].net, "GND");
  EXPECT_TRUE(covers(layout.layers[3].polygons.at(0), layout.net_points[1].position));
}

TEST(KicadBoard, ReadsGraphics) {
  const auto shape = [](const std::string& item) { return top(board_with("(" + item + " (layer F.Cu))")); };
  EXPECT_THAT(shape("gr_circle (center 0 0) (end 3 4) (width 1) (fill none)"), has_area(10 * pi));
  EXPECT_THAT(shape("gr_circle (center 0 0) (end 3 4) (stroke (width 2)) (fill yes)"), has_area(36 * pi));
  EXPECT_THAT(shape("gr_rect (start 4 2) (end 0 0) (width 1) (fill solid)"), has_area(14 + pi / 4));
  EXPECT_THAT(shape("gr_rect (start 0 0) (end 4 3) (radius 1) (width 0) (fill yes)"), has_area(8 + pi));
  EXPECT_THAT(shape("gr_poly (pts (arc (start 0 0) (mid 1 -1) (end 2 0)) (xy 2 2) (xy 0 2)) (width 0)"),
              has_area(4 + pi / 2));
  // This curve is the parabola y = x^2 / 3, from x = 0 to 3.
  const double length = 0.75 * (2 * std::sqrt(5) + std::asinh(2));
  EXPECT_THAT(shape("gr_curve (pts (xy 0 0) (xy 1 0) (xy 2 1) (xy 3 3)) (width 0.2)"),
              has_area(0.2 * length + 0.01 * pi));
  const Polygons old_arc = shape("gr_arc (start 0 0) (end 5 0) (angle 90) (width 0.2)");
  EXPECT_TRUE(has_point(old_arc, 3, 4));
  EXPECT_FALSE(has_point(old_arc, 3, -4));
}

TEST(KicadBoard, ReadsPadShapes) {
  const auto shape = [](const std::string& pad) {
    return top(board_with_pad("(pad 1 smd " + pad + " (at 0 0) (size 4 2) (layers F.Cu))"));
  };
  EXPECT_THAT(shape("rect"), has_area(8));
  EXPECT_THAT(shape("circle"), has_area(4 * pi));
  EXPECT_THAT(shape("oval"), has_area(4 + pi));
  EXPECT_THAT(shape("roundrect (roundrect_rratio 0.25)"), has_area(7 + pi / 4));
  const Polygons chamfered = shape("roundrect (roundrect_rratio 0) (chamfer_ratio 0.5) (chamfer top_left)");
  EXPECT_THAT(chamfered, has_area(7.5));
  EXPECT_FALSE(has_point(chamfered, -1.9, -0.9));
  const Polygons trapezoid = shape("trapezoid (rect_delta 1 0)");
  EXPECT_THAT(trapezoid, has_area(8));
  EXPECT_TRUE(has_point(trapezoid, -1.9, 1.4));
  EXPECT_THAT(shape("custom (options (anchor rect)) (primitives (gr_poly " + square_corners + " (width 0)))"),
              has_area(8 + 16 - 2));
}

TEST(KicadBoard, PlacesTheItemsOfARotatedFootprint) {
  const Layout layout = board_with(R"((footprint x (layer "B.Cu") (at 10 20 90) (property "Reference" "J1")
      (fp_line (start 0 5) (end 2 5) (width 0.2) (layer "B.Cu"))
      (pad "1" thru_hole rect (at 3 0 90) (size 6 1) (drill oval 2 0.5 (offset 1 0)) (layers "*.Cu") (net 1 "RF"))
      (pad "" np_thru_hole circle (at -3 0) (size 1 1) (drill 1) (layers "*.Cu"))))");
  EXPECT_TRUE(has_point(layout.layers[3].polygons, 15, 18.1));
  EXPECT_THAT(top(layout), has_area(6));
  EXPECT_TRUE(has_point(top(layout), 10, 13.1));
  ASSERT_EQ(layout.pads.size(), 1);
  EXPECT_EQ(layout.pads[0].name, "J1.1");
  EXPECT_EQ(layout.pads[0].net, "RF");
  EXPECT_TRUE(is_at(layout.pads[0].position, 10, 16));
  EXPECT_THAT(layout.pads[0].layers, ElementsAre("F.Cu", "In1.Cu", "In2.Cu", "B.Cu"));
  ASSERT_EQ(layout.holes.size(), 2);
  EXPECT_TRUE(is_at(layout.holes[0].from, 10, 17.75));
  EXPECT_TRUE(is_at(layout.holes[0].to, 10, 16.25));
  EXPECT_TRUE(layout.holes[0].plated);
  EXPECT_FALSE(layout.holes[1].plated);
}

TEST(KicadBoard, ReadsPadStacks) {
  const Layout layout = board_with_pad(R"((pad 1 thru_hole rect (at 0 0) (size 2 2) (drill 0.5) (layers *.Cu)
      (padstack (mode front_inner_back) (layer "Inner" (shape circle) (size 1 1))
                (layer "B.Cu" (shape rect) (size 3 2) (offset 0.5 0)))))");
  EXPECT_THAT(top(layout), has_area(4));
  EXPECT_THAT(layout.layers[2].polygons, has_area(pi / 4));
  EXPECT_THAT(layout.layers[3].polygons, has_area(6));
  EXPECT_TRUE(has_point(layout.layers[3].polygons, 1.9, 0));
}

TEST(KicadBoard, RemovesTheRingsOfUnusedLayers) {
  const Layout layout = board_with(R"(
      (via (at 0 0) (size 1) (drill 0.3) (layers F.Cu B.Cu) (remove_unused_layers yes) (keep_end_layers yes) (net 1))
      (segment (start 0 0) (end 3 0) (width 0.1) (layer In1.Cu) (net 1))
      (segment (start -3 0.45) (end 3 0.45) (width 0.1) (layer In2.Cu) (net 2)))");
  EXPECT_THAT(top(layout), has_area(pi / 4));
  EXPECT_TRUE(has_point(layout.layers[1].polygons, -0.4, 0));
  EXPECT_FALSE(has_point(layout.layers[2].polygons, -0.4, 0));
}

TEST(KicadBoard, LimitsABlindViaToItsLayers) {
  const Layout layout = board_with("(via blind (at 0 0) (size 1) (drill 0.3) (layers In2.Cu F.Cu))");
  EXPECT_EQ(layout.holes.at(0).top_layer, "F.Cu");
  EXPECT_EQ(layout.holes.at(0).bottom_layer, "In2.Cu");
  EXPECT_THAT(layout.layers[1].polygons, has_area(pi / 4));
  EXPECT_THAT(layout.layers[3].polygons, IsEmpty());
}

TEST(KicadBoard, StrokesTheZoneFillsOfOldVersionsOnly) {
  EXPECT_THAT(top(board_with(zone(square_fill), kicad_5)), has_area(17.6 + 0.01 * pi));
  EXPECT_THAT(top(board_with(zone("(filled_areas_thickness no)" + square_fill), kicad_6)), has_area(16));
  EXPECT_THAT(top(board_with(zone(square_fill), kicad_10)), has_area(16));
  const Layout in_footprint = board_with("(footprint x (at 50 50 90)" + zone(square_fill) + ")", kicad_10);
  EXPECT_TRUE(has_point(top(in_footprint), 1, 1));
}

TEST(KicadBoard, RefusesAnUnfilledZone) {
  EXPECT_THAT(error_of(board_text(zone("(fill)"))),
              AllOf(HasSubstr("board:3:"), HasSubstr("GND"), HasSubstr("Fill All Zones")));
  EXPECT_THAT(error_of(board_text(zone("(fill yes)"))), HasSubstr("Fill All Zones"));
  EXPECT_THAT(top(board_with(zone("(keepout (copperpour not_allowed))"))), IsEmpty());
  EXPECT_THAT(board_with(zone("(fill yes)") + zone(square_fill)).warnings, IsEmpty());
  const std::string elsewhere = "(filled_polygon (pts (xy 10 0) (xy 14 0) (xy 14 4)))";
  EXPECT_THAT(board_with(zone("(fill yes)") + zone(elsewhere)).warnings,
              Contains(HasSubstr("holds no copper")));
}

TEST(KicadBoard, OpensTheMask) {
  const Layout layout = board_with(R"((setup (pad_to_mask_clearance 0.5) (tenting (front yes) (back no)))
      (via (at 9 0) (size 1) (drill 0.3) (layers F.Cu B.Cu))
      (footprint x (pad 1 smd circle (at 0 0) (size 1 1) (layers F.Cu F.Mask))
                   (pad 2 smd rect (at 5 0) (size 2 2) (layers F.Cu F.Mask) (solder_mask_margin -0.25)))
      (gr_rect (start 0 5) (end 3 6) (width 0) (fill yes) (layer F.Mask)))");
  ASSERT_EQ(layout.mask_openings.size(), 2);
  EXPECT_THAT(layout.mask_openings[0].polygons, has_area(pi + 2.25 + 3));
  EXPECT_THAT(layout.mask_openings[1].polygons, has_area(pi));
}

TEST(KicadBoard, DrawsText) {
  // The letter L has a stem of 21 units and a foot of 12, which is 2.1 and 1.2 mm here.
  const std::string letter =
      "(gr_text L (at 0 0) (layer F.Cu) (effects (font (size 2.1 2.1) (thickness 0.1))";
  const Layout plain = board_with(letter + "(justify left bottom)))");
  EXPECT_THAT(top(plain), has_area(0.33 + 0.0025 * (1.25 * pi - 1)));
  EXPECT_TRUE(has_point(top(plain), 1.5, -0.1));
  EXPECT_THAT(plain.notes, Contains(HasSubstr("approximate")));
  EXPECT_TRUE(has_point(top(board_with(letter + "(justify left bottom mirror)))")), -1.5, -0.1));
  EXPECT_THAT(top(board_with(letter + " hide))")), IsEmpty());
  const Layout cached = board_with(letter + ") (render_cache L 0 (polygon " + square_corners +
                                   "(pts (xy 1 1) (xy 2 1) (xy 2 2) (xy 1 2)))))");
  EXPECT_THAT(top(cached), has_area(15));
  EXPECT_THAT(cached.notes, IsEmpty());
}

TEST(KicadBoard, JoinsTheOutline) {
  const std::string open = edge("0 0", "10 0") + edge("10 8", "10 0") + edge("0 8", "10 8") +
                           "(gr_circle (center 5 4) (end 6 4) (layer Edge.Cuts) (width 0.1))" +
                           zone(square_fill);
  const std::string closed = open + edge("0 8", "0 0.005") + edge("10 0", "0 0");
  EXPECT_THAT(board_with(closed).outline, has_area(80 - pi));
  const Layout with_marks = board_with(edge("-5 0", "0 0") + closed + edge("5 8", "5 12"));
  EXPECT_THAT(with_marks.outline, has_area(80 - pi));
  EXPECT_THAT(with_marks.warnings, IsEmpty());
  EXPECT_THAT(board_with(closed + edge("7 2", "8 2")).warnings, Contains(HasSubstr("cut-out")));
  const Layout broken = board_with(open);
  EXPECT_THAT(broken.outline, IsEmpty());
  EXPECT_THAT(broken.warnings, Contains(HasSubstr("do not close at (0, 0) mm")));
}

TEST(KicadBoard, ReadsTheStackUp) {
  const Layout layout = board_with(R"((setup (stackup (layer "F.SilkS") (layer "F.Mask" (thickness 0.01))
      (layer "F.Cu" (thickness 0.035))
      (layer "dielectric 1" (thickness 0.1 locked) (epsilon_r 3.5) addsublayer (thickness 0.2) (loss_tangent 0.02))
      (layer "In1.Cu") (layer "dielectric 2") (layer "In2.Cu") (layer "dielectric 3") (layer "B.Cu"))))");
  const std::vector<StackLayer>& stack = layout.stack_up;
  ASSERT_EQ(stack.size(), 9);
  EXPECT_EQ(stack[0].type, LayerType::coating);
  EXPECT_FALSE(stack[0].eps_r);
  EXPECT_EQ(stack[2].eps_r, 3.5);
  EXPECT_EQ(stack[3].name, "dielectric 1.2");
  EXPECT_DOUBLE_EQ(stack[3].thickness.value_or(0), 0.2e-3);
  EXPECT_EQ(stack[3].loss_tangent, 0.02);
  EXPECT_FALSE(stack[3].eps_r);
  EXPECT_FALSE(board_with("(general (thickness 1.6))").stack_up.at(2).thickness);
}

TEST(KicadBoard, ReadsAnOldBoardWithRenamedLayers) {
  const Layout layout = parse_kicad_board(R"((kicad_pcb (version 4) (general (thickness 0.8))
      (layers (0 Top signal) (31 Ground power)) (net_class Default "" (via_drill 0.4))
      (via (at 0 0) (size 1) (layers Top Ground)) (segment (start 0 0) (end 5 0) (width 1) (layer Ground))))",
                                          "board");
  EXPECT_EQ(layout.layers.at(1).name, "B.Cu");
  EXPECT_THAT(layout.layers.at(1).polygons, has_area(5 + pi / 4));
  EXPECT_DOUBLE_EQ(layout.holes.at(0).diameter, 0.4e-3);
  EXPECT_NEAR(layout.stack_up.at(2).thickness.value_or(0), 0.73e-3, 1e-12);
  EXPECT_THAT(layout.notes, Contains(HasSubstr("no stack-up")));
}

TEST(KicadBoard, RefusesUnsupportedCopperByName) {
  EXPECT_THAT(error_of(board_text("(dimension (layer F.Cu))")), HasSubstr("\"dimension\" on F.Cu"));
  EXPECT_THAT(board_with("(dimension (layer Dwgs.User))").warnings, IsEmpty());
  EXPECT_THAT(
      error_of(board_text("(gr_line (start 0 0) (end 1 0) (stroke (width 1) (type dash)) (layer B.Cu))")),
      HasSubstr("dashed"));
  EXPECT_THAT(error_of(board_text("(via (at 0 0) (size 1) (drill 0.3) (backdrill))")),
              HasSubstr("backdrill"));
}

TEST(KicadBoard, RefusesDamagedFiles) {
  const std::string text = board_text("(segment (start 1 2) (end 4 6) (width 0.5) (layer \"F.Cu\"))");
  for (std::size_t size = 0; size < text.size(); ++size)
    EXPECT_THAT(error_of(text.substr(0, size)), testing::ContainsRegex("^board:[1-3]: "));
  for (const std::string number : {"nan", "inf", "1e30", "1,5"})
    EXPECT_THAT(error_of(board_text("(via (at 0 " + number + ") (size 1) (drill 0.3))")),
                HasSubstr("board:3:"));
  EXPECT_THAT(error_of(std::string(1000, '(')), HasSubstr("nested"));
  EXPECT_THAT(error_of("(kicad_sch)"), HasSubstr("not a KiCad board"));
}

}  // namespace
}  // namespace barywave::kicad_test
