// Tests of the Yee engine: agreement with the sparse reference engine, tiling, conservation of energy, and
// memory.
#include <fmt/format.h>
#include <hwy/targets.h>

#include <random>

#include "core/parallel.hpp"
#include "engine/sparse_engine.hpp"
#include "engine/yee/yee_engine.hpp"
#include "grid/coefficients.hpp"
#include "solver/setup.hpp"
#include "support/grids.hpp"

namespace barywave::test {
namespace {

/// A graded grid with random anisotropic and lossy media, metal and shortened edges, and cells outside the
/// domain.
Grid random_grid(const Index3& cells, std::mt19937& random) {
  std::uniform_real_distribution<double> uniform(1, 2);
  GridLines lines;
  for (int axis = 0; axis < 3; ++axis) {
    for (double at = 0; count_of(lines[axis]) <= cells[axis]; at += 1e-3 * uniform(random))
      lines[axis].push_back(at);
  }
  Grid grid(lines, {});
  const auto tensor = [&] { return Vec3(Vec3::NullaryExpr([&] { return uniform(random); })); };
  for (int k = 0; k < 3; ++k) {
    GridMedium medium{eps0 * tensor(), tensor() / mu0};
    if (k == 2) {
      medium.sigma = 0.1 * tensor();
      medium.magnetic_rate = 1e9;
    }
    grid.media.push_back(medium);
  }
  for_each_grid_index(Index3::Zero(), cells - 1, [&](const Index3& cell) {
    // Only every third plane has the lossy medium, so that some rows have no loss.
    const int choices = cell.y() % 3 == 0 ? 3 : 2;
    const bool is_outside = random() % 50 == 0;
    grid.set_medium(cell, is_outside ? 0 : 1 + static_cast<int>(random() % choices));
    if (random() % 20 == 0) grid.shorten({cell, static_cast<int>(random() % 3)}, random() % 2 == 0 ? 0 : 0.4);
  });
  return grid;
}

/// A source, probes and optionally loads, on edges and faces taken at random from those that have a field.
EngineCoupling random_grid_coupling(const Grid& grid, std::mt19937& random, bool with_loads) {
  const auto stencil = [&](Field field, int terms) {
    Stencil result{field, {}};
    while (count_of(result.terms) < terms) {
      const int id = static_cast<int>(random() % (3 * grid.node_count()));
      const GridItem item = grid.item(id);
      const YeeCoefficient coefficient =
          field == Field::e ? edge_coefficient(grid, item) : face_coefficient(grid, item);
      if (coefficient.gain > 0) result.terms.push_back({id, 1 + static_cast<double>(random() % 5)});
    }
    return result;
  };
  EngineCoupling coupling;
  coupling.sources = {stencil(Field::e, 20)};
  if (with_loads) coupling.loads = {{stencil(Field::e, 3), {50}}, {coupling.sources[0], {1e3}}};
  coupling.probes = {stencil(Field::e, 40), stencil(Field::h, 40), stencil(Field::b, 40)};
  coupling.record_every = 3;
  return coupling;
}

/// Advances the engine twice, so that it must carry its state over, and returns the second record.
Matrix record_of_second_advance(Engine& engine) {
  const Matrix currents =
      Matrix::NullaryExpr(1, 39, [](Eigen::Index n) { return std::sin(static_cast<double>(n)); });
  engine.advance(currents.leftCols(21));
  return engine.advance(currents);
}

}  // namespace

TEST(Yee, MatchesTheSparseEngineOnEveryInstructionSet) {
  std::mt19937 random(1);
  int axis = 0;
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    const Grid grid = random_grid({15, 7, 18}, random);
    const EngineCoupling coupling = random_grid_coupling(grid, random, true);
    const double dt = stable_step(grid).time_step;
    const AssembledOperators operators = assembled_yee_operators(grid);
    const Matrix expected = record_of_second_advance(*make_sparse_engine(operators, dt, coupling));
    for (const auto& [precision, tolerance] :
         {std::pair{Precision::float64, 1e-12}, {Precision::float32, 1e-4}}) {
      const Matrix got =
          record_of_second_advance(*make_yee_engine(grid, dt, coupling, precision, {axis++ % 3, {}, {}}));
      EXPECT_LT(((got - expected).rowwise().norm().array() / expected.rowwise().norm().array()).maxCoeff(),
                tolerance)
          << hwy::TargetName(target);
    }
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(Yee, TiledAndUntiledSteppingAgreeToTheLastBit) {
  std::mt19937 random(2);
  const auto up_to = [&](int most) { return 1 + static_cast<int>(random() % most); };
  for (int trial = 0; trial < 40; ++trial) {
    // The large grids are shared among threads.
    Grid grid = random_grid(trial % 8 == 0 ? Index3(33, 47, 41) : Index3(1 + up_to(40), up_to(20), up_to(20)),
                            random);
    if (trial % 2 == 0) {
      grid.admittances = {{0, {{5, 1e-9, 0}, {5, 0, 1e12}, {1, 1e-9, 1e12}}}};
      grid.media[2].dispersion = 0;
    }
    const EngineCoupling coupling = random_grid_coupling(grid, random, trial % 3 != 1);
    const double dt = stable_step(grid).time_step;
    const auto untiled = make_yee_engine(grid, dt, coupling, Precision::float32, {trial % 3, 1, {}});
    const ThreadCount threads(1 + trial / 8 % 3);
    const auto tiled =
        make_yee_engine(grid, dt, coupling, Precision::float32, {trial % 3, 1 + up_to(12), up_to(15)});
    ASSERT_EQ(record_of_second_advance(*tiled), record_of_second_advance(*untiled)) << "trial " << trial;
    ASSERT_EQ(tiled->energy(), untiled->energy());
  }
}

TEST(Yee, EveryTreatmentOfCurvedMetalKeepsItsEnergy) {
  const TestFolder folder;
  folder.write("ball.geo", ball_geo);
  std::mt19937 random(3);
  for (const char* treatment : {"area", "length", "staircase"}) {
    const Grid grid = grid_of(
        folder.load("ball.geo", fmt::format("frequency.max = 1e9\nresonances = {{}}\nparameters.hollow = 1\n"
                                            "grid = {{size = 1.4, conformal = '{}'}}",
                                            treatment)));
    EngineCoupling coupling = random_grid_coupling(grid, random, false);
    coupling.record_every = 1000;
    const auto engine = make_yee_engine(grid, stable_step(grid).time_step, coupling, Precision::float64);
    engine->advance(Eigen::RowVector3d(1, -1, 0));
    const double start = engine->energy();
    engine->advance(Matrix::Zero(1, 400000));
    EXPECT_THAT(engine->energy(), Within(start, 1e-9)) << treatment;
  }
}

TEST(Yee, TakesUnder32BytesACellWithCurvesAndGrading) {
  const TestFolder folder;
  folder.write("ball.geo", ball_geo);
  const Grid grid = grid_of(folder.load("ball.geo", R"(frequency.max = 1e9
    resonances = {}
    parameters.hollow = 1
    grid = {size = 0.14, intervals = [{axis = 'y', from = 0, to = 16, smallest = 0.05}]})"));
  std::size_t bytes = 0;
  make_yee_engine(grid, stable_step(grid).time_step, {}, Precision::float32, {}, &bytes);
  const double grid_bytes_per_cell = sizeof(std::int32_t);
  EXPECT_LT(static_cast<double>(bytes) / grid.cells().prod() + grid_bytes_per_cell, 32);
}

}  // namespace barywave::test
