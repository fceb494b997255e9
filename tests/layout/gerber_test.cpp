// Gerber files and job files, against areas and positions from closed forms.
#include <gmock/gmock.h>

#include "core/constants.hpp"
#include "core/errors.hpp"
#include "layout/gerber/gerber_job.hpp"
#include "layout/gerber/gerber_reader.hpp"

namespace barywave::gerber_test {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::ThrowsMessage;

/// The body starts on line 2. Its coordinates are in millimetres with no decimals.
std::string file_of(const std::string& body) { return "%FSLAX40Y40*%%MOMM*%\n" + body + "\nM02*\n"; }
Layout read(const std::string& body) { return parse_gerber(file_of(body), "a.gbr", "top"); }
Polygons copper(const std::string& body) { return read(body).layers.at(0).polygons; }

/// The chords of a circle lose 0.16 % of its area.
void expect_area(const std::string& body, double square_mm) {
  EXPECT_NEAR(1e6 * area_of(copper(body)), square_mm, 2e-3 * square_mm) << body;
}

void expect_bounds(const Polygons& polygons, const Vec2& low_mm, const Vec2& high_mm) {
  EXPECT_LT((1e3 * bounds_of(polygons).min() - low_mm).norm(), 5e-3);
  EXPECT_LT((1e3 * bounds_of(polygons).max() - high_mm).norm(), 5e-3);
}

void expect_refusal(const std::string& body, const std::string& words) {
  EXPECT_THAT([&] { read(body); }, ThrowsMessage<InputError>(AllOf(HasSubstr("a.gbr"), HasSubstr(words))));
}

std::string macro(const std::string& statements, const std::string& parameters = "") {
  return "%AMM*" + statements + "*%%ADD10M" + parameters + "*%D10*X0Y0D03*";
}

TEST(Gerber, FlashesStandardApertures) {
  expect_area("%ADD10C,2*%D10*D03*", pi);
  expect_area("%ADD10R,3X2X1*%D10*D03*", 6 - pi / 4);
  expect_area("%ADD10O,2X5X1X0.5*%D10*D03*", 6 + pi - 0.5);
  expect_area("%ADD10P,2X6*%D10*D03*", 1.5 * std::sqrt(3));
  expect_bounds(copper("%ADD10P,2X3X90*%D10*D03*"), {-std::sqrt(0.75), -0.5}, {std::sqrt(0.75), 1});
}

TEST(Gerber, HoleOfApertureLeavesEarlierCopper) {
  expect_area("%ADD10R,4X4*%%ADD11C,3X2*%D10*D03*D11*D03*", 16);
}

TEST(Gerber, DrawsStrokes) {
  expect_area("%ADD10C,2*%D10*X0Y0D02*X3Y4D01*", 10 + pi);
  expect_area("%ADD10R,2X1*%D10*X0Y0D02*X-3Y4D01*", 2 + 3 * 1 + 4 * 2);
  EXPECT_TRUE(copper("%ADD10C,0*%D10*X0Y0D02*X3Y4D01*").empty());
}

TEST(Gerber, DrawsArcsInBothModes) {
  const std::string start = "%ADD10C,2*%D10*X10Y0D02*";
  expect_area(start + "G75*G03*X0Y10I-10J0D01*", 10 * pi + pi);
  expect_area(start + "G75*G02*X0Y10I-10J0D01*", 30 * pi + pi);
  expect_area(start + "G75*G02*I-10D01*", 40 * pi);
  expect_bounds(copper(start + "G74*G02*X0Y-10I10J0D01*"), {-1, -11}, {11, 1});
  expect_area(start + "G74*G02*I10D01*", pi);
  expect_refusal(start + "G02*I-10D01*", "G75");
  expect_refusal(start + "G75*G03*X0Y12I-10J0D01*", "distance from its centre");
}

TEST(Gerber, FillsRegions) {
  expect_area("G75*G36*X5Y0D02*G03*X-5I-5D01*G01*X5D01*G37*", 12.5 * pi);
  // A square with a hole that a cut-in reaches.
  expect_area("G36*X0Y0D02*X9D01*Y9*X0*Y3*X3*Y6*X6*Y3*X0*Y0*G37*", 81 - 9);
  // Two contours that overlap and run in opposite directions.
  expect_area("G36*X0Y0D02*X2D01*Y2*X0*Y0*X1Y1D02*Y3D01*X3*Y1*X1*G37*", 7);
}

TEST(Gerber, AppliesPolarityInOrder) {
  expect_area(
      "%ADD10R,6X6*%%ADD11R,4X4*%%ADD12R,2X2*%%ADD13R,1X1*%D10*D03*%LPC*%D11*D03*%LPD*%D12*D03*%LPC*%D13*"
      "D03*",
      36 - 16 + 4 - 1);
}

TEST(Gerber, BuildsMacroPrimitives) {
  expect_area(macro("0 a comment, with a comma*1,1,2,0,0"), pi);
  expect_area(macro("20,1,2,0,0,3,4,0"), 10);
  expect_area(macro("4,1,3,0,0,0,2,3,0,0,0,0"), 3);
  expect_area(macro("5,1,4,0,0,2,0"), 2);
  expect_area(macro("6,0,0,10,1,1,2,0,0,0"), pi * (25 - 16 + 9 - 4));
  const auto strip = [](double r) {
    return 2 * (0.5 * std::sqrt(r * r - 0.25) + r * r * std::asin(0.5 / r));
  };
  expect_area(macro("7,0,0,10,6,1,30"), 16 * pi - 2 * (strip(5) - strip(3)));
  expect_area(macro("22,1,4,4,0,0,0*21,0,2,2,0,0,0"), 15);
  expect_bounds(copper(macro("21,1,4,2,10,0,90")), {-1, 8}, {1, 12});
}

TEST(Gerber, EvaluatesMacroExpressions) {
  expect_area(macro("$3=1+$1x2-6/$2/2*21,1,$3,-(1-$2)X2+$9,0,0,0", ",4X3"), 8 * 4);
  expect_refusal(macro("1,1,1/$1,0,0"), "divides by zero");
  expect_refusal(macro("1,1," + std::string(1000, '(') + "1,0,0"), "nested too deeply");
  expect_refusal(macro("9,1,1"), "primitive 9");
}

TEST(Gerber, RepeatsWholeBlocks) {
  const Polygons grid = copper("%ADD10R,2X2*%%SRX3Y2I5J4*%D10*X0Y0D03*%SR*%X-5D03*");
  EXPECT_EQ(grid.size(), 7);
  expect_bounds(grid, {-6, -1}, {11, 5});
  // The second frame covers part of the first one's opening, and its own opening cuts the first one's side.
  expect_area("%ADD10R,6X6*%%ADD11R,4X4*%%SRX2Y1I3J0*%D10*D03*%LPC*%D11*D03*%SR*%", 9 * 6 - 16 - 2 * 4);
}

TEST(Gerber, MirrorsThenRotatesAndScalesBlockApertures) {
  const std::string block = "%ADD10R,2X2*%%ABD20*%D10*X5Y0D03*%AB*%";
  expect_bounds(copper(block + "%LMX*%%LR90*%%LS2*%D20*X100Y0D03*"), {98, -12}, {102, -8});
  expect_area(block + "%ADD11R,20X20*%D11*X0Y0D03*%LPC*%D20*D03*", 396);
}

TEST(Gerber, ReadsDeprecatedForms) {
  const std::string text =
      "%FSTIX23Y23*MOIN*%%IPPOS*OFA0B0*SFA1.0B1.0*MIA0B0*IR0*ASAXBY*%%ADD10R,1X1*%G54D10*X01Y005D3*X01*M00*";
  expect_bounds(parse_gerber(text, "a.gbr", "top").layers[0].polygons, {12.7, 0}, {63.5, 25.4});
  for (const std::string command : {"MIA1B0", "SFA2B2", "IR90", "ASAYBX", "OFA1B0", "IPNEG", "KOD"})
    expect_refusal("%" + command + "*%", command);
}

TEST(Gerber, NeverTakesNegativeCopperAsPositive) {
  expect_refusal("%TF.FileFunction,Copper,L2,Inr*%%TF.FilePolarity,Negative*%", "negative");
  expect_refusal("G04 #@! TF.FilePolarity,Negative*", "negative");
  expect_area("%TF.FileFunction,Soldermask,Top*%%TF.FilePolarity,Negative*%%ADD10R,1X2*%D10*D03*", 2);
  EXPECT_THAT(parse_gerber(file_of(""), "a.GP1", "top").warnings,
              testing::ElementsAre(HasSubstr("negative")));
}

TEST(Gerber, GivesPadsAndNetsOnCopper) {
  const Layout layout = read(
      "%ADD10C,2*%%ADD11C,4X2*%%TO.P,J1,2*%%TO.N,\\u00B5\\u002CRF*%D10*X3Y4D03*%TD.P*%D11*X20D03*"
      "%TO.N,erased*%D10*X40D03*%TD*%X60D03*%LPC*%X40D03*");
  ASSERT_EQ(layout.pads.size(), 1);
  EXPECT_EQ(layout.pads[0].name, "J1.2");
  EXPECT_EQ(layout.pads[0].net, "µ,RF");
  EXPECT_THAT(layout.pads[0].layers, testing::ElementsAre("top"));
  EXPECT_LT((layout.pads[0].position - Vec2(3e-3, 4e-3)).norm(), 1e-9);
  ASSERT_EQ(layout.net_points.size(), 2);
  EXPECT_NEAR((layout.net_points[1].position - Vec2(20e-3, 4e-3)).norm(), 1.5e-3, 1e-5);
}

TEST(Gerber, RefusesDamageWithItsLine) {
  expect_refusal("\nD11*D03*", "line 3: the aperture D11");
  expect_refusal("%ADD10C,nan*%", "not a valid number");
  expect_refusal("%ADD10C,1*%D10*X999999D03*", "from the origin");
  expect_refusal("G36*X1D01*", "G37");
  expect_refusal("%ADD10C,1*%%SRX9999Y9999I1J1*%D10*D03*", "million corners");
  const std::string whole = file_of("%AMM*1,1,$1,0,0*%%ADD10M,1*%D10*X1Y1D03*");
  for (std::size_t size = 0; size + 1 < whole.size(); ++size)
    EXPECT_THROW(parse_gerber(whole.substr(0, size), "a.gbr", "top"), InputError) << size;
}

TEST(GerberOutline, JoinsLinesInAnyOrderAndKeepsCutOuts) {
  const std::string three_sides = "%ADD10C,0.5*%D10*X0Y0D02*X20D01*X0Y10D02*X20D01*X0Y0D02*Y10D01*";
  const std::string cut_out = "G75*X7Y5D02*G02*I-2D01*G01*";
  const std::string fourth_twice = "X20Y0D02*Y10D01*Y0D01*";
  EXPECT_NEAR(1e6 * area_of(parse_gerber_outline(file_of(three_sides + cut_out + fourth_twice), "a.gbr")),
              200 - 4 * pi, 0.03);
  EXPECT_THAT([&] { parse_gerber_outline(file_of(three_sides + cut_out), "a.gbr"); },
              ThrowsMessage<InputError>(AllOf(HasSubstr("is open"), HasSubstr("(20, 10) mm"))));
}

constexpr std::string_view job_files = R"("FilesAttributes": [
  {"Path": "b.gbr", "FileFunction": "Copper,L2,Bot"}, {"Path": "t.gbr", "FileFunction": "Copper,L1,Top"},
  {"Path": "m.gbr", "FileFunction": "SolderMask,Top", "FilePolarity": "Negative"},
  {"Path": "e.gbr", "FileFunction": "Profile"}, {"Path": "n.drl", "FileFunction": "NonPlated,1,2,NPTH"}])";

