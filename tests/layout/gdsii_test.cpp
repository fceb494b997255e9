// Tests of the GDSII reader, on streams that are built here. The database unit is 1 um.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "barywave/core/error.hpp"
#include "layout/gdsii/gdsii_reader.hpp"
#include "layout/gdsii/records.hpp"

namespace barywave::test::gdsii_streams {
namespace {

using enum gdsii::RecordType;
using Numbers = std::vector<std::int64_t>;

std::string big_endian(const Numbers& values, int size) {
  std::string bytes;
  for (const std::int64_t value : values)
    for (int k = size - 1; k >= 0; --k) bytes += static_cast<char>(value >> (8 * k));
  return bytes;
}

/// For a positive value.
std::string real(double value) {
  const int exponent = static_cast<int>(std::floor(std::log2(value) / 4)) + 1;
  return big_endian({exponent + 64}, 1) + big_endian({std::llround(std::ldexp(value, 56 - 4 * exponent))}, 7);
}

std::string record(gdsii::RecordType type, std::string data = "") {
  data.resize(data.size() + data.size() % 2);
  return big_endian({std::ssize(data) + 4}, 2) + big_endian({static_cast<int>(type), 2}, 1) + data;
}

std::string shorts(gdsii::RecordType type, const Numbers& values) {
  return record(type, big_endian(values, 2));
}
std::string longs(gdsii::RecordType type, const Numbers& values) {
  return record(type, big_endian(values, 4));
}

std::string figure(gdsii::RecordType kind, const Numbers& points, const std::string& more = "",
                   int number = 1) {
  return record(kind) + shorts(layer, {number}) + shorts(kind == box ? boxtype : datatype, {0}) + more +
         longs(xy, points) + record(endel);
}

std::string block(int dx, int dy, int number = 1) {
  return figure(boundary, {0, 0, dx, 0, dx, dy, 0, dy, 0, 0}, "", number);
}

std::string placed(const std::string& name, const std::string& more = "", const Numbers& points = {0, 0}) {
  return record(points.size() == 2 ? sref : aref) + record(sname, name) + more + longs(xy, points) +
         record(endel);
}

std::string cell(const std::string& name, const std::string& elements) {
  return record(bgnstr) + record(strname, name) + elements + record(endstr);
}

std::string stream(const std::string& cells) {
  return shorts(header, {600}) + record(units, real(1) + real(1e-6)) + cells + record(endlib);
}

Polygons shapes(const std::string& cells, const std::optional<std::string>& top = {}) {
  return parse_gdsii(stream(cells), "a.gds", top, {}).layers.at(0).polygons;
}

double square_microns(const Polygons& polygons) { return 1e12 * area_of(polygons); }

void expect_bounds(const Polygons& polygons, const Vec2& low, const Vec2& high) {
  EXPECT_LT((1e6 * bounds_of(polygons).min() - low).norm(), 1e-3);
  EXPECT_LT((1e6 * bounds_of(polygons).max() - high).norm(), 1e-3);
}

void expect_refusal(const std::string& cells, const std::string& words) {
  EXPECT_THAT([&] { shapes(cells); }, testing::ThrowsMessage<InputError>(testing::HasSubstr(words)));
}

Polygons path_of_width_10(int type, const Numbers& points, const std::string& more = "") {
  return shapes(cell("A", figure(path, points, shorts(pathtype, {type}) + longs(width, {10}) + more)));
}

}  // namespace

TEST(Gdsii, CutLinesLeaveAHole) {
  const Polygons ring = shapes(
      cell("A", figure(boundary, {0, 0, 0, 10, 10, 10, 10, 0, 3, 0, 3, 3, 7, 3, 7, 7, 3, 7, 3, 0, 0, 0})));
  EXPECT_NEAR(square_microns(ring), 100 - 16, 1e-6);
  ASSERT_EQ(ring.size(), 1);
  EXPECT_EQ(ring[0].holes.size(), 1);
}

TEST(Gdsii, BoxesHaveAreaButTextsAndNodesDoNot) {
  const Polygons all = shapes(cell("A", block(4, 2) + figure(box, {4, 0, 6, 0, 6, 2, 4, 2, 4, 0}) +
                                            figure(text, {50, 50}) + figure(node, {0, 0, 90, 0, 90, 90})));
  EXPECT_EQ(all.size(), 1);
  EXPECT_NEAR(square_microns(all), 12, 1e-6);
}

TEST(Gdsii, PathsHaveTheirEndsAndMitredBends) {
  const Numbers bend = {0, 0, 100, 0, 100, 0, 100, 50};
  EXPECT_NEAR(square_microns(path_of_width_10(0, bend)), 1500, 1e-3);
  EXPECT_NEAR(square_microns(path_of_width_10(1, bend)), 1500 + 25 * pi, 0.2);
  EXPECT_NEAR(square_microns(path_of_width_10(2, bend)), 1600, 1e-3);
  expect_bounds(path_of_width_10(4, bend, longs(bgnextn, {12}) + longs(endextn, {-3})), {-12, -5}, {105, 47});
  expect_bounds(path_of_width_10(0, {0, 0, 100, 0, 50, 0}), {0, -5}, {105, 5});
  expect_bounds(path_of_width_10(2, {7, 7}), {2, 2}, {12, 12});
}

TEST(Gdsii, ACellIsMirroredBeforeItIsRotated) {
  const std::string transformation =
      shorts(strans, {0x8000}) + record(mag, real(2)) + record(angle, real(90));
  const Polygons one = shapes(cell("B", placed("A", transformation, {100, 200})) + cell("A", block(4, 1)));
  expect_bounds(one, {100, 200}, {102, 208});
  EXPECT_NEAR(square_microns(one), 16, 1e-6);
}

TEST(Gdsii, TheStepsOfAnArrayAreNotRotatedWithItsCell) {
  const std::string array = shorts(strans, {0}) + record(angle, real(90)) + shorts(colrow, {3, 2});
  const Polygons six = shapes(cell("A", block(4, 1)) + cell("B", placed("A", array, {0, 0, 30, 0, 0, 40})));
  EXPECT_EQ(six.size(), 6);
  expect_bounds(six, {-1, 0}, {20, 24});
}

TEST(Gdsii, ChoosesTheTopCell) {
  const std::string one = cell("A", block(1, 1)) + cell("$$$CONTEXT_INFO$$$", placed("A"));
  EXPECT_NEAR(square_microns(shapes(one)), 1, 1e-6);
  EXPECT_NEAR(square_microns(shapes(one + cell("B", block(2, 2)), "B")), 4, 1e-6);
  expect_refusal(one + cell("B", block(2, 2)), R"(2 top cells: "A", "B")");
}

TEST(Gdsii, RefusesByName) {
  const std::string square = cell("A", block(1, 1));
  const std::string doubled = shorts(strans, {0}) + record(mag, real(2)) + record(angle, real(30));
  expect_refusal(cell("B", placed("A")), R"("A" is placed here, but)");
  expect_refusal(cell("C", placed("B")) + cell("B", placed("A")) + cell("A", placed("B")), "cycle");
  expect_refusal(square + square, "defined twice");
  expect_refusal(cell("A", figure(path, {0, 0, 1, 0}, shorts(pathtype, {3}))), "PATHTYPE 3");
  for (const auto& [flag, words] : {std::pair{4, "absolute magnification"}, {2, "absolute angle"}}) {
    const std::string inner = square + cell("B", placed("A", shorts(strans, {flag})));
    EXPECT_EQ(shapes(inner).size(), 1);
    expect_refusal(inner + cell("C", placed("B", doubled)), words);
  }
  expect_refusal(cell("A", figure(path, {0, 0, 9, 0}, longs(width, {-2}))) + cell("B", placed("A", doubled)),
                 "absolute path width");
}

TEST(Gdsii, CountsOnlyTheWantedLayersAgainstTheLimits) {
  const std::string cells =
      cell("A", block(1, 1, 2)) +
      cell("B", block(5, 5) + placed("A", shorts(colrow, {30000, 30000}), {0, 0, 60000, 0, 0, 60000}));
  expect_refusal(cells, "million corners");
  EXPECT_EQ(parse_gdsii(stream(cells), "a.gds", {}, {"1/0", "9/0"}).layers.size(), 1);
  std::string chain = cell("0", block(1, 1));
  for (int k = 0; k < 300; ++k) chain += cell(std::to_string(k + 1), placed(std::to_string(k)));
  expect_refusal(chain, "nested more than");
}

TEST(Gdsii, EveryTruncationIsRefusedWithAnOffset) {
  const std::string whole = stream(cell("A", block(1, 1)) + cell("B", placed("A")));
  for (std::size_t size = 0; size < whole.size(); ++size)
    EXPECT_THAT([&] { parse_gdsii(whole.substr(0, size), "a.gds", {}, {}); },
                testing::ThrowsMessage<InputError>(testing::HasSubstr("a.gds, byte offset")));
}

}  // namespace barywave::test::gdsii_streams
