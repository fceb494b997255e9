// Tests of the correction at sharp conductor edges, against exact exponents and known line impedances.
#include <fmt/format.h>

#include "geometry/load.hpp"
#include "physics/materials/assignment.hpp"
#include "physics/ports/port.hpp"
#include "physics/singular_edges/sharp_edges.hpp"
#include "physics/space/mesh_space.hpp"
#include "support/cases.hpp"

namespace barywave::test {
namespace {

const std::string one_port =
    "frequency.max = 1e10\nports = [{surface = 'in', type = 'tem'}]\nparameters = {layers = 2}\n";
const std::string metal_strip =
    "materials = [{regions = 'fill', eps_r = 2.94}]\nboundaries = [{surfaces = 'strip', type = 'pec'}]\n";

// Reference impedances, from elliptic functions and from graded quadratic finite elements.
constexpr double thin_ohms = 49.3817;
constexpr double rectangular_ohms = 45.599;
constexpr double beveled_ohms = 47.793;
constexpr double octagon_ohms = 48.9808;

Domain corrected_domain_of(const Case& description) {
  AssignedModel assigned = assign(description, build_mesh(load_geometry(description).elements));
  if (description.solver.edge_correction)
    correct_sharp_edges(assigned.domain, [&](Face face) { return assigned.port_faces[face]; });
  return assigned.domain;
}

double port_impedance(const std::string& mesh, const std::string& text,
                      const std::vector<std::string>& overrides) {
  const TestFolder folder;
  const Case description = folder.load(mesh, one_port + text, overrides);
  const Domain domain = corrected_domain_of(description);
  return port_mode(MeshSpace(domain), description.ports[0], description.frequency, "").z0;
}

std::size_t sharp_edge_count(const TestFolder& folder, const std::string& mesh,
                             const std::vector<std::string>& overrides) {
  return find_sharp_edges(
             corrected_domain_of(folder.load(mesh, "frequency.max = 1e9\n[resonances]", overrides)), {})
      .size();
}

}  // namespace

TEST(Wedge, HasTheKnownExponents) {
  EXPECT_NEAR(Wedge({{2 * pi, 1}}, true, true).lambda(), 0.5, 1e-10);
  EXPECT_NEAR(Wedge({{1.5 * pi, 3}}, true, true).lambda(), 2.0 / 3, 1e-10);
  EXPECT_NEAR(Wedge({{pi, 1}}, false, true).lambda(), 0.5, 1e-10);
  EXPECT_NEAR(Wedge({{pi, 1}, {2 * pi, 9.8}}, true, true).lambda(), 0.5, 1e-10);
  // Meixner's right angle of metal on a dielectric half space.
  EXPECT_NEAR(Wedge({{pi / 2, 1}, {1.5 * pi, 9.8}}, true, true).lambda(),
              2 / pi * std::acos(std::sqrt(9.8 / (2 * (9.8 + 1)))), 1e-10);
}

TEST(EdgeCorrection, FindsDrawnEdgesButNotTheFacetsOfCurvedSurfaces) {
  const TestFolder folder;
  EXPECT_EQ(sharp_edge_count(folder, "coax.geo", {"parameters={size = 6, layers = 2}"}), 0);
  EXPECT_EQ(sharp_edge_count(folder, "coax.geo", {"parameters={size = 5, layers = 0}"}), 0);
  EXPECT_EQ(sharp_edge_count(folder, "coax.geo", {"parameters={size = 3, layers = 2, sides = 24}"}), 24);
  EXPECT_EQ(sharp_edge_count(folder, "zoned-coax.geo", {"parameters={sides = 4, across = 1, layers = 2}"}),
            0);
  EXPECT_EQ(sharp_edge_count(folder, "zoned-coax.geo",
                             {"parameters={sides = 4, across = 1, layers = 2, round = 0}"}),
            4);
  EXPECT_EQ(sharp_edge_count(folder, "free-stripline.geo",
                             {"parameters={size = 0.3, layers = 0, thickness = 0.2}"}),
            4);
}

TEST(EdgeCorrection, UncorrectedHexahedraGiveTheImpedanceOfYeesScheme) {
  const auto uncorrected = [](int ny, int nx) {
    return port_impedance("stripline.geo", metal_strip,
                          {fmt::format("parameters.ny={}", ny), fmt::format("parameters.nx={}", nx),
                           "solver.edge_correction=false"});
  };
  EXPECT_NEAR(uncorrected(6, 16), 44.339, 0.001);
  EXPECT_NEAR(uncorrected(24, 64), 48.074, 0.001);
}

TEST(EdgeCorrection, GivesATenthOfAPercentOnCoarseLines) {
  EXPECT_THAT(port_impedance("stripline.geo", metal_strip, {"parameters.ny=6", "parameters.nx=16"}),
              Within(thin_ohms, 0.001));
  EXPECT_THAT(port_impedance("stripline.geo", metal_strip, {"parameters.ratio=1.2"}),
              Within(thin_ohms, 0.001));
  EXPECT_THAT(port_impedance("free-stripline.geo", metal_strip, {}), Within(thin_ohms, 0.001));
  const std::vector<std::string> beveled = {"parameters.thickness=0.06", "parameters.bevel=0.254",
                                            "parameters.ny=24", "parameters.nx=64"};
  EXPECT_THAT(port_impedance("stripline.geo", metal_strip, beveled), Within(beveled_ohms, 0.001));
  EXPECT_THAT(
      port_impedance("free-stripline.geo", metal_strip, {beveled[0], beveled[1], "parameters.size=0.0635"}),
      Within(beveled_ohms, 0.001));
  EXPECT_THAT(port_impedance("coax.geo", "", {"parameters.sides=8"}), Within(octagon_ohms, 0.001));
}

TEST(EdgeCorrection, HelpsWhereTwoEdgesAreOneCellApart) {
  const std::vector<std::string> thick = {"parameters.thickness=0.06", "parameters.ny=24",
                                          "parameters.nx=64"};
  const double uncorrected =
      port_impedance("stripline.geo", metal_strip + "solver.edge_correction = false", thick) /
          rectangular_ohms -
      1;
  EXPECT_THAT(port_impedance("stripline.geo", metal_strip, thick),
              Within(rectangular_ohms, std::abs(uncorrected) / 5));
}

TEST(EdgeCorrection, ASectorBetweenMagneticWallsIsTheWholeLine) {
  const std::vector<std::string> whole = {"parameters={round = 0, radial = 8, across = 16, layers = 2}"};
  const double sector = port_impedance("zoned-coax.geo", "boundaries = [{surfaces = 'flanks', type = 'pmc'}]",
                                       {whole[0], "parameters.sector=1"}) /
                        8;
  EXPECT_THAT(sector, Within(octagon_ohms, 0.001));
  EXPECT_THAT(sector, Within(port_impedance("zoned-coax.geo", "", whole), 3e-4));
}

TEST(EdgeCorrection, CutsTheErrorFivefoldInTetrahedra) {
  const auto error = [](const char* corrected) {
    const Results results =
        run(TestFolder().load("free-stripline.geo", two_ports + metal_strip + R"(frequency.max = '15 GHz'
      parameters = {layers = 0, length = 5, size = 0.25}
      probes = [{name = 'mid', type = 'line', port = 'in', distance = 2.5}])",
                              {corrected}));
    return std::max(std::abs(results.lines[0].z_vi / thin_ohms - 1),
                    std::abs(results.lines[0].z_peak / thin_ohms - 1));
  };
  EXPECT_LT(5 * error("solver.edge_correction=true"), error("solver.edge_correction=false"));
}

