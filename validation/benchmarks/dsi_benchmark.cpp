// The DSI kernel on one mesh, beside its plain Eigen twin and the machine's memory bandwidth. It prints JSON.
//   dsi_benchmark MESH [PARAMETER=VALUE ...] [VARIANT ...]
// Variants: double, twin, copies (four at once), alone (one thread), local (local steps), bandwidth.
#include <fmt/format.h>
#include <malloc.h>

#include "core/arena.hpp"
#include "core/machine.hpp"
#include "core/mpi.hpp"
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

/// Calls of `work` in a second: the best of several tries, since the machine's other work only ever slows it.
template <class Work>
double best_rate(const Work& work) {
  double best = 0;
  for (const Stopwatch all; least_over_ranks(all.seconds() < 2 ? 1 : 0) == 1;) {
    const Stopwatch watch;
    work();
    best = std::max(best, 1 / watch.seconds());
  }
  return best;
}

double steps_a_second(Engine& engine) {
  constexpr int steps = 20;
  engine.advance(Matrix::Ones(engine.copies(), steps));
  return steps * best_rate([&] { engine.advance(Matrix::Zero(engine.copies(), steps)); });
}

double bandwidth() {
  constexpr int size = 64 << 20;
  Arena arena;
  float *a = arena.allocate<float>(size).data(), *b = arena.allocate<float>(size).data(),
        *c = arena.allocate<float>(size).data();
  for (float* values : {a, b, c}) std::fill_n(values, size, 1.0F);
  return 4.0 * sizeof(float) * size * best_rate([=] {
#pragma omp parallel for simd
           for (int i = 0; i < size; ++i) a[i] += b[i] * c[i];
         });
}

std::map<std::string, double> measure(const std::vector<std::string>& words) {
  Case description;
  description.units = "mm";
  description.mesh.file = words.at(0);
  for (const std::string& word : std::span(words).subspan(1)) {
    const std::size_t equals = word.find('=');
    if (word.starts_with("refine=")) description.mesh.refine = std::stoi(word.substr(equals + 1));
    if (equals != std::string::npos && !word.starts_with("refine="))
      description.parameters[word.substr(0, equals)] = std::stod(word.substr(equals + 1));
  }
  const auto wants = [&](const std::string& variant) { return std::ranges::count(words, variant) > 0; };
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
  EngineCoupling wiring;
  wiring.sources.emplace_back();
  for (const int edge : random_edges(MeshSpace(domain), 1000, 1))
    wiring.sources[0].terms.push_back({edge, 1});
  std::size_t streamed = 0;
  const auto engine = make_dsi_engine(layout, operators, dt, wiring, Precision::float32, {}, &streamed);
  std::map<std::string, double> figures = {{"cells", cells},
                                           {"time_step", dt},
                                           {"setup", watch.seconds()},
                                           {"memory", peak_memory() / cells},
                                           {"bytes", static_cast<double>(streamed) / cells}};
  const Traffic before = traffic_so_far();
  engine->advance(Matrix::Zero(1, 1));
  figures["messages"] = traffic_so_far().messages - before.messages;
  figures["sent"] = traffic_so_far().bytes - before.bytes;
  figures["single"] = cells * steps_a_second(*engine);

  if (wants("double"))
    figures["double"] =
        cells * steps_a_second(*make_dsi_engine(layout, operators, dt, wiring, Precision::float64));
  if (wants("twin"))
    figures["twin"] =
        cells * steps_a_second(*make_sparse_engine(assembled_operators(domain, operators), dt, wiring));
  if (wants("bandwidth")) figures["bandwidth"] = bandwidth();
  if (wants("alone")) {
    const ThreadCount one(1);
    figures["alone"] =
        cells * steps_a_second(*make_dsi_engine(layout, operators, dt, wiring, Precision::float32));
  }
  if (wants("local")) {
    const DsiStep step = dsi_step_limit(layout, operators, false, 1);
    figures["local_step"] = step.limit.time_step;
    figures["local"] = cells * steps_a_second(*make_dsi_engine(layout, operators, step.limit.time_step,
                                                               wiring, Precision::float32, step.fine));
  }
  wiring.copies = 4;
  if (wants("copies"))
    figures["copies"] =
        cells * steps_a_second(*make_dsi_engine(layout, operators, dt, wiring, Precision::float32));
  return figures;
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
