// Tests the graded absorber: its reflection, its use on corners, and the walls that it refuses.
#include <fmt/format.h>

#include "core/constants.hpp"
#include "support/cases.hpp"

namespace barywave::test {
namespace {

const std::string absorbed_strip = R"(frequency = {max = '4 GHz', points = 5}
parameters = {nx = 16, ny = 6, length = 1.27, layers = 10}
materials = [{regions = 'fill', eps_r = 2.94}]
boundaries = [{surfaces = 'strip', type = 'pec'}, {surfaces = 'out', type = 'graded'}]
ports = [{surface = 'in', type = 'tem'}]
)";

}  // namespace

TEST(Absorber, ReflectionMatchesTheClosedFormDownToMinus60dB) {
  for (const int layers : {20, 40}) {
    for (const double reflection : {0.3, 1e-2, 1e-3}) {
      // The reflection is exp(-2 eta (integral of sigma)), where that integral is a third of the last sigma
      // times the thickness.
      const double sigma = -1.5 * std::log(reflection) / (eta0 / std::sqrt(2.94) * layers * 0.127e-3);
      const Results r =
          run(TestFolder().load("stripline.geo", absorbed_strip,
                                {fmt::format("boundaries.1.layers={}", layers),
                                 fmt::format("boundaries.1.sigma={}", sigma), "solver.settle=1e-5"}));
      EXPECT_EQ(r.cells, 16 * 6 * 10);
      for (const auto& s11 : r.s[0][0])
        EXPECT_THAT(std::abs(s11), Within(reflection, 0.05)) << layers << " layers";
    }
  }
}

TEST(Absorber, TerminatesATetrahedralLineWithMagneticSideWalls) {
  const TestFolder folder;
  folder.write("plates.geo", plates_geo);
  const Results r = run(folder.load("plates.geo", R"(frequency = {max = '10 GHz', points = 5}
    parameters.tilt = 0.4
    boundaries = [{surfaces = 'sides', type = 'pmc'}, {surfaces = 'out', type = 'graded'}]
    ports = [{surface = 'in', type = 'tem'}])"));
  for (const auto& s11 : r.s[0][0]) EXPECT_LT(std::abs(s11), 2e-3);
}

TEST(Absorber, AbsorbsTheFieldOfADipoleOnAllSidesOfABox) {
  const Results r = run(TestFolder().load("box.geo", R"(frequency = {min = 1e9, max = 2e9}
    parameters.size = 20
    boundaries = [{surfaces = 'walls', type = 'graded', layers = 5}]
    sources = [{type = 'dipole', position = [50, 40, 30], direction = [0, 0, 1]}])"));
  EXPECT_TRUE(r.settled);
  EXPECT_THAT(r.notes, testing::Not(testing::Contains(testing::HasSubstr("rings on"))));
}

TEST(Absorber, NeedsAFlatOuterWall) {
  const auto complaint = [](const std::string& mesh, const std::string& surface) {
    const TestFolder folder;
    folder.write("plates.geo", plates_geo);
    return input_error_of([&] {
      run(folder.load(
          mesh, fmt::format(
                    "frequency.max = 1e9\nboundaries = [{{surfaces = '{}', type = 'graded'}}]\n[resonances]",
                    surface)));
    });
  };
  EXPECT_THAT(complaint("cylinder.geo", "walls"), testing::HasSubstr("flat walls"));
  EXPECT_THAT(complaint("plates.geo", "window"), testing::HasSubstr("not on the outside"));
}

}  // namespace barywave::test
