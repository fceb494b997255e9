// Tests of the DSI engine: agreement with the sparse-matrix reference, stability, conservation of energy,
// local time stepping and the order of convergence.
#include <hwy/targets.h>

#include <random>

#include "analysis/resonances.hpp"
#include "core/parallel.hpp"
#include "engine/dsi/dsi_engine.hpp"
#include "engine/dsi/face_holders.hpp"
#include "engine/dsi/half_edges.hpp"
#include "engine/dsi/kernel.hpp"
#include "engine/dsi/local_steps.hpp"
#include "engine/sparse_engine.hpp"
#include "physics/probes/probes.hpp"
#include "physics/space/mesh_space.hpp"
#include "solver/setup.hpp"
#include "support/cases.hpp"
#include "support/zoo.hpp"

namespace barywave::test {
namespace {

Stencil random_stencil(const Domain& domain, Field field, unsigned seed) {
  std::mt19937 random(seed);
  std::normal_distribution<double> normal;
  Stencil stencil{field, {}};
  for (const int edge : random_edges(MeshSpace(domain), 30, seed)) {
    stencil.terms.push_back(
        {field == Field::e ? edge : static_cast<int>(random() % domain.mesh.face_cells.size()),
         normal(random)});
  }
  return stencil;
}

/// One source, a probe on each of e, h and b, and optionally three resistors from 1 milliohm to 1 megohm.
EngineCoupling random_dsi_coupling(const Domain& domain, bool with_loads) {
  EngineCoupling coupling;
  coupling.sources = {random_stencil(domain, Field::e, 1)};
  if (with_loads)
    coupling.loads = {{coupling.sources[0], {50}},
                      {random_stencil(domain, Field::e, 2), {1e-3}},
                      {random_stencil(domain, Field::e, 3), {1e6}}};
  coupling.probes = {random_stencil(domain, Field::e, 4), random_stencil(domain, Field::h, 5),
                     random_stencil(domain, Field::b, 6)};
  return coupling;
}

/// A short source current that excites every mode. It sums to zero, so it leaves no charge behind.
Matrix broadband_impulse(int steps) {
  Matrix currents = Matrix::Zero(1, steps);
  currents.leftCols(4) << 1, -3, 1, 1;
  return currents;
}

/// The largest relative error of any row of `a` against the same row of `b`.
double largest_row_error(const Matrix& a, const Matrix& b) {
  return ((a - b).rowwise().norm().array() / b.rowwise().norm().array()).maxCoeff();
}

void expect_dsi_equals_reference(const Domain& domain) {
  const SymmetricOperators operators = symmetric_operators(domain);
  const AssembledOperators assembled = assembled_operators(domain, operators);
  const double dt = dsi_step_limit(DsiLayout(domain), operators).limit.time_step;
  const EngineCoupling coupling = random_dsi_coupling(domain, true);
  const Matrix expected = make_sparse_engine(assembled, dt, coupling)->advance(broadband_impulse(120));
  EXPECT_LT(largest_row_error(make_dsi_engine(DsiLayout(domain), operators, dt, coupling, Precision::float64)
                                  ->advance(broadband_impulse(120)),
                              expected),
            1e-9);
  const auto single = make_dsi_engine(DsiLayout(domain), operators, dt, coupling, Precision::float32);
  single->advance(broadband_impulse(7));
  single->reset();
  EXPECT_LT(largest_row_error(single->advance(broadband_impulse(120)), expected), 2e-4);
}

/// The relative error in the frequency of the box's lowest mode, corrected for the dispersion of the time
/// step.
double lowest_mode_error(Kind kind, int n) {
  const Domain domain = zoo_domain(zoo_elements(kind, n));
  const SymmetricOperators operators = symmetric_operators(domain);
  const double dt = dsi_step_limit(DsiLayout(domain), operators).limit.time_step;
  const double exact = c0 / 2 * std::hypot(1 / 1.0, 1 / 0.8);
  EngineCoupling coupling = random_dsi_coupling(domain, false);
  coupling.probes.clear();
  for (unsigned seed = 10; seed < 30; ++seed)
    coupling.probes.push_back(random_stencil(domain, Field::e, seed));
  coupling.record_every = static_cast<int>(1 / (5 * exact * dt));
  const Pulse pulse = resonance_pulse({0.8 * exact, 1.2 * exact});
  const auto engine = make_dsi_engine(DsiLayout(domain), operators, dt, coupling, Precision::float64);
  engine->advance(Matrix::NullaryExpr(1, std::lround(pulse.end() / dt) + 1, [&](Eigen::Index k) {
    return pulse((static_cast<double>(k) + 0.5) * dt);
  }));
  const auto modes = find_modes(engine->advance(Matrix::Zero(1, 60 * coupling.record_every)),
                                coupling.record_every * dt, 0.8 * exact, 1.1 * exact);
  if (!modes || modes->size() != 1) return std::nan("");
  return std::sin(pi * modes->front().frequency * dt) / (pi * dt) / exact - 1;
}

}  // namespace

TEST_P(ZooTest, TheKernelEqualsTheSparseReference) {
  expect_dsi_equals_reference(
      zoo_domain(zoo_elements(GetParam(), 4), [](const Vec3& p) { return p.x() < 0.7; }));
}

TEST_P(ZooTest, TheKernelEqualsTheSparseReferenceWithLoss) {
  Medium medium = medium_with({2, 3, 4});
  medium.sigma = 2e8 * medium.eps;
  medium.magnetic_rate = 1e8;
  expect_dsi_equals_reference(zoo_domain(zoo_elements(GetParam(), 4), {}, {medium}));
}

TEST_P(ZooTest, TheTimeStepIsJustUnderTheLimit) {
  const Domain domain = zoo_domain(zoo_elements(GetParam(), 4));
  const SymmetricOperators operators = symmetric_operators(domain);
  const double dt = dsi_step_limit(DsiLayout(domain), operators).limit.time_step;
  const auto growth = [&](double step) {
    const Matrix record = make_dsi_engine(DsiLayout(domain), operators, step,
                                          random_dsi_coupling(domain, false), Precision::float64)
                              ->advance(broadband_impulse(600));
    return record.rightCols(100).norm() / record.leftCols(100).norm();
  };
  EXPECT_LT(growth(1.015 * dt), 10);
  EXPECT_GT(growth(1.025 * dt), 1e6);
}

TEST_P(ZooTest, LoadsAndLossOnlyRemoveEnergy) {
  Medium metal_like = medium_with({2, 3, 4});
  metal_like.sigma = Vec3(1e3, 1e-2, 0).asDiagonal();
  const Domain domain = zoo_domain(zoo_elements(GetParam(), 4), {}, {Medium(), metal_like},
                                   [](const Vec3& p) { return p.x() > 0.7 ? 1 : 0; });
  const SymmetricOperators operators = symmetric_operators(domain);
  const auto engine = make_dsi_engine(DsiLayout(domain), operators,
                                      dsi_step_limit(DsiLayout(domain), operators).limit.time_step,
                                      random_dsi_coupling(domain, true), Precision::float64);
  engine->advance(broadband_impulse(5));
  const double start = engine->energy();
  double before = start;
  for (int step = 0; step < 200; ++step) {
    engine->advance(Matrix::Zero(1, 1));
    const double after = engine->energy();
    ASSERT_LE(after, before * (1 + 1e-12));
    before = after;
  }
  EXPECT_LT(before, 0.99 * start);
}

TEST(Dsi, GainsNoEnergyOnAThousandRandomMeshesAndMaterials) {
  for (unsigned seed = 1; seed <= 1000; ++seed) {
    std::mt19937 random(seed);
    const auto log_uniform = [&](double decades) {
      return std::pow(10, std::uniform_real_distribution(0.0, decades)(random));
    };
    std::vector<Medium> media(4);
    for (Medium& medium : media) {
      medium = medium_with(Vec3::NullaryExpr([&] { return log_uniform(2); }),
                           Vec3::NullaryExpr([&] { return log_uniform(1); }));
    }
    const Domain domain = zoo_domain(zoo_elements(all_kinds()[seed % all_kinds().size()], 4, seed), {}, media,
                                     [&](const Vec3&) { return static_cast<int>(random() % media.size()); });
    const SymmetricOperators operators = symmetric_operators(domain);
    const double dt = dsi_step_limit(DsiLayout(domain), operators).limit.time_step;
    const auto engine = make_dsi_engine(DsiLayout(domain), operators, dt, random_dsi_coupling(domain, false),
                                        Precision::float64);
    engine->advance(broadband_impulse(10));
    const double before = engine->energy();
    engine->advance(Matrix::Zero(1, 300));
    ASSERT_NEAR(engine->energy() / before, 1, 1e-9) << "seed " << seed;
  }
}

TEST(Dsi, IsTheSameForEveryInstructionSetAndThreadCount) {
  const Domain domain = zoo_domain(zoo_elements(Kind::mixed, 12));
  int threads = 0;
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    SCOPED_TRACE(hwy::TargetName(target));
    const ThreadCount count(threads % 3 + 1);
    ++threads;
    hwy::SetSupportedTargetsForTest(target);
    expect_dsi_equals_reference(domain);
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(Dsi, LayersEqualTheGeneralKernel) {
  Medium dispersive = medium_with({2, 3, 4}), lossy = medium_with({5, 5, 5});
  dispersive.dispersion = 0;
  lossy.sigma = 1e-2 * Mat3::Identity();
  const auto medium_at = [](const Vec3& p) {
    if (p.z() < 0.03 + 0.3 * p.x()) return 1;
    return p.y() > 0.6 ? 2 : 0;
  };
  for (const Kind kind : {Kind::prisms, Kind::graded}) {
    Domain domain = zoo_domain(
        zoo_elements(kind, 18), [](const Vec3& p) { return p.x() < 0.7; }, {Medium(), dispersive, lossy},
        medium_at);
    domain.admittances = {{0, {{50, 1e-7, 0}, {50, 0, 1e10}, {10, 1e-7, 1e10}}}};
    const SymmetricOperators operators = symmetric_operators(domain);
    const DsiLayout layered(domain), general(domain, 2);
    ASSERT_NE(layered.layers(), nullptr);
    const double dt = dsi_step_limit(general, operators).limit.time_step;
    EXPECT_THAT(dsi_step_limit(layered, operators).limit.time_step, Within(dt, 2e-3));
    const EngineCoupling coupling = random_dsi_coupling(domain, true);
    const auto one = make_dsi_engine(layered, operators, dt, coupling, Precision::float64),
               other = make_dsi_engine(general, operators, dt, coupling, Precision::float64);
    EXPECT_LT(largest_row_error(one->advance(broadband_impulse(100)), other->advance(broadband_impulse(100))),
              1e-9);
    EXPECT_THAT(one->energy(), Within(other->energy(), 1e-9));
  }
  EXPECT_EQ(DsiLayout(zoo_domain(zoo_elements(Kind::jittered, 8))).layers(), nullptr);
}

// Two dispersive layers and a conducting one. A step in the lower layer gives some nodes coupled losses.
TEST(Dsi, PolesInAFewLanesEqualTheGeneralKernel) {
  Medium lower = medium_with({4, 4, 3}), upper = medium_with({2, 2, 2}), lossy = medium_with({5, 5, 5});
  lower.dispersion = 0;
  upper.dispersion = 1;
  lossy.sigma = 1e-2 * Mat3::Identity();
  for (const Kind kind : {Kind::prisms, Kind::graded}) {
    const double height = zoo_domain(zoo_elements(kind, 18)).mesh.bounds().max().z();
    const auto medium_at = [&](const Vec3& p) {
      if (p.z() < (p.x() < 0.5 ? 0.2 : 0.35) * height) return 1;
      if (p.z() < 0.5 * height) return 0;
      return p.z() < 0.9 * height ? 2 : 3;
    };
    Domain domain = zoo_domain(zoo_elements(kind, 18), {}, {Medium(), lower, upper, lossy}, medium_at);
    domain.admittances = {{0, {{50, 0, 1e10}, {90, 0, 1e9}, {70, 0, 1e11}, {50, 1e-7, 0}, {20, 1e-6, 0}}},
                          {1e-3, {{30, 0, 2e10}, {80, 3e-7, 0}}}};
    const SymmetricOperators operators = symmetric_operators(domain);
    const DsiLayout layered(domain), general(domain, 2);
    ASSERT_NE(layered.layers(), nullptr);
    const double dt = dsi_step_limit(general, operators).limit.time_step;
    const BlockScheme scheme(layered, operators, dt, {});
    int diagonal_nodes = 0;
    for (int node = 0; node < count_of(domain.mesh.points); ++node) {
      const Block block = scheme.node_block(Node{node});
      if (block.has_diagonal_losses && !block.weights.empty()) ++diagonal_nodes;
    }
    EXPECT_GT(diagonal_nodes, count_of(domain.mesh.points) / 3);

    const EngineCoupling coupling = random_dsi_coupling(domain, true);
    const auto reference = make_dsi_engine(general, operators, dt, coupling, Precision::float64);
    const Matrix expected = reference->advance(broadband_impulse(100));
    for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
      hwy::SetSupportedTargetsForTest(target);
      const auto engine = make_dsi_engine(DsiLayout(domain), operators, dt, coupling, Precision::float64);
      EXPECT_LT(largest_row_error(engine->advance(broadband_impulse(100)), expected), 1e-9);
      EXPECT_THAT(engine->energy(), Within(reference->energy(), 1e-9));
    }
    hwy::SetSupportedTargetsForTest(0);
    const auto single = make_dsi_engine(layered, operators, dt, coupling, Precision::float32);
    EXPECT_LT(largest_row_error(single->advance(broadband_impulse(100)), expected), 2e-4);
  }
}

// Any magnetic loss selects the general kernel, and this little of it changes no digit.
TEST(Dsi, TheUnrolledPmlEqualsTheGeneralKernel) {
  const auto readings = [](Kind kind, double magnetic_rate, double min_filling) {
    Medium medium;
    medium.magnetic_rate = magnetic_rate;
    Domain domain = zoo_domain(zoo_elements(kind, 18), {}, {medium});
    const Box box = domain.mesh.bounds();
    // Prisms can be stretched only along their own axis.
    for (int axis = kind == Kind::prisms ? 2 : 0; axis < 3; ++axis) {
      const double thickness = box.sizes()[axis] / 3;
      domain.pml_regions.push_back({Vec3::Unit(axis), box.max()[axis] - thickness, thickness, 6, 1e10, 1e8});
      domain.pml_regions.push_back(
          {-Vec3::Unit(axis), -box.min()[axis] - thickness, thickness, 6, 2e10, 1e8});
    }
    const SymmetricOperators operators = symmetric_operators(domain);
    const double dt = dsi_step_limit(DsiLayout(domain), operators).limit.time_step;
    const EngineCoupling coupling = random_dsi_coupling(domain, true);
    return make_dsi_engine(DsiLayout(domain, min_filling), operators, dt, coupling, Precision::float64)
        ->advance(broadband_impulse(60));
  };
  for (const Kind kind : {Kind::prisms, Kind::graded}) {
    const Matrix general = readings(kind, 1e-30, 2);
    EXPECT_LT(largest_row_error(readings(kind, 0, 2), general), 1e-9);
    EXPECT_LT(largest_row_error(readings(kind, 0, 0), general), 1e-9);
  }
}

TEST(Dsi, JoinsTheHalfEdgesOfBricksButNotOfTetrahedra) {
  Medium lossy = medium_with({5, 5, 5});
  lossy.sigma = 1e-2 * Mat3::Identity();
  const Domain bricks = zoo_domain(zoo_elements(Kind::graded, 5), {}, {lossy});
  const std::vector<double> fractions = half_edge_voltage_fractions(bricks.mesh, symmetric_operators(bricks));
  for (const Edge edge : bricks.mesh.edges())
    EXPECT_NEAR(fractions[to_int(edge)], bricks.metal_edges[edge] ? 0 : 0.5, 1e-12);
  const Domain tetrahedra = zoo_domain(zoo_elements(Kind::tetrahedra, 5));
  EXPECT_THAT(half_edge_voltage_fractions(tetrahedra.mesh, symmetric_operators(tetrahedra)),
              testing::Each(0.0));
}

TEST(Dsi, EachBrickOfAGridHoldsOnlyTheFacesAtItsFirstCorner) {
  const Domain domain = zoo_domain(zoo_elements(Kind::graded, 7));
  const Mesh& mesh = domain.mesh;
  const DsiLayout layout(domain, 0);
  const Layers& layers = *layout.layers();
  const auto holders = find_face_holders(domain, layers, symmetric_operators(domain));
  for (const Face face : mesh.faces()) {
    const std::optional<Cell> holder = holders[to_int(face)];
    ASSERT_TRUE(holder.has_value());
    const Cell cell = holder.value_or(Cell::none);
    ASSERT_EQ(cell == Cell::none, mesh.on_boundary(face));
    if (cell == Cell::none) continue;
    const Node corner =
        std::ranges::min(mesh.cell_nodes[cell], {}, [&](Node node) { return layers.nodes[node]; });
    EXPECT_EQ(std::ranges::count(mesh.face_nodes[face], corner), 1);
  }
}

TEST(Dsi, SimultaneousExcitationsEqualSeparateRuns) {
  Medium dispersive = medium_with({2, 3, 4});
  dispersive.dispersion = 0;
  Domain domain = zoo_domain(zoo_elements(Kind::mixed, 10), {}, {Medium(), dispersive},
                             [](const Vec3& p) { return p.x() > 0.7 ? 1 : 0; });
  domain.admittances = {{0, {{50, 1e-7, 0}, {10, 1e-7, 1e10}}}};
  const SymmetricOperators operators = symmetric_operators(domain);
  const DsiLayout layout(domain);
  const double dt = dsi_step_limit(layout, operators).limit.time_step;
  EngineCoupling coupling = random_dsi_coupling(domain, true);
  const auto single = make_dsi_engine(layout, operators, dt, coupling, Precision::float64);
  for (coupling.copies = 2; coupling.copies <= std::min(4, pack_kernels<double>().lanes);
       coupling.copies *= 2) {
    const auto several = make_dsi_engine(layout, operators, dt, coupling, Precision::float64);
    ASSERT_EQ(several->copies(), coupling.copies);
    const Matrix currents = Matrix::NullaryExpr(coupling.copies, 50, [](Eigen::Index i, Eigen::Index n) {
      return std::sin(static_cast<double>((i + 1) * n));
    });
    const Matrix together = several->advance(currents);
    for (int copy = 0; copy < coupling.copies; ++copy) {
      single->reset();
      EXPECT_LT(largest_row_error(together.middleRows(3 * copy, 3), single->advance(currents.row(copy))),
                1e-11);
      EXPECT_THAT(several->energy(copy), Within(single->energy(), 1e-11));
    }
  }
}

TEST(Dsi, LocalStepsConserveEnergyAndMatchGlobalSteps) {
  Elements elements = zoo_elements(Kind::tetrahedra, 8);
  const Vec3 middle = box_size / 2;
  const Vec3 anchor =
      std::ranges::min(elements.points, {}, [&](const Vec3& p) { return (p - middle).norm(); });
  for (Vec3& point : elements.points) {  // The cells around one node shrink.
    if (((point - anchor).cwiseQuotient(box_size).array().abs() < 1.5 / 8).all())
      point = anchor + 0.12 * (point - anchor);
  }
  const Domain domain = zoo_domain(std::move(elements));
  const SymmetricOperators operators = symmetric_operators(domain);
  const DsiLayout layout(domain);
  const DsiStep local = dsi_step_limit(layout, operators, false, 1);
  const double global = dsi_step_limit(layout, operators).limit.time_step;
  const double dt = local.limit.time_step;
  ASSERT_TRUE(local.fine.any());
  EXPECT_GT(dt, 3 * global);

  EngineCoupling coupling = random_dsi_coupling(domain, false);
  const Pulse pulse = resonance_pulse({5e7, 1.5e8});
  const auto record = [&](int division, const FineNodes& fine) {
    coupling.record_every = 5 * division;
    const double step = dt / division;
    const Matrix currents =
        Matrix::NullaryExpr(1, division * std::lround(pulse.end() / dt / 5) * 5,
                            [&](Eigen::Index k) { return pulse((static_cast<double>(k) + 0.5) * step); });
    return Matrix(make_dsi_engine(layout, operators, step, coupling, Precision::float64, fine)
                      ->advance(currents)
                      .row(0));
  };
  EXPECT_LT(largest_row_error(record(1, local.fine), record(static_cast<int>(dt / global) + 1, {})), 0.01);

  for (const auto& [precision, drift] : {std::pair{Precision::float64, 1e-9}, {Precision::float32, 3e-3}}) {
    const auto engine = make_dsi_engine(layout, operators, dt, coupling, precision, local.fine);
    engine->advance(broadband_impulse(5));
    const double start = engine->energy();
    engine->advance(Matrix::Zero(1, 20000));
    EXPECT_THAT(engine->energy(), Within(start, drift));
  }
}

TEST(Dsi, TheLocalStepsPolynomialStaysWithinItsBounds) {
  for (const double ratio : {1.1, 1.5, 2.0, 3.7, 10.0, 30.0}) {
    const std::vector<double> coefficients = local_step_polynomial(ratio);
    for (int point = 0; point <= 5000; ++point) {
      const double angle = pi * point / 5000, z = 2 * square(ratio) * (1 + std::cos(angle));
      double x = 1;
      for (int k = 0; k < count_of(coefficients); ++k) x += z * coefficients[k] * std::cos(k * angle);
      ASSERT_GT(x * (1 + z / 4), 0.25);
      ASSERT_LE(x * (1 + z / 4), 1 + 1e-9);
    }
  }
}

TEST(Dsi, HasTheCourantStepOnBricks) {
  const int n = 6;
  const Domain domain = zoo_domain(zoo_elements(Kind::bricks, n));
  const double exact = 1 / (c0 * n * std::cos(pi / (2 * n)) * box_size.cwiseInverse().norm());
  EXPECT_THAT(dsi_step_limit(DsiLayout(domain), symmetric_operators(domain)).limit.time_step,
              Within(0.98 * exact, 1e-3));
}

TEST(Dsi, ConvergesAtSecondOrder) {
  for (const Kind kind : {Kind::tetrahedra, Kind::jittered}) {
    const double coarse = lowest_mode_error(kind, 8), fine = lowest_mode_error(kind, 16);
    EXPECT_NEAR(std::log2(coarse / fine), 2, 0.2) << coarse << " then " << fine;
    EXPECT_LT(std::abs(fine), 0.003);
  }
}

TEST(Dsi, KeepsItsEnergyForAMillionStepsWhereTheClassicSchemeBlowsUp) {
  for (const Kind kind : {Kind::chevron, Kind::jittered, Kind::tetrahedra}) {
    const Domain domain = zoo_domain(zoo_elements(kind, kind == Kind::tetrahedra ? 3 : 5));
    EngineCoupling coupling = random_dsi_coupling(domain, false);
    coupling.record_every = 1000;
    const SymmetricOperators operators = symmetric_operators(domain);
    const auto engine = make_dsi_engine(DsiLayout(domain), operators,
                                        dsi_step_limit(DsiLayout(domain), operators).limit.time_step,
                                        coupling, Precision::float64);
    engine->advance(broadband_impulse(5));
    const double start = engine->energy();
    engine->advance(Matrix::Zero(1, 1000000));
    EXPECT_THAT(engine->energy(), Within(start, 1e-9));

    for (const int segments : {1, 2}) {
      const AssembledOperators classic = classic_operators(domain, segments);
      const Matrix record =
          make_sparse_engine(classic, general_step_limit(wave_operator(classic)).time_step / 2, coupling)
              ->advance(broadband_impulse(40000));
      EXPECT_FALSE(record.rightCols(1).norm() < 1e6 * record.col(0).norm())
          << to_int(kind) << " with " << segments << " segments";
    }
  }
}

TEST(Dsi, DampingStabilisesTheClassicScheme) {
  const Domain domain = zoo_domain(zoo_elements(Kind::chevron, 5));
  const AssembledOperators classic = classic_operators(domain, 2);
  const double damping = 0.3,
               dt = general_step_limit(wave_operator(classic)).time_step / std::sqrt(1 + 2 * damping);
  const Matrix record = make_sparse_engine(classic, dt, random_dsi_coupling(domain, false), damping)
                            ->advance(broadband_impulse(20000));
  EXPECT_LT(record.rightCols(100).norm(), 1e-6 * record.leftCols(100).norm());
}

}  // namespace barywave::test
