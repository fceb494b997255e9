// Tests of the mesh's topological and geometric identities, and of refining, cutting and smoothing it.
#include <random>

#include "hodge/symmetric.hpp"
#include "mesh/conductors.hpp"
#include "mesh/cut.hpp"
#include "mesh/interpolate.hpp"
#include "mesh/quality.hpp"
#include "mesh/refine.hpp"
#include "support/cases.hpp"
#include "support/zoo.hpp"

namespace barywave::test {
namespace {

double total_volume(const Mesh& mesh) {
  const Dual dual = barycentric_dual(mesh);
  double sum = 0;
  for (const Cell cell : mesh.cells()) sum += volume_of(mesh, dual, cell);
  return sum;
}

/// Nodes - edges + faces - cells, which is 1 for each connected part of a mesh without holes.
int euler_characteristic(const Mesh& mesh) {
  return count_of(mesh.points) - count_of(mesh.edge_nodes) + count_of(mesh.face_cells) -
         count_of(mesh.shapes);
}

/// Checks that curl grad = 0 and div curl = 0 hold exactly for the incidence matrices.
void expect_exact_sequence(const Mesh& mesh) {
  Triplets gradient;
  Triplets divergence;
  for (const Edge edge : mesh.edges()) {
    gradient.emplace_back(to_int(edge), to_int(mesh.edge_nodes[edge][0]), -1);
    gradient.emplace_back(to_int(edge), to_int(mesh.edge_nodes[edge][1]), 1);
  }
  for (const Cell cell : mesh.cells()) {
    for (const Signed<Face> face : mesh.cell_faces[cell])
      divergence.emplace_back(to_int(cell), to_int(face.id()), face.sign());
  }
  const Sparse curl = curl_matrix(mesh);
  EXPECT_EQ(Sparse(curl * sparse_from(count_of(mesh.edge_nodes), count_of(mesh.points), gradient)).norm(), 0);
  EXPECT_EQ(Sparse(sparse_from(count_of(mesh.shapes), count_of(mesh.face_cells), divergence) * curl).norm(),
            0);
}

/// The faces in the plane z = 0.3 that lie wholly at x < up_to_x.
std::vector<Face> faces_at_half_height(const Mesh& mesh, double up_to_x) {
  std::vector<Face> faces;
  for (const Face face : mesh.faces()) {
    const auto in_sheet = [&](Node node) {
      return std::abs(mesh.points[node].z() - 0.3) < 1e-9 && mesh.points[node].x() < up_to_x;
    };
    if (std::ranges::all_of(mesh.face_nodes[face], in_sheet)) faces.push_back(face);
  }
  return faces;
}

}  // namespace

TEST_P(ZooTest, CurlOfGradientAndDivergenceOfCurlVanish) {
  const Mesh mesh = build_mesh(zoo_elements(GetParam(), 4));
  expect_exact_sequence(mesh);
  EXPECT_EQ(euler_characteristic(mesh), 1);
}

TEST_P(ZooTest, DualCellsAreClosedAndVolumesAddUp) {
  const Domain domain = zoo_domain(zoo_elements(GetParam(), 4));
  const Mesh& mesh = domain.mesh;
  const Table<Node, int> on_wall = find_conductors(mesh, domain.metal_faces);
  double volume = 0;
  for (const Node node : mesh.nodes()) {
    Vec3 area = Vec3::Zero();
    for (const Cell cell : mesh.node_cells[node]) {
      const Corner corner = corner_of(mesh, domain.dual, cell, node);
      EXPECT_GT(corner.volume, 0);
      volume += corner.volume;
      for (const CornerEdge& corner_edge : corner.arms) area += corner_edge.dual_area;
    }
    EXPECT_TRUE(on_wall[node] == 0 || area.norm() < 1e-15);
  }
  EXPECT_NEAR(volume, box_size.prod(), 1e-13);
  EXPECT_NEAR(total_volume(mesh), box_size.prod(), 1e-13);
}

TEST_P(ZooTest, InterpolationReproducesUniformFields) {
  const Domain domain = zoo_domain(zoo_elements(GetParam(), 4));
  const Vec3 field(0.3, -1.1, 0.7);
  std::mt19937 random(3);
  for (int trial = 0; trial < 20; ++trial) {
    const Vec3 point =
        box_size.cwiseProduct(Vec3::NullaryExpr([&] { return std::generate_canonical<double, 53>(random); }));
    const Cell cell = locate(domain.mesh, domain.dual, point);
    ASSERT_NE(cell, Cell::none);
    for (const Field kind : {Field::e, Field::b}) {
      const auto stencils = interpolate(domain.mesh, domain.dual, cell, point, kind);
      for (int axis = 0; axis < 3; ++axis) {
        double value = 0;
        for (const auto& [index, weight] : stencils[axis].terms) {
          value += weight * field.dot(kind == Field::e ? domain.mesh.vector(Edge{index})
                                                       : domain.dual.face_areas[Face{index}]);
        }
        EXPECT_NEAR(value, field[axis], 1e-10);
      }
    }
  }
  EXPECT_EQ(locate(domain.mesh, domain.dual, Vec3(1.2, 0.4, 0.3)), Cell::none);
}

TEST_P(ZooTest, RefinementPreservesTopologyAndVolume) {
  Elements elements = zoo_elements(GetParam(), 2);
  if (GetParam() == Kind::polyhedra) {
    EXPECT_THAT(input_error_of([&] { refined(elements, 1); }), testing::HasSubstr("polyhedra"));
    return;
  }
  const std::size_t before = elements.shapes.size();
  const Mesh mesh = build_mesh(refined(std::move(elements), 2));
  EXPECT_GE(mesh.shapes.size(), 64 * before);
  EXPECT_EQ(euler_characteristic(mesh), 1);
  EXPECT_NEAR(total_volume(mesh), box_size.prod(), 1e-12);
  EXPECT_GT(assess(mesh, barycentric_dual(mesh)).worst_corner, 0.03);
}

TEST_P(ZooTest, ACutGivesASheetTwoSides) {
  const Mesh whole = build_mesh(zoo_elements(GetParam(), 4));
  for (const auto& [up_to_x, parts] : {std::pair{0.7, 1}, {1.1, 2}}) {
    const std::vector<Face> sheet = faces_at_half_height(whole, up_to_x);
    ASSERT_FALSE(sheet.empty());
    const Mesh mesh = cut_along(whole, sheet);
    expect_exact_sequence(mesh);
    EXPECT_EQ(mesh.face_cells.size(), whole.face_cells.size() + sheet.size());
    EXPECT_EQ(euler_characteristic(mesh), parts);
    EXPECT_NEAR(total_volume(mesh), box_size.prod(), 1e-13);
  }
}

TEST(Mesh, FindsSeparateConductors) {
  const Domain plates = zoo_domain(zoo_elements(Kind::tetrahedra, 3),
                                   [](const Vec3& p) { return std::abs(p.z() - 0.3) > 0.2999; });
  EXPECT_EQ(std::ranges::max(find_conductors(plates.mesh, plates.metal_faces)), 1);
}

TEST(Mesh, IsOrderedForLocality) {
  const Mesh mesh = build_mesh(zoo_elements(Kind::pyramids, 12));  // The apexes come last in the input.
  const auto is_near = [](const std::array<Node, 2>& ends) {
    return to_int(ends[1]) - to_int(ends[0]) < 100;
  };
  EXPECT_GT(std::ranges::count_if(mesh.edge_nodes, is_near), count_of(mesh.edge_nodes) / 2);
}

TEST(Mesh, RejectsTangledCells) {
  for (const Kind kind : {Kind::bricks, Kind::tetrahedra}) {
    Elements elements = zoo_elements(kind, 2);
    elements.points[Node{13}] = Vec3(0.97, 0.78, 0.7);
    EXPECT_THAT(input_error_of([&] {
                  const Mesh mesh = build_mesh(elements);
                  assess(mesh, barycentric_dual(mesh));
                }),
                testing::HasSubstr("tangled"));
  }
}

TEST(Mesh, SmoothingFlattensChevrons) {
  const Mesh rough = build_mesh(zoo_elements(Kind::chevron, 6));
  const Mesh smooth = smoothed(rough, 20);
  const Vec3 middle = box_size / 2;
  const Cell cell = locate(smooth, barycentric_dual(smooth), middle + Vec3::Constant(0.01));
  EXPECT_LT(smooth.bounds(cell).sizes().x(), 1.2 / 6);
  EXPECT_GT(rough.bounds(cell).sizes().x(), 1.6 / 6);
  EXPECT_NEAR(total_volume(smooth), box_size.prod(), 1e-13);
}

}  // namespace barywave::test
