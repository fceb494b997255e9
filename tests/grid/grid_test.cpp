// Tests of the Cartesian grid: the choice of its lines, its checks for lost metal, and its conformal cells.
#include <fmt/format.h>

#include <random>

#include "engine/sparse_engine.hpp"
#include "grid/coefficients.hpp"
#include "mesh/grading.hpp"
#include "support/grids.hpp"

namespace barywave::test {
namespace {

/// The least that a valid case needs besides its geometry.
const std::string minimal_resonance_case = "frequency.max = 1e9\nresonances = {}\n";
const std::string pec_strip_boundary = "boundaries = [{surfaces = 'strip', type = 'pec'}]\n";

bool has_line(const Grid& grid, int axis, double millimetres) {
  return std::ranges::any_of(grid.lines()[axis],
                             [&](double x) { return std::abs(x - 1e-3 * millimetres) < 1e-12; });
}

}  // namespace

TEST(Grading, KeepsGrowthRatioAndFixedLinesOnRandomIntervals) {
  std::mt19937 random(11);
  std::uniform_real_distribution<double> decades(-2.5, 0.5);
  for (int trial = 0; trial < 300; ++trial) {
    std::vector<GradedInterval> intervals;
    for (double at = 0; intervals.size() < 6; at = intervals.back().to)
      intervals.push_back({at, at + std::pow(10, decades(random)), std::pow(10, decades(random) / 2 - 0.5)});
    const std::vector<double> lines = graded_lines(intervals);
    for (const GradedInterval& s : intervals) ASSERT_TRUE(std::ranges::binary_search(lines, s.to));
    for (std::size_t k = 2; k < lines.size(); ++k) {
      const double cell = lines[k] - lines[k - 1];
      const double ratio = cell / (lines[k - 1] - lines[k - 2]);
      ASSERT_LE(std::max(ratio, 1 / ratio), 1.3 + 1e-6);
      ASSERT_LE(cell,
                std::ranges::lower_bound(intervals, lines[k], {}, &GradedInterval::to)->largest * (1 + 1e-5));
    }
  }
}

TEST(GridLines, LieOnFlatFacesAndAlongSheets) {
  const TestFolder folder;
  const Grid thin = grid_of(
      folder.load("free-stripline.geo", minimal_resonance_case + pec_strip_boundary +
                                            "parameters = {size = 0.4, layers = 0}\ngrid.size = 0.3"));
  EXPECT_TRUE(has_line(thin, 0, 0.51) && has_line(thin, 0, -0.51) && has_line(thin, 1, 0));
  EXPECT_EQ(thin.cells().z(), 20);
  const Grid thick = grid_of(
      folder.load("stripline.geo",
                  minimal_resonance_case + "parameters = {thickness = 0.06, layers = 2}\ngrid.size = 0.3"));
  EXPECT_TRUE(has_line(thick, 1, 0.03) && has_line(thick, 1, -0.03));
  // The triangles of a round wall make no lines, even those that happen to be normal to an axis.
  EXPECT_EQ(grid_of(folder.load("zoned-coax.geo",
                                minimal_resonance_case +
                                    "parameters = {sides = 6, across = 3, layers = 2}\ngrid.size = 1"))
                .cells()
                .x(),
            32);
}

TEST(GridLines, ResolveTheWavelengthInEachMaterialAndMergeRounding) {
  const TestFolder folder;
  folder.write("plates.geo", plates_geo);
  const Grid grid = grid_of(
      folder.load("plates.geo",
                  "frequency.max = 1e10\nresonances = {}\nmaterials = [{regions = 'middle', eps_r = 25}]\n"
                  "parameters.tilt = 1e-9\ngrid.size = 10"));
  EXPECT_LE(grid.width(2, grid.cell_along(2, 0.0075)), c0 / 1e10 / 5 / 15);
  EXPECT_GT(grid.width(2, 0), 0.8e-3);
  EXPECT_TRUE(grid.cut_cells.empty());
}

TEST(GridLines, FollowListedLinesAndIntervals) {
  const Grid grid = grid_of(TestFolder().load("box.geo", minimal_resonance_case + R"(parameters.size = 40
    grid = {size = 20, x = [10, 35.5], intervals = [{axis = 'y', from = 0, to = 40, smallest = 1, ratio = 1.2, fine_at = 'from'}]})"));
  EXPECT_THAT(grid.lines()[0], testing::Pointwise(testing::DoubleNear(1e-12), {0.0, 0.01, 0.0355, 0.1}));
  EXPECT_NEAR(grid.width(1, 0), 0.9e-3, 0.1e-3);
  EXPECT_NEAR(grid.width(1, 5) / grid.width(1, 4), 1.2, 1e-9);
  EXPECT_TRUE(has_line(grid, 1, 40));
}

TEST(GridLines, NeverLoseMetalSilently) {
  const std::string open_ends = "boundaries = [{surfaces = ['in', 'out'], type = 'pmc'}]\n";
  const auto error_for = [](const std::string& mesh, const std::string& text) {
    return input_error_of([&] { grid_of(TestFolder().load(mesh, minimal_resonance_case + text)); });
  };
  EXPECT_THAT(error_for("stripline.geo", pec_strip_boundary + "grid.y = [-0.3, 0.2]"),
              testing::HasSubstr("Add 0 mm to grid.y"));
  EXPECT_THAT(error_for("stripline.geo", pec_strip_boundary + "grid.x = [0.1]"),
              testing::HasSubstr("would be lost"));
  EXPECT_THAT(
      error_for("coax.geo",
                "parameters = {inner_radius = 0.2, offset = 3, size = 0.6, layers = 1}\ngrid.size = 4.01"),
      testing::HasSubstr("would be lost"));
  EXPECT_THAT(
      error_for(
          "coax.geo",
          open_ends + "parameters = {offset = 8.5, layers = 1}\ngrid = {size = 3, conformal = 'staircase'}"),
      testing::HasSubstr("apart"));
  EXPECT_THAT(error_for("box.geo", "parameters.size = 40\ngrid.size = 0.005"), testing::HasSubstr("memory"));
}

TEST(GridLines, WarnOfMetalThinnerThanACell) {
  const std::string text = check(TestFolder().load(
      "coax.geo",
      minimal_resonance_case +
          "parameters = {inner_radius = 0.5, offset = 2, size = 0.6, layers = 1}\ngrid.size = 4.6",
      {"solver.engine=yee"}));
  EXPECT_THAT(text, testing::HasSubstr("thinner than a cell"));
}

TEST(CutCells, KeepTheVolumeAndSevenTenthsOfTheCflTimeStep) {
  const TestFolder folder;
  folder.write("ball.geo", ball_geo);
  for (const char* size : {"1", "0.5"}) {
    const Grid grid = grid_of(folder.load(
        "ball.geo", minimal_resonance_case +
                        fmt::format("parameters = {{hollow = 1, size = 0.8}}\ngrid.size = {}", size)));
    double volume = 0;
    for_each_grid_index(Index3::Zero(), grid.cells() - 1, [&](const Index3& cell) {
      const bool has_field = std::ranges::any_of(edges_around({cell, 2}), [&](const GridItem& edge) {
        return edge_coefficient(grid, edge).gain > 0;
      });
      if (has_field || cell.z() == 0) volume += grid.free_area({cell, 2}) * grid.widths(cell).prod();
    });
    EXPECT_THAT(20 * 16 * 12 - 1e9 * volume, Within(4 * pi * 64 / 3, 0.04));
    const double step = stable_step(grid).time_step;
    EXPECT_GE(step, 0.7 * grid.width(0, 0) / (c0 * std::sqrt(3)));
    EXPECT_LT(step,
              symmetric_step_limit(wave_operator(assembled_yee_operators(grid)), false).time_step / 0.98);
  }
}

TEST(CutCells, WholeAreasKeepTheCflTimeStep) {
  for (const char* treatment : {"length", "staircase"}) {
    const Grid grid = grid_of(TestFolder().load(
        "cylinder.geo",
        minimal_resonance_case + fmt::format("grid = {{size = 10, conformal = '{}'}}", treatment)));
    EXPECT_THAT(stable_step(grid).time_step,
                Within(0.995 / (c0 * grid.widths(Index3::Zero()).cwiseInverse().norm()), 1e-9));
  }
}

}  // namespace barywave::test