TEST(GerberJob, GivesStackUpAndFiles) {
  const GerberJob job = parse_gerber_job("{" + std::string(job_files) + R"(, "MaterialStackup": [
    {"Type": "Legend"}, {"Type": "SolderMask", "Name": "Mask", "Thickness": 0.01},
    {"Type": "Copper", "Name": "F.Cu", "Thickness": 0.035},
    {"Type": "Dielectric", "Name": "core", "Thickness": 0.5, "DielectricConstant": "3.66", "LossTangent": 0.004},
    {"Type": "Dielectric", "Name": "core"}, {"Type": "Copper", "Name": "B.Cu"}]})",
                                         "out/a.gbrjob");
  ASSERT_EQ(job.stack_up.size(), 5);
  EXPECT_EQ(job.stack_up[0].type, LayerType::coating);
  EXPECT_EQ(job.stack_up[0].file, "out/m.gbr");
  EXPECT_EQ(job.stack_up[1].file, "out/t.gbr");
  EXPECT_DOUBLE_EQ(job.stack_up[2].thickness.value_or(0), 0.5e-3);
  EXPECT_EQ(job.stack_up[2].eps_r, 3.66);
  EXPECT_EQ(job.stack_up[2].loss_tangent, 0.004);
  EXPECT_EQ(job.stack_up[3].name, "core 2");
  EXPECT_FALSE(job.stack_up[3].eps_r);
  EXPECT_EQ(job.stack_up[4].file, "out/b.gbr");
  EXPECT_EQ(job.outline, "out/e.gbr");
  EXPECT_EQ(job.drills.at(0).plated, false);
}

TEST(GerberJob, ListsLayersWithoutStackUp) {
  const GerberJob job = parse_gerber_job("{" + std::string(job_files) + "}", "a.gbrjob");
  ASSERT_EQ(job.stack_up.size(), 4);
  EXPECT_EQ(job.stack_up[2].type, LayerType::dielectric);
  EXPECT_FALSE(job.stack_up[2].thickness);
}

TEST(GerberJob, RefusesWhatItCannotUse) {
  const auto expect_error = [](const std::string& text, const std::string& words) {
    EXPECT_THAT([&] { parse_gerber_job(text, "a.gbrjob"); }, ThrowsMessage<InputError>(HasSubstr(words)));
  };
  expect_error("{\n\"Header\": {", "line 2");
  expect_error("[1e999]", "too large");
  expect_error("[]", "no copper layer");
  expect_error("G04 job*", "draft format");
  expect_error(R"({"FilesAttributes": [{"Path": "../a", "FileFunction": "Profile"}]})", "folder");
  expect_error("{" + std::string(job_files) + R"(, "MaterialStackup": [{"Type": "Copper"}]})", "names 2");
}

}  // namespace
}  // namespace barywave::gerber_test
