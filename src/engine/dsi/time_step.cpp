#include "engine/dsi/time_step.hpp"

#include "core/parallel.hpp"
#include "engine/dsi/fields.hpp"
#include "engine/dsi/local_steps.hpp"

namespace barywave {
namespace {

/// Beyond this, single precision could not hold the fastest modes down.
constexpr double largest_ratio = 30;

/// Of Q C' M C with only some cells in M and some nodes in Q.
StepLimit limit_of(const DsiLayout& layout, const SymmetricOperators& operators, const Subset& subset,
                   bool layered, bool find_edge) {
  // Both halves come out times this trial step, which keeps them near 1 ohm and 1 S whatever the mesh's size.
  const double trial = layout.mesh().vector(Edge{0}).norm() / c0;
  Fields<float> f(BlockScheme(layout, operators, trial, {false, layered}),
                  layout.shares(layout.useful_threads(), layered, subset), 1);
  WaveOperator wave;
  std::vector<int> firsts;
  for (int thread = 0; thread < f.threads(); ++thread) {
    firsts.push_back(count_of(wave.edges));
    std::ranges::copy(f.global_slots(f.part(thread)), std::back_inserter(wave.edges));
    wave.weights.conservativeResize(count_of(wave.edges));
    wave.weights.tail(count_of(f.part(thread).e)) = f.weights(f.part(thread));
  }
  const auto apply = [&](Half half, const Vector& in, Vector& out) {
    const bool cells = half == Half::cells;
    const auto mapped = [](std::span<float> values) {
      return Eigen::VectorXf::Map(values.data(), count_of(values));
    };
#pragma omp parallel num_threads(f.threads())
    {
      f.for_own_parts([&](int thread, const auto& part) {
        mapped(cells ? part.e : part.current) =
            (cells ? -1.0F : 1.0F) * in.segment(firsts[thread], count_of(part.e)).template cast<float>();
      });
      f.run(half, true);
      f.for_own_parts([&](int thread, const auto& part) {
        out.segment(firsts[thread], count_of(part.e)) =
            mapped(cells ? part.current : part.e).template cast<double>();
      });
    }
  };
  wave.size = count_of(wave.edges);
  wave.q = [&](const Vector& d, Vector& e) { apply(Half::nodes, d, e); };
  wave.k = [&](const Vector& e, Vector& current) { apply(Half::cells, e, current); };
  StepLimit limit = symmetric_step_limit(wave, find_edge);
  // The last digits depend on the order of the sums.
  const double step = limit.time_step * trial, unit = std::pow(10, std::floor(std::log10(step)) - 3);
  limit.time_step = std::floor(step / unit) * unit;
  for (int edge = 0; find_edge; ++edge) {
    if (edge < count_of(layout.mesh().edge_nodes) && layout.slot(edge).id() != wave.edges[limit.edge])
      continue;
    return {limit.time_step, edge % count_of(layout.mesh().edge_nodes)};
  }
  return limit;
}

/// For each node, a guess at the square of the highest frequency there: the largest Q_ii (C' M C)_ii of its
/// edges.
std::vector<double> node_rates(const DsiLayout& layout, const SymmetricOperators& operators) {
  const Mesh& mesh = layout.mesh();
  std::vector<double> stiffness(mesh.edge_nodes.size(), 0), rates(mesh.points.size(), 0);
  for (const Cell cell : mesh.cells()) {
    if (operators.cells.members(to_int(cell)).empty()) continue;
    const auto faces = mesh.cell_faces[cell];
    for (int i = 0; i < count_of(faces); ++i) {
      for (const Signed<Edge> edge : mesh.face_edges[faces[i].id()])
        stiffness[to_int(edge.id())] += operators.cells.diagonal(to_int(cell), i);
    }
  }
  sum_over_ranks(stiffness);
  parallel_for(count_of(rates), [&](int node) {
    const auto edges = operators.nodes.members(node);
    if (edges.empty()) return;
    const Matrix inverse = symmetric_inverse(operators.nodes.matrix(node));
    for (int i = 0; i < count_of(edges); ++i)
      rates[node] = std::max(rates[node], inverse(i, i) * stiffness[edges[i]]);
  });
  sum_over_ranks(rates);
  return rates;
}

/// Of one period of time, over that without local steps. `share` of the cells are at fine nodes.
double relative_cost(const DsiLayout& layout, double share, double ratio) {
  const double of_a_local_step =
      (layout.layers() != nullptr ? 5 : 1.2) * share + 100.0 / count_of(layout.mesh().shapes);
  return (1 + of_a_local_step * count_of(local_step_polynomial(ratio))) / ratio;
}

/// Tries ever lower rates for the fine nodes. Those of absorbers stay coarse, since the local steps know no
/// loss.
std::pair<Table<Node, bool>, double> choose_fine(const DsiLayout& layout, const std::vector<double>& rates,
                                                 double longest) {
  const Mesh& mesh = layout.mesh();
  const double highest = std::ranges::max(rates);
  std::vector<double> cell_rates;
  double lowest = std::max(highest / square(largest_ratio), 1 / square(longest));
  for (const Cell cell : mesh.cells()) {
    double rate = 0;
    for (const Node node : mesh.cell_nodes[cell]) rate = std::max(rate, rates[to_int(node)]);
    cell_rates.push_back(rate);
    if (layout.domain().in_pml(cell) || layout.domain().medium(cell).magnetic_rate > 0)
      lowest = std::max(lowest, rate);
  }
  double best_cost = 0.8, best_rate = 0, best_share = 0;
  for (int k = 2; highest * std::pow(1.3, -k) > lowest; ++k) {
    const double rate = highest * std::pow(1.3, -k);
    const double share =
        static_cast<double>(std::ranges::count_if(cell_rates, [&](double own) { return own > rate; })) /
        count_of(cell_rates);
    if (const double cost = relative_cost(layout, share, std::sqrt(highest / rate));
        cost < best_cost && share < 0.5)
      std::tie(best_cost, best_rate, best_share) = std::tuple(cost, rate, share);
  }
  Table<Node, bool> fine;
  for (int node = 0; best_rate > 0 && node < count_of(rates); ++node) fine.add(rates[node] > best_rate);
  return {fine, best_share};
}

}  // namespace

Subset FineNodes::with_cells(const Mesh& mesh) const {
  const auto is_fine = [this](Node node) -> bool { return nodes[node]; };
  return {[&mesh, is_fine](Cell cell) { return std::ranges::any_of(mesh.cell_nodes[cell], is_fine); },
          is_fine};
}

DsiStep dsi_step_limit(const DsiLayout& layout, const SymmetricOperators& operators, bool find_edge,
                       double longest) {
  if (longest > 0) {
    auto [nodes, share] = choose_fine(layout, node_rates(layout, operators), longest);
    if (DsiStep step{{}, {std::move(nodes)}}; step.fine.any()) {
      step.fine.time_step =
          limit_of(layout, operators, step.fine.with_cells(layout.mesh()), false, false).time_step;
      step.limit = limit_of(layout, operators, {{}, [&](Node node) { return !step.fine.nodes[node]; }}, true,
                            find_edge);
      step.limit.time_step = std::min({step.limit.time_step, longest, largest_ratio * step.fine.time_step});
      if (relative_cost(layout, share, step.limit.time_step / step.fine.time_step) < 0.9) return step;
    }
  }
  return {limit_of(layout, operators, {}, true, find_edge), {}};
}

}  // namespace barywave
