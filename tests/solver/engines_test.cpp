// Whole runs that compare the Yee engine with the DSI engine and with closed forms.
#include <fmt/format.h>

#include "barywave/study/studies.hpp"
#include "core/constants.hpp"
#include "support/grids.hpp"

namespace barywave::test {
namespace {

double first_resonance(const Results& results) {
  return results.resonances.value_or(std::vector<Resonance>()).at(0).frequency;
}

/// A Gmsh 2.2 mesh of the bricks between these grid lines. Its groups are two regions (1 and 2), the two ends
/// (3 and 4) and a strip (5).
std::string brick_mesh(const std::array<std::vector<double>, 3>& lines) {
  const int nx = count_of(lines[0]), ny = count_of(lines[1]), nz = count_of(lines[2]);
  const auto node = [&](int i, int j, int k) { return 1 + i + nx * (j + ny * k); };
  std::vector<std::string> nodes, elements;
  const auto add = [&](int type, int group, const std::vector<int>& corners) {
    elements.push_back(
        fmt::format("{} {} 2 {} {} {}", elements.size() + 1, type, group, group, fmt::join(corners, " ")));
  };
  for_each_grid_index(Index3::Zero(), Index3(nx - 1, ny - 1, nz - 1), [&](const Index3& at) {
    const int i = at.x(), j = at.y(), k = at.z();
    nodes.push_back(fmt::format("{} {} {} {}", node(i, j, k), lines[0][i], lines[1][j], lines[2][k]));
    if (i + 1 == nx || j + 1 == ny) return;
    if (k == 0 || k + 1 == nz)
      add(3, k == 0 ? 3 : 4, {node(i, j, k), node(i + 1, j, k), node(i + 1, j + 1, k), node(i, j + 1, k)});
    if (k + 1 == nz) return;
    if (j == 3 && i >= 3 && i < 6)
      add(3, 5, {node(i, j, k), node(i + 1, j, k), node(i + 1, j, k + 1), node(i, j, k + 1)});
    add(5, j < 3 ? 1 : 2,
        {node(i, j, k), node(i + 1, j, k), node(i + 1, j + 1, k), node(i, j + 1, k), node(i, j, k + 1),
         node(i + 1, j, k + 1), node(i + 1, j + 1, k + 1), node(i, j + 1, k + 1)});
  });
  return fmt::format(
      "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{}\n{}\n$EndNodes\n$Elements\n{}\n{}\n$EndElements\n",
      nodes.size(), fmt::join(nodes, "\n"), elements.size(), fmt::join(elements, "\n"));
}

}  // namespace

TEST(Engines, GiveTheSameSignalsOnAGradedOrthogonalMesh) {
  const std::array<std::vector<double>, 3> lines = {{{0, 1, 1.75, 2.25, 2.75, 3.5, 4, 4.5, 5.25, 6.5},
                                                     {0, 0.5, 0.875, 1.25, 1.75, 2.5, 3.5},
                                                     {0, 1, 2.25, 3, 4, 5.5, 6.5, 7, 8}}};
  const TestFolder folder;
  folder.write("bricks.msh", brick_mesh(lines));
  // The band ends well below the ports' higher modes, whose iterative search is not exact to round-off.
  const std::string text = fmt::format("grid = {{x = [{}], y = [{}], z = [{}]}}\n", fmt::join(lines[0], ","),
                                       fmt::join(lines[1], ","), fmt::join(lines[2], ",")) +
                           R"(
    frequency.max = '5 GHz'
    excitation.width = '48 ps'
    materials = [{regions = 1, eps_r = [3, 4, 5], mu_r = 1.5, sigma = 0.2}]
    boundaries = [{surfaces = 5, type = 'pec'}]
    ports = [{surface = 3, type = 'tem', impedance = 50}, {surface = 4, type = 'tem', impedance = 75}]
    sources = [{type = 'dipole', position = [1.3, 2.1, 3.3], direction = [1, 2, 3]}]
    probes = [{name = 'p', type = 'point', position = [4.2, 0.7, 5.1]}, {name = 'l', type = 'line', port = 3, distance = 4}]
    solver = {precision = 'double', steps = 2000, time_step = '0.5 ps'})";
  for (const char* corrected : {"solver.edge_correction=false", "solver.edge_correction=true"}) {
    const Results dsi = run(folder.load("bricks.msh", text, {corrected}));
    const Results yee = run(folder.load("bricks.msh", text, {corrected, "solver.engine=yee"}));
    ASSERT_EQ(yee.cells, dsi.cells);
    for (std::size_t excitation = 0; excitation < 3; ++excitation) {
      std::map<std::string, std::pair<double, double>> by_unit;
      for (std::size_t k = 0; k < dsi.responses[excitation].signals.size(); ++k) {
        const Signal &a = dsi.responses[excitation].signals[k], &b = yee.responses[excitation].signals[k];
        auto& [peak, difference] = by_unit[a.unit];
        for (std::size_t n = 0; n < a.values.size(); ++n) {
          peak = std::max(peak, std::abs(a.values[n]));
          difference = std::max(difference, std::abs(a.values[n] - b.values[n]));
        }
      }
      for (const auto& [unit, sizes] : by_unit)
        EXPECT_LT(sizes.second, 1e-12 * sizes.first)
            << corrected << ", excitation " << excitation << ", " << unit;
    }
  }
}

