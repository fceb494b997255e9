// Drill files in their dialects, and the check of their holes against a board's pads.
#include <gmock/gmock.h>

#include "core/constants.hpp"
#include "core/errors.hpp"
#include "core/files.hpp"
#include "layout/gerber/drill_placement.hpp"
#include "layout/gerber/excellon_reader.hpp"
#include "layout/polygons/booleans.hpp"
#include "layout/polygons/figures.hpp"

namespace barywave::excellon_test {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::ThrowsMessage;

std::string file_of(const std::string& header, const std::string& body) {
  return "M48\n" + header + "\nT1C0.4\n%\nT1\n" + body + "\nM30\n";
}
Layout read(const std::string& header, const std::string& body) {
  return parse_drill_file(file_of(header, body), "a.drl");
}

void expect_at(const Hole& hole, double x_mm, double y_mm) {
  EXPECT_NEAR(1e3 * hole.to.x(), x_mm, 1e-9);
  EXPECT_NEAR(1e3 * hole.to.y(), y_mm, 1e-9);
}

TEST(Excellon, IsToldFromGerber) {
  EXPECT_TRUE(is_excellon(";made by hand*\n%\nM48\n"));
  EXPECT_FALSE(is_excellon("G04 M48*\nG90*\n"));
  EXPECT_FALSE(is_excellon("(kicad_pcb\n"));
}

TEST(Excellon, ReadsEachStatementOfTheFormat) {
  const std::vector<std::pair<std::string, std::string>> dialects = {
      {"METRIC", "X12.7Y-2.54"},
      {"METRIC,TZ,000.000", "X12700Y-2540"},
      {";FILE_FORMAT=4:4\nMETRIC,LZ", "X00127Y-000254"},
      {";FORMAT={3:3/ absolute / metric / keep zeros}\nMETRIC", "X012700Y-002540"},
      {"; Format  : 2.4 / Absolute / Inch / Trailing\nM72", "X005Y-001"}};
  for (const auto& [header, body] : dialects) {
    SCOPED_TRACE(header);
    const Layout layout = read(header, body);
    expect_at(layout.holes.at(0), 12.7, -2.54);
    EXPECT_THAT(layout.warnings, IsEmpty());
  }
}

TEST(Excellon, StatesAnAssumedFormat) {
  const Layout layout = read("INCH", "X005000Y010000");
  expect_at(layout.holes.at(0), 12.7, 25.4);
  EXPECT_THAT(layout.warnings, ElementsAre(HasSubstr("format = \"2.4\"")));
}

TEST(Excellon, ReadsAllegroCommentsAndParameters) {
  const ScratchFolder folder;
  write_bytes(folder.path() / "nc_param.txt", "INTEGER-PLACES 3\nDECIMAL-PLACES 5\nOUTPUT-UNITS ENGLISH\n");
  const Layout layout = parse_drill_file(
      ";  Holesize 1. = 10.0 Tolerance = +0/-0 PLATED MILS Quantity = 3\n"
      ";  Holesize 2. = 100.0 Tolerance = +0/-0 NON_PLATED MILS Quantity = 1\n"
      "%\nG90\nX00100000Y00200000\nR02X00050000\nM00\nX00000000Y00100000\nM30\n",
      (folder.path() / "a.drl").string());
  ASSERT_EQ(layout.holes.size(), 4);
  expect_at(layout.holes[2], 50.8, 50.8);
  EXPECT_NEAR(layout.holes[2].diameter, 0.254e-3, 1e-12);
  EXPECT_TRUE(layout.holes[2].plated);
  EXPECT_NEAR(layout.holes[3].diameter, 2.54e-3, 1e-12);
  EXPECT_FALSE(layout.holes[3].plated);
  EXPECT_THAT(layout.warnings, IsEmpty());
}

TEST(Excellon, ReadsIncrementalCoordinates) {
  expect_at(read("METRIC\nICI,ON", "X1.0Y2.0\nX3.0\nY-0.5").holes.at(2), 4, 1.5);
}

TEST(Excellon, CutsSlots) {
  const auto expect_length = [](const std::string& body, double length) {
    const double area = 0.4 * length + 0.04 * pi;
    EXPECT_NEAR(1e6 * area_of(read("METRIC", body).layers.at(0).polygons), area, 2e-3 * area) << body;
  };
  expect_length("X1.0Y1.0G85X4.0Y5.0", 5);
  expect_length("G00X1.0Y1.0\nM15\nG01X4.0Y5.0\nM16\nG01X9.0\nG05", 5);
  expect_length("G00X2.0Y0\nM15\nG03X0Y2.0A2.0\nM16", pi);
  expect_length("G00X2.0Y0\nM15\nG02X0Y2.0I-2.0J0\nM16", 3 * pi);
}

TEST(Excellon, FindsPlating) {
  EXPECT_TRUE(read("METRIC", "X0Y0").holes.at(0).plated);
  EXPECT_FALSE(read("METRIC\n;TYPE=NON_PLATED", "X0Y0").holes.at(0).plated);
  EXPECT_FALSE(
      read("METRIC\n; #@! TA.AperFunction,NonPlated,NPTH,ComponentDrill", "X0Y0").holes.at(0).plated);
  EXPECT_FALSE(parse_drill_file(file_of("METRIC", "X0Y0"), "a-NPTH.drl").holes.at(0).plated);
  EXPECT_TRUE(parse_drill_file(file_of("METRIC", "X0Y0"), "npth/main-PTH.drl").holes.at(0).plated);
}

TEST(Excellon, RefusesWithTheLine) {
  const auto expect_error = [](const std::string& text, const std::string& words) {
    EXPECT_THAT([&] { parse_drill_file(text, "a.drl"); }, ThrowsMessage<InputError>(HasSubstr(words)));
  };
  expect_error(file_of("METRIC", "G41"), "a.drl, line 6: the command \"G41\"");
  expect_error(file_of("METRIC", "T2\nX0Y0"), "T2 has no diameter");
  expect_error(file_of("METRIC", "R999999999X1.0"), "repeats");
  expect_error(file_of("METRIC", "G00X0Y0\nM15\nG01X1.0\nM16\nX5.0Y5.0"), "G05");
  expect_error(file_of("", "X0Y0"), "its unit");
  expect_error("M48\nMETRIC\nT1C1\n%\nT1\nX1.0Y1", "cut off");
}

constexpr const char* five_holes = "X2.0Y3.0\nX7.0Y4.0\nX11.0Y9.0\nX4.0Y12.0\nX15.0Y2.0";

/// Pads with tracks for `five_holes`, over two solid planes that cover a hole wherever it is.
Layout board() {
  Polygons top;
  for (const Vec2& at : {Vec2(2, 3), Vec2(7, 4), Vec2(11, 9), Vec2(4, 12), Vec2(15, 2)}) {
    top.push_back(circle(1e-3 * at, 0.4e-3));
    top.push_back(rectangle(Box2(1e-3 * (at - Vec2(0, 0.1)), 1e-3 * (at + Vec2(2, 0.1)))));
  }
  const Polygons plane = {rectangle(Box2(Vec2(0, 0), Vec2(30e-3, 30e-3)))};
  return {.layers = {{"top", united(top)}, {"inner", plane}, {"bottom", plane}}};
}

Layout drilled(const std::string& header, const std::string& body, DrillFile drill = {}) {
  Layout layout = board();
  drill.file = "a.drl";
  add_drill_holes(file_of(header, body), drill, "case.toml", {"mm", 1e-3}, layout);
  return layout;
}

TEST(DrillPlacement, AcceptsHolesOnPads) {
  const Layout layout = drilled("METRIC", five_holes);
  EXPECT_EQ(layout.holes.size(), 5);
  EXPECT_THAT(layout.warnings, IsEmpty());
}

TEST(DrillPlacement, GivesTheOffsetThatFits) {
  const std::string shifted = "X102.0Y1.5\nX107.0Y2.5\nX111.0Y7.5\nX104.0Y10.5\nX115.0Y0.5";
  const auto names_offset = ThrowsMessage<InputError>(HasSubstr("offset = [-100, 1.5]"));
  EXPECT_THAT([&] { drilled("METRIC", shifted); }, names_offset);
  // Here the planes cover every hole.
  EXPECT_THAT([&] { drilled("METRIC", shifted, {.file = {}, .offset = {-99e-3, 3e-3}}); }, names_offset);
  expect_at(drilled("METRIC", shifted, {.file = {}, .offset = {-100e-3, 1.5e-3}}).holes.at(0), 2, 3);
  EXPECT_EQ(drilled("METRIC", shifted, {.file = {}, .plated = false}).holes.size(), 5);
}

TEST(DrillPlacement, WarnsOfAFewStrayHoles) {
  EXPECT_THAT(drilled("METRIC", std::string(five_holes) + "\nX-5.0Y1.0").warnings,
              ElementsAre(AllOf(HasSubstr("1 of 6"), HasSubstr("(-5, 1) mm"))));
}

TEST(DrillPlacement, NeverGuessesTheFormat) {
  const std::string body = "X200Y300\nX700Y400\nX1100Y900\nX400Y1200\nX1500Y200";
  EXPECT_THAT(
      [&] { drilled("METRIC", body); },
      ThrowsMessage<InputError>(HasSubstr("format = \"3.2\", omitted_zeros = \"leading\", 5 of its 5")));
  EXPECT_THROW(drilled("METRIC", body, {.file = {}, .format = "3.2"}), InputError);
  const DrillFile keys = {.file = {}, .format = "3.2", .omitted_zeros = OmittedZeros::leading};
  expect_at(drilled("METRIC", body, keys).holes.at(2), 11, 9);
}

TEST(DrillPlacement, FindsTheLayersOfBlindHoles) {
  const Hole stated = drilled("; #@! TF.FileFunction,Plated,1,2,Blind\nMETRIC", five_holes).holes.at(0);
  EXPECT_EQ(stated.top_layer, "top");
  EXPECT_EQ(stated.bottom_layer, "inner");
  const Hole given = drilled("METRIC", five_holes, {.file = {}, .layers = {"bottom", "inner"}}).holes.at(0);
  EXPECT_EQ(given.top_layer, "inner");
  EXPECT_EQ(given.bottom_layer, "bottom");
  EXPECT_THAT([] { drilled("; #@! TF.FileFunction,Plated,3,4,Blind\nMETRIC", five_holes); },
              ThrowsMessage<InputError>(HasSubstr("`layers`")));
}

}  // namespace
}  // namespace barywave::excellon_test
