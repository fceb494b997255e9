// Measures the speed of the DSI kernel on one mesh, in cell updates per second, and prints it as JSON.
//   dsi_benchmark MESH [PARAMETER=VALUE ...] [VARIANT ...]
// Single precision is always measured. Each variant adds a measurement:
//   double     double precision
//   twin       the sparse-matrix reference engine
//   copies     four excitations at once
//   alone      one thread
//   local      local time stepping
//   bandwidth  the machine's memory bandwidth, in bytes per second
#include <fmt/format.h>
#include <malloc.h>

#include "core/arena.hpp"
#include "core/machine.hpp"
#include "core/mpi.hpp"
#include "core/parallel.hpp"
#include "engine/dsi/dsi_engine.hpp"
#include "engine/sparse_engine.hpp"
#include "geometry/load.hpp"
#include "mesh/quality.hpp"
#include "physics/materials/assignment.hpp"
#include "physics/probes/probes.hpp"
#include "physics/space/mesh_space.hpp"
#include "solver/setup.hpp"

namespace barywave {
namespace {

/// How long each measurement is repeated.
constexpr double measuring_seconds = 2;

/// Calls of `work` per second. It takes the best of several tries, because other load on the machine can only
/// slow it down. All MPI ranks make the same number of calls.
template <class Work>
double best_rate(const Work& work) {
  double best = 0;
  for (const Stopwatch all; min_over_ranks(all.seconds() < measuring_seconds ? 1 : 0) == 1;) {
    const Stopwatch watch;
    work();
    best = std::max(best, 1 / watch.seconds());
  }
  return best;
}

double steps_per_second(Engine& engine) {
  constexpr int steps = 20;
  engine.advance(Matrix::Ones(engine.copies(), steps));
  return steps * best_rate([&] { engine.advance(Matrix::Zero(engine.copies(), steps)); });
}

/// The memory bandwidth in bytes per second, from a loop that reads three arrays and writes one. The arrays
/// are far larger than the caches.
double bandwidth() {
  constexpr int size = 64 << 20;
  Arena arena;
  float* a = arena.allocate<float>(size).data();
  float* b = arena.allocate<float>(size).data();
  float* c = arena.allocate<float>(size).data();
  for (float* values : {a, b, c}) std::fill_n(values, size, 1.0F);
  return 4.0 * sizeof(float) * size * best_rate([=] {
#pragma omp parallel for simd
           for (int i = 0; i < size; ++i) a[i] += b[i] * c[i];
         });
}

/// The case that the command line describes: a mesh file in millimetres, and its parameters.
Case case_from_arguments(const std::vector<std::string>& arguments) {
  Case description;
  description.units = "mm";
  description.mesh.file = arguments.at(0);
  for (const std::string& argument : std::span(arguments).subspan(1)) {
    const std::size_t equals = argument.find('=');
    if (argument.starts_with("refine=")) description.mesh.refine = std::stoi(argument.substr(equals + 1));
    if (equals != std::string::npos && !argument.starts_with("refine="))
      description.parameters[argument.substr(0, equals)] = std::stod(argument.substr(equals + 1));
  }
  return description;
}

/// Runs the benchmark. The results "memory" and "bytes" (memory traffic per step) are in bytes per cell,
/// "setup" is in seconds, and "messages" and "sent" (bytes) are the MPI traffic of one step.
std::map<std::string, double> measure(const std::vector<std::string>& arguments) {
  Case description = case_from_arguments(arguments);
  const auto wants = [&](const std::string& variant) { return std::ranges::count(arguments, variant) > 0; };
  Geometry geometry = load_geometry(description);
  malloc_trim(0);
  const double cells = count_of(geometry.elements.shapes);

  const Stopwatch watch;
  Domain domain = assign(description, build_mesh(std::move(geometry.elements))).domain;
  assess(domain.mesh, domain.dual);
  correct_sharp_edges(domain, {});
  const DsiLayout layout(domain);
  const SymmetricOperators operators = symmetric_operators(domain, 1e-4, layout.own());
  const double dt = dsi_step_limit(layout, operators).limit.time_step;
  EngineCoupling coupling;
  coupling.sources.emplace_back();
  for (const int edge : random_edges(MeshSpace(domain), 1000, 1))
    coupling.sources[0].terms.push_back({edge, 1});
  std::size_t streamed = 0;
  const auto engine = make_dsi_engine(layout, operators, dt, coupling, Precision::float32, {}, &streamed);
  std::map<std::string, double> results = {{"cells", cells},
                                           {"time_step", dt},
                                           {"setup", watch.seconds()},
                                           {"memory", peak_memory() / cells},
                                           {"bytes", static_cast<double>(streamed) / cells}};
  const Traffic before = traffic_so_far();
  engine->advance(Matrix::Zero(1, 1));
  results["messages"] = traffic_so_far().messages - before.messages;
  results["sent"] = traffic_so_far().bytes - before.bytes;
  results["single"] = cells * steps_per_second(*engine);

  if (wants("double"))
    results["double"] =
        cells * steps_per_second(*make_dsi_engine(layout, operators, dt, coupling, Precision::float64));
  if (wants("twin"))
    results["twin"] =
        cells * steps_per_second(*make_sparse_engine(assembled_operators(domain, operators), dt, coupling));
  if (wants("bandwidth")) results["bandwidth"] = bandwidth();
  if (wants("alone")) {
    const ThreadCount one(1);
    results["alone"] =
        cells * steps_per_second(*make_dsi_engine(layout, operators, dt, coupling, Precision::float32));
  }
  if (wants("local")) {
    const DsiStep step = dsi_step_limit(layout, operators, false, 1);
    results["local_step"] = step.limit.time_step;
    results["local"] = cells * steps_per_second(*make_dsi_engine(layout, operators, step.limit.time_step,
                                                                 coupling, Precision::float32, step.fine));
  }
  coupling.copies = 4;
  if (wants("copies"))
    results["copies"] =
        cells * steps_per_second(*make_dsi_engine(layout, operators, dt, coupling, Precision::float32));
  return results;
}

}  // namespace
}  // namespace barywave

int main(int argc, char** argv) try {
  const barywave::MpiSession ranks;
  std::vector<std::string> entries;
  for (const auto& [name, value] : barywave::measure({argv + 1, argv + argc}))
    entries.push_back(fmt::format("\"{}\": {:.5g}", name, value));
  if (barywave::own_rank() == 0) fmt::print("{{{}}}\n", fmt::join(entries, ", "));
} catch (const std::exception& error) {
  std::fprintf(stderr, "error: %s\n", error.what());
  return 1;
}