TEST(Engines, CutCellsConvergeAtSecondOrder) {
  for (const auto& [band, exact] : {std::pair{"frequency = {min = 1.7e9, max = 2.1e9}", 1.912375e9},
                                    {"frequency = {min = 2.7e9, max = 3e9}", 2.89570e9}}) {
    const auto error = [band_text = std::string(band), exact_frequency = exact](double size) {
      const std::string text = fmt::format(
          "{}\nresonances = {{}}\nsolver.engine = 'yee'\n"
          "grid = {{size = {}, cells_per_wavelength = 5}}",
          band_text, size);
      const Results results =
          run(TestFolder().load("cylinder.geo", text, {"parameters.size=" + std::to_string(size)}));
      return first_resonance(results) / exact_frequency - 1;
    };
    EXPECT_LT(std::abs(error(5)), 0.003);
    EXPECT_LT(std::abs(error(2.5)), 0.003 / 4);
  }
}

TEST(Engines, AgreeOnADielectricBallAndAMetalOne) {
  const TestFolder folder;
  folder.write("ball.geo", ball_geo);
  for (const char* ball :
       {"materials = [{regions = 'ball', eps_r = 4, sigma = 0.002}]\nfrequency = {min = 8e9, max = 11e9}",
        "parameters.hollow = 1\nfrequency = {min = 7e9, max = 10e9}"}) {
    const Results results =
        crosscheck(folder.load("ball.geo", std::string(ball) + "\nresonances = {}\ngrid.size = 0.5",
                               {"parameters.size=0.8"}),
                   {.tolerance = 0.06});
    const Crosscheck check = results.crosscheck.value_or(Crosscheck());
    EXPECT_TRUE(check.agree) << ball;
    EXPECT_LT(std::abs(check.figures.at("resonances.0.frequency").relative()), 0.01) << ball;
  }
}

TEST(Engines, TheGridHasInnerWallsAbsorbersAndTheEdgeCorrection) {
  const TestFolder folder;
  folder.write("plates.geo", plates_geo);
  for (const auto& [type, sign] : {std::pair{"pec", -1.0}, {"pmc", 1.0}}) {
    const Results results = run(folder.load(
        "plates.geo",
        two_ports +
            fmt::format(
                "frequency = {{max = 1e10, points = 3}}\nsolver.engine = 'yee'\n"
                "boundaries = [{{surfaces = 'sides', type = 'pmc'}}, {{surfaces = 'window', type = '{}'}}]",
                type)));
    EXPECT_LT(std::abs(results.s[0][0][1] - sign * std::polar(1.0, -2 * pi * 5e9 * 0.01 / c0)), 0.003)
        << type;
    EXPECT_EQ(std::abs(results.s[1][0][1]), 0) << type;
  }
  const Results strip =
      run(load_case(BARYWAVE_SOURCE "/validation/stripline/stripline.toml", {"solver.engine=yee"}));
  EXPECT_EQ(strip.cells, 32 * 12 * 24);
  EXPECT_THAT(strip.lines[0].z_vi, Within(49.3817, 0.001));
  EXPECT_LT(std::abs(strip.s[0][0][200]), 1e-3);
}

TEST(Engines, ATangledMeshFallsBackOnTheYeeEngine) {
  std::array<std::vector<double>, 3> lines;
  for (int k = 0; k <= 10; ++k) {
    for (int axis = 0; axis < 3; ++axis) lines[axis].push_back(k * (10.0 - 2 * axis));
  }
  std::string mesh = brick_mesh(lines);
  const std::string node = " 50 48 30\n";
  mesh.replace(mesh.find(node), node.size(), " 72 61 41\n");
  const TestFolder folder;
  folder.write("tangled.msh", mesh);
  const std::string text = "frequency = {min = 2e9, max = 2.7e9}\nresonances = {}\ngrid.size = 4";
  EXPECT_THAT(input_error_of([&] { run(folder.load("tangled.msh", text)); }),
              testing::AllOf(testing::HasSubstr("tangled"), testing::HasSubstr("--engine yee")));
  const Results results = run(folder.load("tangled.msh", text, {"solver.engine=auto"}));
  EXPECT_EQ(results.engine, "yee");
  EXPECT_THAT(results.warnings, testing::Contains(testing::HasSubstr("tangled")));
  EXPECT_THAT(first_resonance(results), Within(c0 / 2 * std::hypot(1 / 0.1, 1 / 0.08), 0.001));
}

}  // namespace barywave::test