// The TM11 mode of a disk midway between two plates converges at first order without the correction.
TEST(EdgeCorrection, FollowsACurvedRimAndKeepsTheEnergy) {
  const TestFolder folder;
  folder.write("disk.geo", R"(SetFactory("OpenCASCADE"); DefineConstant[size = 2];
    Cylinder(1) = {0, 0, -3, 0, 0, 3, 14}; Cylinder(2) = {0, 0, 0, 0, 0, 3, 14}; Disk(100) = {0, 0, 0, 8};
    BooleanFragments{ Volume{1, 2}; Surface{100}; Delete; }{}
    Physical Volume("fill") = Volume{:};
    Physical Surface("disk") = Surface In BoundingBox{-9, -9, -1, 9, 9, 1};
    Mesh.MeshSizeMax = size;)");
  const auto frequency = [&](int refine, const char* corrected) {
    const Results results =
        run(folder.load("disk.geo",
                        "frequency = {min = 8.6e9, max = 10.2e9}\nboundaries = [{surfaces = "
                        "'disk', type = 'pec'}]\n[resonances]",
                        {fmt::format("mesh.refine={}", refine), corrected}));
    EXPECT_LT(results.energy_drift.value_or(1), 1e-4);
    return results.resonances.value_or(std::vector<Resonance>(1)).at(0).frequency;
  };
  const double uncorrected_change =
      frequency(1, "solver.edge_correction=false") - frequency(0, "solver.edge_correction=false");
  EXPECT_LT(
      std::abs(frequency(1, "solver.edge_correction=true") - frequency(0, "solver.edge_correction=true")),
      std::abs(uncorrected_change) / 2);
}

}  // namespace barywave::test
