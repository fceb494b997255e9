// Tests of the closed-form line impedances and cutoff frequencies, against published values and limiting
// cases.
#include "analysis/closed_forms.hpp"

#include "core/constants.hpp"
#include "support/cases.hpp"

namespace barywave::test {
namespace {

double ohms(const std::string& kind, const Dimensions& d) {
  return line_properties(line_kind(kind), d).impedance;
}

std::map<std::string, double> cutoffs(double inner, double outer, double offset) {
  const auto list = line_kind("coax").cutoffs(
      {{"inner_radius", inner}, {"outer_radius", outer}, {"offset", offset}, {"eps_r", 1}});
  return {list.begin(), list.end()};
}

}  // namespace

TEST(ClosedForms, Coax) {
  EXPECT_NEAR(ohms("coax", {{"inner_radius", 7}, {"outer_radius", 16}}), 49.5664, 1e-4);
  // Close to the wall of a very large tube, the inner conductor is a wire over a plane.
  EXPECT_THAT(ohms("coax", {{"inner_radius", 1}, {"outer_radius", 1e6}, {"offset", 1e6 - 3}}),
              Within(eta0 / (2 * pi) * std::acosh(3), 1e-5));
}

TEST(ClosedForms, CoaxCutoffs) {
  // Zeros of the Bessel cross products for radii 1 and 2 (Abramowitz and Stegun; Marcuvitz).
  auto concentric = cutoffs(1, 2, 0);
  EXPECT_NEAR(concentric["TM01"] * 2 * pi / c0, 3.12303, 1e-5);
  EXPECT_NEAR(concentric["TE01"] * 2 * pi / c0, 3.19658, 1e-5);
  EXPECT_NEAR(concentric["TE11"] * 2 * pi / c0 * 3, 2.032, 1e-3);
  auto nearly_concentric = cutoffs(1, 2, 1e-4);
  for (const char* mode : {"TE11, even", "TE11, odd"})
    EXPECT_THAT(nearly_concentric[mode], Within(concentric["TE11"], 1e-6));
  EXPECT_THAT(nearly_concentric["TM01"], Within(concentric["TM01"], 1e-5));
}

// A short length of line with metal ends resonates at its TM cutoffs, and with magnetic ends at its TE
// cutoffs.
TEST(ClosedForms, EccentricCutoffsMatchTheFields) {
  auto exact = cutoffs(0.007, 0.016, 0.006);
  const std::string cavity =
      "parameters = {offset = 6, size = 0.7, length = 1, layers = 1}\nresonances = {}\n";
  const auto modes = [&](const std::string& rest) {
    return run(TestFolder().load("coax.geo", cavity + rest)).resonances.value_or(std::vector<Resonance>());
  };
  EXPECT_THAT(modes("frequency = {min = 8e9, max = 12e9}").at(0).frequency, Within(exact["TM01"], 0.003));
  const auto te =
      modes("frequency = {min = 3e9, max = 5.5e9}\nboundaries = [{surfaces = ['in', 'out'], type = 'pmc'}]");
  EXPECT_THAT(te.at(0).frequency, Within(exact["TE11, odd"], 0.003));
  EXPECT_THAT(te.at(1).frequency, Within(exact["TE11, even"], 0.003));
}

TEST(ClosedForms, Striplines) {
  Dimensions d = {{"width", 1.02}, {"height", 1.52}, {"gap", 1.52}, {"eps_r", 2.94}};
  EXPECT_NEAR(ohms("stripline", d), 49.3817, 1e-4);
  d["thickness"] = 0.06;
  EXPECT_THAT(ohms("stripline", d), Within(45.599, 0.005));
  // A wide strip has two parallel-plate and four fringing capacitances. A distant side wall has no effect.
  EXPECT_THAT(ohms("stripline", {{"width", 30}, {"height", 1}}),
              Within(eta0 / 4 / (30 + 2 * std::log(2) / pi), 1e-9));
  EXPECT_THAT(ohms("stripline", {{"width", 30}, {"height", 1}, {"gap", 50}}),
              Within(ohms("stripline", {{"width", 30}, {"height", 1}}), 1e-9));
  EXPECT_THAT(ohms("stripline", {{"width", 0.04}, {"height", 1}, {"gap", 0.0301}}),
              Within(ohms("stripline", {{"width", 0.04}, {"height", 100}, {"gap", 0.0301}}), 1e-4));
}

TEST(ClosedForms, OpenLines) {
  // Air microstrip by conformal mapping: 126.42 ohm at width = height.
  EXPECT_THAT(ohms("microstrip", {{"width", 1}, {"height", 1}}), Within(126.42, 1e-3));
  // K(k) = K(k') where k^2 = 1/2.
  const double gap = (std::sqrt(2) - 1) / 2;
  EXPECT_THAT(ohms("cpw", {{"width", 1}, {"gap", gap}, {"eps_r", 7}}), Within(eta0 / 8, 1e-12));
  for (const char* kind : {"cpw", "grounded-cpw"})
    EXPECT_THAT(ohms(kind, {{"width", 1}, {"gap", gap}, {"eps_r", 7}, {"height", 1e3}}),
                Within(eta0 / 8, 1e-6));
}

TEST(ClosedForms, SolveForAnyDimension) {
  const Dimensions board = {{"height", 1.6e-3}, {"eps_r", 4.4}, {"thickness", 35e-6}};
  Dimensions found = board;
  found["width"] = solve_for_dimension(line_kind("microstrip"), board, "width", 50);
  EXPECT_NEAR(ohms("microstrip", found), 50, 1e-9);
  EXPECT_THAT(solve_for_dimension(line_kind("coax"), {{"outer_radius", 0.016}}, "inner_radius", 49.5664),
              Within(0.007, 1e-5));
  EXPECT_THAT(
      input_error_of([] {
        solve_for_dimension(line_kind("coax"), {{"inner_radius", 7}, {"outer_radius", 16}}, "offset", 75);
      }),
      testing::HasSubstr("49.57 ohm"));
}

TEST(ClosedForms, ReportDimensionsOutOfRange) {
  EXPECT_THAT(line_properties(line_kind("microstrip"), {{"width", 500}, {"height", 1}}).outside_range,
              testing::ElementsAre(testing::HasSubstr("width / height")));
  EXPECT_THAT(input_error_of([] {
                ohms("coax", {{"inner_radius", 2}, {"outer_radius", 1}});
              }),
              testing::HasSubstr("does not fit"));
  EXPECT_THAT(input_error_of([] {
                ohms("cpw", {{"width", 2}, {"gaps", 1}});
              }),
              testing::HasSubstr("Did you mean 'gap'"));
}

}  // namespace barywave::test
