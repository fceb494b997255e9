// Whole runs of closed cavities: resonant frequencies and Q against closed forms, the stop criterion, and the
// detection of instability.
#include "core/constants.hpp"
#include "support/cases.hpp"

namespace barywave::test {
namespace {

const std::string box_band = "frequency = {min = '1 GHz', max = '3.3 GHz'}\n";
const std::string dipole = "sources = [{type = 'dipole', position = [50, 40, 30], direction = [0, 0, 1]}]\n";

/// Of the box of 100 by 80 by 60 mm.
double box_mode_frequency(int l, int m, int n) { return c0 / 2 * std::hypot(l / 0.1, m / 0.08, n / 0.06); }

}  // namespace

TEST(Cavities, ABoxHasItsModesAndNoOthers) {
  for (const char* mesh_parameters : {"parameters={size = 7}", "parameters={size = 14, rough = 1}"}) {
    const Results results = run(TestFolder().load("box.geo", box_band + "[resonances]", {mesh_parameters}));
    const std::vector<Resonance> modes = results.resonances.value_or(std::vector<Resonance>());
    EXPECT_TRUE(results.settled);
    ASSERT_EQ(modes.size(), 3);
    EXPECT_THAT(modes[0].frequency, Within(box_mode_frequency(1, 1, 0), 0.005));
    EXPECT_THAT(modes[1].frequency, Within(box_mode_frequency(1, 0, 1), 0.007));
    EXPECT_THAT(modes[2].frequency, Within(box_mode_frequency(0, 1, 1), 0.007));
    for (const Resonance& mode : modes) EXPECT_TRUE(mode.q_is_lower_bound);
  }
}

TEST(Cavities, ConductivityGivesTheQ) {
  const Results results = run(TestFolder().load(
      "box.geo", box_band + "materials = [{regions = 'fill', sigma = 1e-4}]\n[resonances]"));
  const std::vector<Resonance> modes = results.resonances.value_or(std::vector<Resonance>());
  ASSERT_EQ(modes.size(), 3);
  for (const Resonance& mode : modes)
    EXPECT_THAT(mode.q, Within(2 * pi * mode.frequency * eps0 / 1e-4, 0.003));
}

TEST(Cavities, ALosslessRunEndsByItself) {
  const Results results = run(TestFolder().load("box.geo", box_band + dipole, {"parameters.size=12"}));
  EXPECT_TRUE(results.settled);
  EXPECT_LT(results.energy_drift.value_or(1), 1e-4);
  EXPECT_THAT(results.notes, testing::Contains(testing::HasSubstr("rings on")));
}

TEST(Cavities, AStaticFieldDoesNotKeepARunGoing) {
  // A Gaussian current leaves its charge behind, and the ports drain all else.
  const TestFolder folder;
  folder.write("plates.geo", plates_geo);
  const Results results = run(folder.load("plates.geo", two_ports + R"(frequency.max = '10 GHz'
    boundaries = [{surfaces = 'sides', type = 'pmc'}]
    sources = [{type = 'dipole', position = [2, 0.5, 7], direction = [0, 1, 0], moment = 1e-3}])"));
  EXPECT_TRUE(results.settled);
  EXPECT_LT(static_cast<double>(results.steps) * results.time_step, 1.5e-9);
  // The dipole is a current of moment / b between the plates, into both halves of the line.
  EXPECT_THAT(std::abs(results.responses[2].signals[0].spectrum[100]), Within(1.0 * eta0 / 4 / 2, 0.002));
}

TEST(Cavities, TheClassicSchemeIsStoppedWhenItGrowsAndCuredByDamping) {
  const TestFolder folder;
  const std::vector<std::string> classic = {"solver={engine = 'dsi-classic', steps = 20000}",
                                            "parameters.size=20"};
  EXPECT_THAT([&] { run(folder.load("box.geo", box_band + dipole, classic)); },
              testing::ThrowsMessage<RunError>(
                  testing::AllOf(testing::HasSubstr("unstable"), testing::HasSubstr("--engine dsi"))));
  EXPECT_EQ(
      run(folder.load("box.geo", box_band + dipole, {classic[0], classic[1], "solver.damping=0.3"})).steps,
      20000);
}

}  // namespace barywave::test
