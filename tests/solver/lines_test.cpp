// Whole runs of coaxial and parallel-plate lines: impedances, S-parameters and probes against closed forms.
#include <fmt/format.h>

#include "core/constants.hpp"
#include "support/cases.hpp"

namespace barywave::test {
namespace {

using Phasor = std::complex<double>;

const std::string plates =
    two_ports +
    "frequency = {max = '10 GHz', points = 11}\nboundaries = [{surfaces = 'sides', type = 'pmc'}]\n";
const std::string plates_probe = "probes = [{name = 'mid', type = 'line', port = 'in', distance = 7.5}]\n";
const std::string coarse_coax =
    "parameters = {size = 2, layers = 20}\nfrequency = {max = '3 GHz', points = 31}\n";
const double coax_impedance = eta0 / (2 * pi) * std::log(16.0 / 7);
const double plates_impedance = eta0 / 4;

Results run_plates(const std::string& text, const std::vector<std::string>& overrides = {}) {
  const TestFolder folder;
  folder.write("plates.geo", plates_geo);
  return run(folder.load("plates.geo", text, overrides));
}

/// The transmission coefficient of this length of matched air line.
Phasor delay(double frequency, double millimetres) {
  return std::polar(1.0, -2 * pi * frequency * millimetres * 1e-3 / c0);
}

}  // namespace

TEST(Lines, AShortedCoaxHasItsImpedanceUnderTheStandingWave) {
  // At the band's centre the probe is a quarter wavelength from the short, on a null of the current.
  const Results results = run(TestFolder().load(
      "coax.geo", coarse_coax + "ports = [{surface = 'in', type = 'tem'}]\n"
                                "probes = [{name = 'mid', type = 'line', port = 'in', distance = 50}]"));
  EXPECT_TRUE(results.settled);
  for (const double z :
       {results.ports[0].z0, results.lines[0].z_vi, results.lines[0].z_pv, results.lines[0].z_pi})
    EXPECT_THAT(z, Within(coax_impedance, 0.002));
  EXPECT_NEAR(results.lines[0].eps_eff, 1, 0.005);
  EXPECT_LT(std::abs(results.s[0][0][10] + delay(1e9, 200)), 0.01);
  EXPECT_THAT(results.warnings, testing::ElementsAre(testing::HasSubstr("reflection overlaps")));
}

TEST(Lines, PortsWorkInAnyOrientation) {
  for (const int layers : {0, 10}) {
    const Results results = run_plates(plates + plates_probe,
                                       {"parameters.tilt=0.9", fmt::format("parameters.layers={}", layers)});
    EXPECT_THAT(results.ports[1].z0, Within(plates_impedance, 1e-9));
    for (const double z : {results.lines[0].z_peak, results.lines[0].z_vi, results.lines[0].z_pv})
      EXPECT_THAT(z, Within(plates_impedance, layers > 0 ? 1e-4 : 3e-3));
    for (const double z : results.lines[0].z_against_time.values)
      EXPECT_FALSE(std::abs(z / plates_impedance - 1) > 0.01);
    EXPECT_LT(std::abs(results.s[1][0][5] - delay(5e9, 15)), 0.002);
    EXPECT_THAT(results.warnings, testing::IsEmpty());
  }
}

TEST(Lines, ASlabScattersAsTheClosedFormSays) {
  // Of the tensors, the wave sees eps along y and mu along x.
  const Results results = run_plates(
      plates + "materials = [{regions = 'middle', eps_r = [9, 4, 7], mu_r = [1.5, 3, 5], sigma = 0.3}]");
  for (const int k : {3, 7}) {
    const double f = results.frequencies[k];
    const Phasor eps_r(4, -0.3 / (2 * pi * f * eps0));
    const Phasor z = std::sqrt(1.5 / eps_r);
    const Phasor reflection = (z - 1.0) / (z + 1.0);
    const Phasor through = std::exp(Phasor(0, -2 * pi * f * 5e-3 / c0) * std::sqrt(1.5 * eps_r));
    const Phasor multiple_reflections = 1.0 - reflection * reflection * through * through;
    EXPECT_LT(std::abs(results.s[0][0][k] -
                       reflection * (1.0 - through * through) / multiple_reflections * delay(f, 10)),
              0.003);
    EXPECT_LT(std::abs(results.s[1][0][k] -
                       through * (1.0 - reflection * reflection) / multiple_reflections * delay(f, 10)),
              0.003);
  }
}

TEST(Lines, UnequalReferencesGiveAUnitaryReciprocalMatrix) {
  const Results results = run_plates(plates, {"ports.0.impedance=50", "ports.1.impedance=200",
                                              "solver.precision=double", "solver.settle=1e-7"});
  EXPECT_NEAR(results.s[0][0][0].real(), 0.6, 1e-6);
  for (std::size_t k = 0; k < results.frequencies.size(); ++k) {
    EXPECT_NEAR(std::norm(results.s[0][0][k]) + std::norm(results.s[1][0][k]), 1, 1e-6);
    EXPECT_LT(std::abs(results.s[0][1][k] - results.s[1][0][k]), 1e-6);
  }
}

TEST(Lines, InnerWallsShortOrOpenTheLine) {
  for (const auto& [type, sign] : {std::pair{"pec", -1.0}, {"pmc", 1.0}}) {
    const Results results = run_plates(
        plates, {fmt::format(
                    "boundaries=[{{surfaces = 'sides', type = 'pmc'}}, {{surfaces = 'window', type = '{}'}}]",
                    type)});
    EXPECT_LT(std::abs(results.s[0][0][5] - sign * delay(5e9, 10)), 0.002) << type;
    EXPECT_LT(std::abs(results.s[1][1][5] - sign * delay(5e9, 20)), 0.002) << type;
    EXPECT_EQ(std::abs(results.s[1][0][5]), 0) << type;
  }
}

TEST(Lines, PointPathAndLoopProbesReadTheWave) {
  for (const int layers : {0, 20}) {
    const Results results =
        run(TestFolder().load("coax.geo", two_ports + coarse_coax + R"(probes = [
      {name = 'p', type = 'point', position = [0, 11, 50]},
      {name = 'v', type = 'voltage', path = [[0, 0, 50], [0, 16, 50]]},
      {name = 'half', type = 'voltage', path = [[10.3, 0, 41], [16, 0, 41]]},
      {name = 'i', type = 'current', path = [[12, 0, 50], [0, 12, 50], [-12, 0, 50], [0, -12, 50]]}])",
                              {fmt::format("parameters.layers={}", layers), "parameters.length=60"}));
    const double log_ratio = std::log(16.0 / 7);
    EXPECT_THAT(results.probe_peaks.at("v.v_peak"), Within(1.0, 0.003));
    EXPECT_THAT(results.probe_peaks.at("half.v_peak"), Within(std::log(16 / 10.3) / log_ratio, 0.02));
    EXPECT_THAT(results.probe_peaks.at("i.i_peak"), Within(1 / coax_impedance, 0.01));
    EXPECT_THAT(results.probe_peaks.at("p.e_peak"), Within(1 / (0.011 * log_ratio), 0.1));
    EXPECT_THAT(results.probe_peaks.at("p.h_peak"), Within(1 / (0.011 * log_ratio * eta0), 0.1));
  }
}

