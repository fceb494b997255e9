// Tests of loading scripts and mesh files: formats, refinement, error messages and the limits on scripts.
#include "geometry/load.hpp"

#include <fmt/format.h>
#include <gmsh.h>

#include "geometry/gmsh/gmsh_session.hpp"
#include "mesh/dual.hpp"
#include "physics/space/groups.hpp"
#include "support/cases.hpp"

namespace barywave::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;

const std::string any_band = "frequency.max = 1e9\n[resonances]\n";

Mesh mesh_of(const Case& description) { return build_mesh(load_geometry(description).elements); }

double cubic_millimetres(const Mesh& mesh) {
  const Dual dual = barycentric_dual(mesh);
  double sum = 0;
  for (const Cell cell : mesh.cells()) sum += volume_of(mesh, dual, cell);
  return 1e9 * sum;
}

/// Meshes a script with Gmsh itself, and writes the result to saved.msh.
void save_mesh(const TestFolder& folder, const std::string& script, double version, bool binary, int order) {
  const GmshSession session;
  gmsh::merge(folder.write("source.geo", script).string());
  gmsh::model::mesh::generate(3);
  gmsh::model::mesh::setOrder(order);
  gmsh::option::setNumber("Mesh.MshFileVersion", version);
  gmsh::option::setNumber("Mesh.Binary", binary ? 1 : 0);
  gmsh::write((folder / "saved.msh").string());
}

/// A cylinder of radius 10 mm and height 8 mm, made by one of the `extrusions`.
std::string cylinder_script(const std::string& extrusion) {
  return "SetFactory(\"OpenCASCADE\"); Disk(1) = {0, 0, 0, 10}; Mesh.MeshSizeMin = 6; Mesh.MeshSizeMax = "
         "6;\n" +
         extrusion +
         "\nPhysical Volume(\"fill\", 7) = Volume{:}; Physical Surface(\"base\") = {1}; Physical "
         "Surface(\"all\") = Surface{:};\n";
}

/// These give tetrahedra, prisms, hexahedra, and tetrahedra with pyramids.
const std::vector<std::string> extrusions = {
    "Extrude {0, 0, 8} { Surface{1}; }", "Extrude {0, 0, 8} { Surface{1}; Layers{2}; Recombine; }",
    "Recombine Surface{1}; Extrude {0, 0, 8} { Surface{1}; Layers{2}; Recombine; }",
    "Recombine Surface{1}; Extrude {0, 0, 8} { Surface{1}; }"};

}  // namespace

TEST(Geometry, EveryMeshFormatGivesTheSameMesh) {
  const TestFolder folder;
  for (const std::string& extrusion : extrusions) {
    folder.write("can.geo", cylinder_script(extrusion));
    const Mesh direct = mesh_of(folder.load("can.geo", any_band));
    for (const int form : {0, 1, 2, 3}) {
      SCOPED_TRACE(fmt::format("{}, form {}", extrusion, form));
      const double version = form < 2 ? 2.2 : 4.1;
      const bool binary = form % 2 == 1;
      const int order = form == 1 ? 2 : 1;
      save_mesh(folder, cylinder_script(extrusion), version, binary, order);
      const Mesh mesh = mesh_of(folder.load("saved.msh", any_band));
      EXPECT_EQ(find_region(mesh, "7", "").members.size(), direct.shapes.size());
      EXPECT_EQ(find_surface(mesh, "base", "").members.size(),
                find_surface(direct, "base", "").members.size());
      EXPECT_EQ(find_surface(mesh, "all", "").members.size(), find_surface(direct, "all", "").members.size());
      EXPECT_THAT(cubic_millimetres(mesh), Within(cubic_millimetres(direct), 1e-9));
    }
  }
}

TEST(Geometry, RefinementFollowsCurvesWithAndWithoutCad) {
  const TestFolder folder;
  for (const std::string& extrusion : extrusions) {
    folder.write("can.geo", cylinder_script(extrusion));
    save_mesh(folder, cylinder_script(extrusion), 4.1, false, 2);
    for (const char* file : {"can.geo", "saved.msh"}) {
      const auto error = [&](int levels) {
        const Mesh mesh = mesh_of(folder.load(file, any_band, {fmt::format("mesh.refine={}", levels)}));
        return 1 - cubic_millimetres(mesh) / (800 * pi);
      };
      EXPECT_NEAR(error(1) / error(2), 4, 0.3) << file << ": " << extrusion;
    }
  }
}

TEST(Geometry, RefinedNodesLieOnTheCad) {
  const TestFolder folder;
  const Mesh mesh = mesh_of(
      folder.load("coax.geo", any_band, {"parameters.size=4", "parameters.layers=2", "mesh.refine=2"}));
  for (const Face face : find_surface(mesh, "inner", "").members) {
    for (const Node node : mesh.face_nodes[face])
      ASSERT_NEAR(mesh.points[node].head<2>().norm(), 7e-3, 1e-11);
  }
}

