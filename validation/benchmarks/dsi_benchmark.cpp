// The DSI kernel on a million tetrahedra, beside its plain Eigen twin and the machine's memory bandwidth.
//   dsi_benchmark [Google Benchmark's flags] [MESH.msh]

#include <benchmark/benchmark.h>
#include <fmt/format.h>
#include <malloc.h>
#include <omp.h>

#include "core/arena.hpp"
#include "core/machine.hpp"
#include "engine/dsi/dsi_engine.hpp"
#include "engine/sparse_engine.hpp"
#include "geometry/load.hpp"
#include "mesh/quality.hpp"
#include "physics/assign.hpp"
#include "physics/mesh_space.hpp"
#include "physics/probes.hpp"

namespace barywave {
namespace {

/// The best rate that each benchmark reached.
std::map<std::string, double> rates;

template <class Work>
void measure(const std::string& name, double items, Work work) {
  const auto body = [=](benchmark::State& state) {
    for ([[maybe_unused]] auto iteration : state) {
      const Stopwatch watch;
      work();
      rates[name] = std::max(rates[name], items / watch.seconds());
    }
    state.SetItemsProcessed(static_cast<std::int64_t>(items) * state.iterations());
  };
  benchmark::RegisterBenchmark(name.c_str(), body)->UseRealTime()->MinTime(3)->Unit(benchmark::kMillisecond);
}

void measure_engine(const std::string& name, Engine& engine, double cells) {
  constexpr int steps = 20;
  engine.advance(Matrix::Ones(1, steps));
  measure(name, cells * steps, [&engine] { engine.advance(Matrix::Zero(1, steps)); });
}

void measure_bandwidth(Arena& arena) {
  constexpr int size = 64 << 20;
  float *a = arena.allocate<float>(size).data(), *b = arena.allocate<float>(size).data(),
        *c = arena.allocate<float>(size).data();
  for (float* values : {a, b, c}) std::fill_n(values, size, 1.0F);
  measure("bytes/a+=b*c", 4.0 * sizeof(float) * size, [=] {
#pragma omp parallel for simd
    for (int i = 0; i < size; ++i) a[i] += b[i] * c[i];
  });
}

void run_all(const char* mesh_file) {
  Case description;
  description.units = "mm";
  description.mesh.file = mesh_file != nullptr ? mesh_file : BARYWAVE_MESHES "/box.geo";
  if (mesh_file == nullptr) description.parameters["size"] = 1.28;
  Geometry geometry = load_geometry(description);
  malloc_trim(0);
  const double cells = count_of(geometry.elements.shapes);

  const Stopwatch watch;
  Domain domain = assign(description, build_mesh(std::move(geometry.elements))).domain;
  assess(domain.mesh, domain.dual);
  correct_sharp_edges(domain, {});
  const SymmetricOperators operators = symmetric_operators(domain);
  const double dt = dsi_step_limit(DsiLayout(domain), operators).limit.time_step;
  Wiring wiring;
  wiring.sources.emplace_back();
  for (const int edge : random_edges(MeshSpace(domain), 1000, 1))
    wiring.sources[0].terms.push_back({edge, 1});
  std::size_t streamed = 0;
  const auto fast =
      make_dsi_engine(DsiLayout(domain), operators, dt, wiring, Precision::float32, {}, &streamed);
  const double setup_seconds = watch.seconds(), peak = peak_memory();

  const auto precise = make_dsi_engine(DsiLayout(domain), operators, dt, wiring, Precision::float64);
  const AssembledOperators assembled = assembled_operators(domain, operators);
  const auto twin = make_sparse_engine(assembled, dt, wiring);
  Arena arena;
  measure_engine("cells/single", *fast, cells);
  measure_engine("cells/double", *precise, cells);
  measure_engine("cells/eigen", *twin, cells);
  measure_bandwidth(arena);
  benchmark::RunSpecifiedBenchmarks();

  const double single = rates["cells/single"], bytes = static_cast<double>(streamed) / cells;
  fmt::print("\n{:.0f} cells, {} threads; the best rate of each\n", cells, omp_get_max_threads());
  fmt::print("set-up after meshing   {:.1f} s\n", setup_seconds);
  fmt::print("peak memory            {:.0f} bytes a cell, meshing included\n", peak / cells);
  fmt::print("Eigen twin             {:.1f} M cell updates/s\n", rates["cells/eigen"] / 1e6);
  for (const char* name : {"single", "double"}) {
    const double rate = rates[std::string("cells/") + name];
    fmt::print("{} precision       {:.1f} M cell updates/s, {:.2f} times the twin\n", name, rate / 1e6,
               rate / rates["cells/eigen"]);
  }
  fmt::print(
      "memory traffic         {:.0f} bytes a cell, {:.1f} GB/s, {:.0f} % of the machine's {:.1f} GB/s\n",
      bytes, bytes * single / 1e9, 100 * bytes * single / rates["bytes/a+=b*c"], rates["bytes/a+=b*c"] / 1e9);
}

}  // namespace
}  // namespace barywave

int main(int argc, char** argv) try {
  benchmark::Initialize(&argc, argv);
  barywave::run_all(argc > 1 ? argv[1] : nullptr);
} catch (const std::exception& error) {
  std::fprintf(stderr, "error: %s\n", error.what());
  return 1;
}
