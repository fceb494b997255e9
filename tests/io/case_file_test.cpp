// Tests of reading, overriding and writing case files.
#include "core/units.hpp"
#include "support/cases.hpp"

namespace barywave::test {
namespace {

const std::string every_key = R"(
parameters = {size = 2.5, r = 7}
frequency = {min = "1 GHz", max = 4e9, points = 11}
excitation = {width = "150 ps", delay = "0.6 ns", frequency = "2 GHz"}
materials = [{regions = ["fill", 3], eps_r = [2, 3, 4], mu_r = 2, sigma = "5 mS/m"}]
boundaries = [{surfaces = "a \"wall\"", type = "PMC"}]
ports = [{name = "feed", surface = 12, type = "tem", impedance = "75 ohm", signal = [7, 0, "1 cm"]}]
sources = [{type = "dipole", position = [1, 2, 3], direction = [0, 0, 1], moment = 0.5}]
probes = [{name = "p", type = "point", position = [1, 2, 3]}, {name = "v", type = "voltage", path = [[0, 0, 0], [1, 0, 0]]},
          {name = "mid", type = "line", port = "feed", distance = 50}]
references = [{line = "coax", dimensions = {inner_radius = "r", outer_radius = 16, eps_r = 2}, tolerance = 0.01}]
resonances = {}
solver = {engine = "dsi-classic", precision = "double", steps = 1e3, time_step = "1 ps", settle = 1e-3, smoothing = 2, segments = 1, damping = 0.1}
grid = {size = 0.5, conformal = "length", x = [1, "2 cm"], intervals = [{axis = "z", from = 0, to = 5, smallest = 0.1, fine_at = "to"}]}
output.snapshot_interval = "50 ps"
)";

}  // namespace

TEST(CaseFile, ConvertsToSi) {
  const Case c = TestFolder().load("coax.geo", every_key);
  EXPECT_EQ(c.frequency.min, 1e9);
  EXPECT_DOUBLE_EQ(c.excitation.delay.value_or(0), 6e-10);
  EXPECT_EQ(c.materials[0].regions, (std::vector<std::string>{"fill", "3"}));
  EXPECT_EQ(c.materials[0].mu_r, (Triple{2, 2, 2}));
  EXPECT_EQ(c.boundaries[0].type, BoundaryType::pmc);
  EXPECT_EQ(c.ports[0].signal, (Triple{0.007, 0, 0.01}));
  EXPECT_EQ(c.probes[2].distance, 0.05);
  EXPECT_EQ(c.references[0].dimensions.at("inner_radius"), 0.007);
  EXPECT_EQ(c.solver.steps, 1000);
}

TEST(CaseFile, WritesWhatItReads) {
  const TestFolder folder;
  const Case first = folder.load("coax.geo", every_key);
  const Case second = load_case(folder.write("again.toml", to_toml(first)));
  EXPECT_EQ(to_toml(second), to_toml(first));
  EXPECT_EQ(second.boundaries[0].surfaces[0], "a \"wall\"");
  EXPECT_EQ(second.probes[1].path, first.probes[1].path);
  EXPECT_EQ(second.grid.lines[0], (std::vector{0.001, 0.02}));
  EXPECT_EQ(second.grid.intervals[0].fine_at, IntervalEnd::to);
  EXPECT_EQ(second.solver.damping, 0.1);
}

TEST(CaseFile, OverridesReachAnyKey) {
  const Case c = TestFolder().load("coax.geo", every_key,
                                   {"ports.feed.impedance=50", "probes.2.distance=2 cm",
                                    "solver.precision=single", "materials.0.eps_r=[1,1,5]"});
  EXPECT_EQ(c.ports[0].impedance, 50);
  EXPECT_EQ(c.probes[2].distance, 0.02);
  EXPECT_EQ(c.solver.precision, Precision::float32);
  EXPECT_EQ(c.materials[0].eps_r[2], 5);
}

TEST(CaseFile, ErrorsNameTheKeyAndSayHowToFixIt) {
  const std::vector<std::pair<std::string, std::string>> mistakes = {
      {"materials.0.epsr=2", "materials.0.epsr: unknown key. Did you mean 'eps_r'"},
      {"solvr.steps=1", "Did you mean 'solver'"},
      {"materials.0.eps_r=-2", "materials.0.eps_r: must be above zero"},
      {"materials.0.eps_r=[1,2]", "three numbers"},
      {"frequency.max=4 GHs", "Did you mean 'GHz'"},
      {"frequency.min=5e9", "below frequency.max"},
      {"frequency.points=2.5", "whole number"},
      {"probes.mid.port=fed", "Did you mean 'feed'"},
      {"probes.mid.name=v", "used twice"},
      {"probes.p.distance=1", "unknown key"},
      {"probes.midd.distance=1", "Did you mean 'mid'"},
      {"solver.engine=dsi", "only dsi-classic"},
      {"version=2", "later release"},
      {"units=furlong", "Choose from: m, cm"},
      {"solver.steps", "KEY=VALUE"}};
  const TestFolder folder;
  for (const auto& mistake : mistakes)
    EXPECT_THAT(input_error_of([&] { folder.load("coax.geo", every_key, {mistake.first}); }),
                testing::HasSubstr(mistake.second));
  EXPECT_THAT(input_error_of([&] { folder.load("coax.geo", "[frequency]\nmax = 4 GHz"); }),
              testing::HasSubstr("case.toml:5:"));
  EXPECT_THAT(input_error_of([&] { folder.load("coax.geo", "[frequency]\nmaxx = 1"); }),
              testing::HasSubstr("case.toml:5: frequency.maxx"));
  EXPECT_THAT(input_error_of([&] { folder.load("coax.geo", "frequency.max = 1e9"); }),
              testing::HasSubstr("nothing drives"));
}

}  // namespace barywave::test