TEST(Geometry, ParametersDoNotOutliveTheirModel) {
  const TestFolder folder;
  EXPECT_THAT(
      cubic_millimetres(mesh_of(folder.load("box.geo", any_band, {"parameters.a=50", "parameters.size=30"}))),
      Within(50 * 80 * 60, 1e-9));
  EXPECT_THAT(cubic_millimetres(mesh_of(folder.load("box.geo", any_band, {"parameters.size=30"}))),
              Within(100 * 80 * 60, 1e-9));
}

TEST(Geometry, Format2GroupsBelongToElementsNotEntities) {
  const TestFolder folder;
  folder.write("two.msh",
               "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n2\n3 1 \"up\"\n3 2 "
               "\"down\"\n$EndPhysicalNames\n$Nodes\n5\n1 0 0 0\n2 1 0 0\n"
               "3 0 1 0\n4 0 0 1\n9 0 0 -1\n$EndNodes\n$Elements\n2\n1 4 2 1 1 1 2 3 4\n2 4 2 2 1 1 2 3 "
               "9\n$EndElements\n");
  const Mesh mesh = mesh_of(folder.load("two.msh", any_band));
  ASSERT_EQ(find_region(mesh, "down", "").members.size(), 1);
  EXPECT_LT(mesh.bounds(find_region(mesh, "down", "").members[0]).center().z(), 0);
}

TEST(Geometry, BadInputGetsAClearError) {
  const TestFolder folder;
  const auto complaint = [&](const std::string& file, const std::vector<std::string>& overrides = {}) {
    return input_error_of([&] { load_geometry(folder.load(file, any_band, overrides)); });
  };
  EXPECT_THAT(complaint("coax.geo", {"parameters.lenght=3"}), HasSubstr("Did you mean 'length'"));
  EXPECT_THAT(complaint("absent.geo"), HasSubstr("no such file"));
  EXPECT_THAT(complaint("box.geo", {"mesh.refine=9"}), HasSubstr("memory"));
  folder.write("broken.geo", "Point(1) = {0, 0, 0};\nLine(1) = ;\n");
  EXPECT_THAT(complaint("broken.geo"), AllOf(HasSubstr("broken.geo"), HasSubstr("line 2")));
  folder.write("flat.geo", "SetFactory(\"OpenCASCADE\");\nDisk(1) = {0, 0, 0, 1};\n");
  EXPECT_THAT(complaint("flat.geo"), HasSubstr("no 3-D cells"));
}

TEST(Geometry, AScriptReadsOnlyWithinThePermittedFolder) {
  const TestFolder folder;
  std::filesystem::create_directory(folder / "inside");
  std::filesystem::create_symlink(folder.write("outside.txt", "3\n"), folder / "inside/link.txt");
  folder.write("outside.geo", "a = 1;\n");
  folder.write("inside/height.txt", "3\n");
  const ScriptPermissions permissions{false, folder / "inside"};
  const auto with_line = [&](const std::string& line) {
    folder.write("inside/part.geo", "SetFactory(\"OpenCASCADE\");\nh() = ListFromFile(\"height.txt\");\n" +
                                        line + "\nBox(1) = {0, 0, 0, 1, 2, h(0)};\n");
    return folder.load("inside/part.geo", any_band);
  };
  const Case reads_its_own_output = with_line(
      R"(Box(1) = {0, 0, 0, 1, 1, 1}; Save "part.step"; v() = ShapeFromFile("part.step"); Recursive Delete{Volume{:};})");
  EXPECT_THAT(cubic_millimetres(build_mesh(load_geometry(reads_its_own_output, permissions).elements)),
              Within(6, 1e-9));
  for (const char* line : {R"(v() = ListFromFile("../outside.txt");)", R"(v() = ListFromFile("link.txt");)",
                           R"(a = FileExists("../outside.txt");)", R"(Include StrCat("../out", "side.geo");)",
                           R"(Merge "../outside.geo";)"}) {
    const Case description = with_line(line);
    EXPECT_THAT(input_error_of([&] { load_geometry(description, permissions); }), HasSubstr("is outside"))
        << line;
    EXPECT_NO_THROW(load_geometry(description)) << line;
  }
}

TEST(Geometry, NeverRunsAMeshOrItsOptionsFileAsAScript) {
  const TestFolder folder;
  const std::string script = fmt::format("Printf(\"ran\") > \"{}\";\n", (folder / "ran").string());
  folder.write("script.msh", script);
  EXPECT_THAT(input_error_of([&] { load_geometry(folder.load("script.msh", any_band)); }),
              HasSubstr("not a Gmsh mesh"));
  save_mesh(folder, cylinder_script(extrusions[0]), 4.1, false, 1);
  folder.write("saved.msh.opt", script);
  load_geometry(folder.load("saved.msh", any_band));
  EXPECT_FALSE(std::filesystem::exists(folder / "ran"));
}

}  // namespace barywave::test