TEST(Lines, AModulatedPulseGivesTheSameAnswer) {
  const Results results = run_plates(plates + plates_probe, {"frequency.min=6 GHz", "parameters.layers=10"});
  EXPECT_NEAR(results.responses[0].pulse.values[0], 0, 1e-7);
  EXPECT_LT(std::ranges::min(results.responses[0].pulse.values), -0.9);
  EXPECT_THAT(results.lines[0].z_peak, Within(plates_impedance, 1e-3));
  EXPECT_LT(std::abs(results.s[1][0][5] - delay(8e9, 15)), 0.002);
}

TEST(Lines, RefusesWhatCannotBeMeasured) {
  const auto error_of = [](const std::string& text, const std::vector<std::string>& overrides) {
    return input_error_of([&] { run_plates(text, overrides); });
  };
  EXPECT_THAT(error_of(plates, {"boundaries=[]"}), testing::HasSubstr("two separate conductors"));
  EXPECT_THAT(error_of(plates, {"ports.1.surface=ot"}), testing::HasSubstr("Did you mean 'out'"));
  EXPECT_THAT(error_of(plates, {"ports.1.surface=window"}), testing::HasSubstr("inside the domain"));
  EXPECT_THAT(error_of(plates, {"boundaries.0.surfaces=['sides', 'in']"}), testing::HasSubstr("both"));
  EXPECT_THAT(error_of(plates, {"materials=[{regions = 'back'}, {regions = 'back'}]"}),
              testing::HasSubstr("one material"));
  EXPECT_THAT(error_of(plates, {"solver.time_step=1 ns"}), testing::HasSubstr("unstable"));
  EXPECT_THAT(error_of(plates, {"excitation.width=1 ns"}), testing::HasSubstr("60 dB"));
  EXPECT_THAT(error_of(plates + plates_probe, {"probes.0.distance=40"}),
              testing::HasSubstr("Move the probe"));
  EXPECT_THAT(error_of(plates, {"probes=[{name = 'p', type = 'point', position = [0, 9, 0]}]"}),
              testing::HasSubstr("outside the mesh"));
}

}  // namespace barywave::test
