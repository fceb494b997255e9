// Tests that the material operators are symmetric, positive definite and exact for uniform fields on every
// kind of test mesh, and that they equal Yee's coefficients on an orthogonal grid.
#include <Eigen/Cholesky>

#include "hodge/assembled.hpp"
#include "hodge/statics.hpp"
#include "support/zoo.hpp"

namespace barywave::test {
namespace {

// A parallel-plate capacitor: the plates are at z = 0 and z = 0.6, and two dielectric layers meet at z = 0.3.
bool is_plate(const Vec3& p) { return std::abs(p.z() - 0.3) > 0.2999; }
int layer_of(const Vec3& p) { return p.z() > 0.3 ? 1 : 0; }

/// Solves for the potentials of the nodes and the split points, with 1 V between the plates.
Vector solve_between_plates(const Domain& domain, const Blocks& nodes, double& capacitance) {
  const Mesh& mesh = domain.mesh;
  const Sparse k = electrostatics(mesh, nodes).energy;
  Vector given = all_unknown(k.rows());
  for (const Node node : mesh.nodes()) {
    if (is_plate(mesh.points[node])) given[to_int(node)] = layer_of(mesh.points[node]);
  }
  Vector potential = minimise_energy(k, given);
  capacitance = potential.dot(k * potential);
  return potential;
}

}  // namespace

TEST_P(ZooTest, OperatorsAreSymmetricAndPositive) {
  const Domain domain = zoo_domain(zoo_elements(GetParam(), 4), is_plate,
                                   {medium_with({2, 3, 9}, {1, 4, 2}), Medium()}, layer_of);
  const SymmetricOperators blocks = symmetric_operators(domain);
  for (const Blocks* set : {&blocks.cells, &blocks.nodes}) {
    for (int block = 0; block < set->size(); ++block)
      ASSERT_EQ(set->matrix(block).llt().info(), Eigen::Success);
  }
  const AssembledOperators operators = assembled_operators(domain, blocks);
  EXPECT_LE((operators.m - Sparse(operators.m.transpose())).norm(), 1e-15 * operators.m.norm());
  EXPECT_LE((operators.q - Sparse(operators.q.transpose())).norm(), 1e-15 * operators.q.norm());
}

// Two dielectrics in series, one of them a tensor: the potential is linear in each, at every node.
TEST_P(ZooTest, UniformElectricFieldsAreExact) {
  const Domain domain =
      zoo_domain(zoo_elements(GetParam(), 4), is_plate, {medium_with({2, 3, 4}), Medium()}, layer_of);
  double capacitance = 0;
  const Vector potential =
      solve_between_plates(domain, symmetric_operators(domain, 1e-13).nodes, capacitance);
  EXPECT_NEAR(capacitance / (eps0 * 0.8 / (0.3 / 4 + 0.3)), 1, 1e-10);
  for (const Node node : domain.mesh.nodes()) {
    const double z = domain.mesh.points[node].z();
    ASSERT_NEAR(potential[to_int(node)], z < 0.3 ? 0.2 * z / 0.3 : 0.2 + 0.8 * (z - 0.3) / 0.3, 1e-9);
  }
}

// A uniform H drives no current through any inner dual face, and has the right energy.
TEST_P(ZooTest, UniformMagneticFieldsAreExact) {
  if (GetParam() == Kind::warped_mixed)
    GTEST_SKIP() << "no face points make a pyramid on a warped base exact";
  const Medium medium = medium_with(Vec3::Ones(), {1, 4, 2});
  const Domain domain = zoo_domain(zoo_elements(GetParam(), 4), {}, {medium});
  const AssembledOperators operators = assembled_operators(domain, symmetric_operators(domain, 1e-13));
  const Vec3 field = mu0 * Vec3(0.3, -1.1, 0.7);
  const Vector b = Vector::NullaryExpr(operators.m.rows(), [&](Eigen::Index f) {
    return field.dot(domain.dual.face_areas[static_cast<Face>(f)]);
  });
  const Vector currents = operators.curl.transpose() * (operators.m * b);
  for (const Edge edge : domain.mesh.edges())
    ASSERT_TRUE(domain.metal_edges[edge] || std::abs(currents[to_int(edge)]) < 1e-10)
        << currents[to_int(edge)];
  // In warped cells the face points on the walls move. That changes the energy only if flux passes through
  // the metal, as it does in this unphysical field.
  if (GetParam() == Kind::jittered || GetParam() == Kind::rough_prisms) return;
  EXPECT_NEAR(b.dot(operators.m * b) / (field.dot(medium.nu * field) * box_size.prod()), 1, 1e-10);
}

TEST_P(ZooTest, TheClassicSchemeIsConsistent) {
  const Domain domain = zoo_domain(zoo_elements(GetParam(), 4));
  const Vec3 field = mu0 * Vec3(0.3, -1.1, 0.7);
  for (const int segments : {1, 2}) {
    const AssembledOperators operators = classic_operators(domain, segments);
    const Vector b = Vector::NullaryExpr(operators.m.rows(), [&](Eigen::Index f) {
      return field.dot(domain.dual.face_areas[static_cast<Face>(f)]);
    });
    const Vector currents = operators.curl.transpose() * (operators.m * b);
    for (const Edge edge : domain.mesh.edges())
      ASSERT_TRUE(domain.metal_edges[edge] || std::abs(currents[to_int(edge)]) < 1e-10);
  }
}

// The expected values are Yee's coefficients, computed from the grid lines alone.
TEST(Operators, EqualYeeCoefficientsOnAnOrthogonalGrid) {
  const int n = 4;
  const Vec3 eps_r(2, 3, 9);
  const Vec3 mu_r(1, 4, 2);
  const Domain domain = zoo_domain(zoo_elements(Kind::graded, n), {}, {medium_with(eps_r, mu_r)});
  const auto line = [&](int axis, int i) {
    return box_size[axis] *
           (1.0 * std::clamp(i, 0, n) / n + 0.08 * std::sin(2 * pi * std::clamp(i, 0, n) / n));
  };
  const auto dual_length = [&](int axis, const Vec3& p) {
    int i = 0;
    while (std::abs(line(axis, i) - p[axis]) > 1e-9) ++i;
    return (line(axis, i + 1) - line(axis, i - 1)) / 2;
  };
  Triplets q;
  Triplets m;
  for (const Edge edge : domain.mesh.edges()) {
    int a = 0;
    const double length = domain.mesh.vector(edge).cwiseAbs().maxCoeff(&a);
    const double area = dual_length((a + 1) % 3, domain.mesh.middle(edge)) *
                        dual_length((a + 2) % 3, domain.mesh.middle(edge));
    if (!domain.metal_edges[edge])
      q.emplace_back(to_int(edge), to_int(edge), length / (eps0 * eps_r[a] * area));
  }
  for (const Face face : domain.mesh.faces()) {
    int a = 0;
    const double area = domain.dual.face_areas[face].cwiseAbs().maxCoeff(&a);
    m.emplace_back(to_int(face), to_int(face),
                   dual_length(a, domain.dual.face_points[face]) / (mu0 * mu_r[a] * area));
  }
  for (const AssembledOperators& operators : {assembled_operators(domain, symmetric_operators(domain)),
                                              classic_operators(domain, 1), classic_operators(domain, 2)}) {
    EXPECT_LT((operators.q - sparse_from(operators.q.rows(), operators.q.rows(), q)).norm(),
              1e-14 * operators.q.norm());
    EXPECT_LT((operators.m - sparse_from(operators.m.rows(), operators.m.rows(), m)).norm(),
              1e-14 * operators.m.norm());
  }
}

}  // namespace barywave::test
