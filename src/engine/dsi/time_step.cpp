#include "engine/dsi/time_step.hpp"

#include "core/parallel.hpp"
#include "engine/dsi/fields.hpp"
#include "engine/dsi/local_steps.hpp"

namespace barywave {
namespace {

/// The largest ratio of the global step to the limit of the fine nodes. Beyond it, round-off in single
/// precision could make the highest modes unstable.
constexpr double max_local_step_ratio = 30;

/// The cost model of local stepping. In one local sweep, a fine cell costs this many times as much as a cell
/// of the global sweep. The ratio is higher on an extruded mesh, because local sweeps always use the slower
/// kernel that gathers edge values by index.
constexpr double fine_cell_cost_gathered = 1.2;
constexpr double fine_cell_cost_layered = 5;
/// The fixed cost of a local sweep, in cell updates.
constexpr double local_sweep_overhead = 100;

/// Local steps are used only if their cost, relative to a run without them, is below the first value when it
/// is estimated, and below the second once the true limits are known.
constexpr double max_estimated_local_cost = 0.8;
constexpr double max_confirmed_local_cost = 0.9;
/// Less than this fraction of the cells may touch fine nodes.
constexpr double max_fine_cell_fraction = 0.5;
/// The ratio between successive trial thresholds on the eigenvalue of a node.
constexpr double fine_threshold_ratio = 1.3;

/// Multiplies by dt Q (nodes) or by dt C' M C (cells) with the engine's own kernel. The vectors hold the edge
/// arrays of all parts, each starting at its entry of `offsets`.
void apply_half_step(Fields<float>& fields, const std::vector<int>& offsets, HalfStep half, const Vector& in,
                     Vector& out) {
  const bool cells = half == HalfStep::cells;
  const float sign = cells ? -1.0F : 1.0F;  // Cancels the minus sign of Faraday's law.
  const auto mapped = [](std::span<float> values) {
    return Eigen::VectorXf::Map(values.data(), count_of(values));
  };
#pragma omp parallel num_threads(std::min(fields.threads(), omp_get_max_threads()))
  {
    fields.for_own_parts([&](int thread, const auto& part) {
      mapped(cells ? part.e : part.current) =
          sign * in.segment(offsets[thread], count_of(part.e)).template cast<float>();
    });
    fields.run(half, true);
    fields.for_own_parts([&](int thread, const auto& part) {
      out.segment(offsets[thread], count_of(part.e)) =
          mapped(cells ? part.current : part.e).template cast<double>();
    });
  }
}

/// Rounds a time step down to four significant digits. Later digits depend on the order of the sums, and so
/// on the number of threads.
double truncate_time_step(double step) {
  const double unit = std::pow(10, std::floor(std::log10(step)) - 3);
  return std::floor(step / unit) * unit;
}

/// The first edge that is stored in a slot, or edge 0 if there is none.
int edge_in_slot(const DsiLayout& layout, int slot) {
  for (int edge = 0; edge < count_of(layout.mesh().edge_nodes); ++edge) {
    if (layout.slot(edge).id() == slot) return edge;
  }
  return 0;
}

/// The stability limit of Q C' M C, where only the cells of `subset` contribute to M and only its nodes to Q.
StepLimit subset_step_limit(const DsiLayout& layout, const SymmetricOperators& operators,
                            const Subset& subset, bool layered, bool find_edge) {
  // Both factors are scaled by this trial step, which makes them independent of the scale of the mesh.
  const double trial = layout.mesh().vector(Edge{0}).norm() / c0;
  Fields<float> fields(BlockScheme(layout, operators, trial, {.with_loss = false, .layered = layered}),
                       layout.partition(layout.useful_threads(), layered, subset), 1);
  WaveOperator wave;
  std::vector<int> offsets;
  for (int thread = 0; thread < fields.threads(); ++thread) {
    offsets.push_back(count_of(wave.edges));
    std::ranges::copy(fields.global_slots(fields.part(thread)), std::back_inserter(wave.edges));
    wave.weights.conservativeResize(count_of(wave.edges));
    wave.weights.tail(count_of(fields.part(thread).e)) = fields.ownership_weights(fields.part(thread));
  }
  wave.size = count_of(wave.edges);
  wave.q = [&](const Vector& d, Vector& e) { apply_half_step(fields, offsets, HalfStep::nodes, d, e); };
  wave.k = [&](const Vector& e, Vector& current) {
    apply_half_step(fields, offsets, HalfStep::cells, e, current);
  };
  StepLimit limit = symmetric_step_limit(wave, find_edge);
  limit.time_step = truncate_time_step(limit.time_step * trial);
  if (find_edge) limit.edge = edge_in_slot(layout, wave.edges[limit.edge]);
  return limit;
}

/// For each node, an estimate of the square of the highest angular frequency there, in 1/s^2: the largest
/// product of the diagonal entries of Q and C' M C among its edges.
std::vector<double> estimate_node_eigenvalues(const DsiLayout& layout, const SymmetricOperators& operators) {
  const Mesh& mesh = layout.mesh();
  std::vector<double> stiffness(mesh.edge_nodes.size(), 0);
  std::vector<double> eigenvalues(mesh.points.size(), 0);
  for (const Cell cell : mesh.cells()) {
    if (operators.cells.members(to_int(cell)).empty()) continue;
    const auto faces = mesh.cell_faces[cell];
    for (int i = 0; i < count_of(faces); ++i) {
      for (const Signed<Edge> edge : mesh.face_edges[faces[i].id()])
        stiffness[to_int(edge.id())] += operators.cells.diagonal(to_int(cell), i);
    }
  }
  sum_over_ranks(stiffness);
  parallel_for(count_of(eigenvalues), [&](int node) {
    const auto edges = operators.nodes.members(node);
    if (edges.empty()) return;
    const Matrix inverse = symmetric_inverse(operators.nodes.matrix(node));
    for (int i = 0; i < count_of(edges); ++i)
      eigenvalues[node] = std::max(eigenvalues[node], inverse(i, i) * stiffness[edges[i]]);
  });
  sum_over_ranks(eigenvalues);
  return eigenvalues;
}

/// The run time with local steps, relative to that without. `fine_fraction` of the cells touch fine nodes,
/// and the global step is `ratio` times the limit of those nodes.
double local_stepping_cost(const DsiLayout& layout, double fine_fraction, double ratio) {
  const double cell_cost = layout.layers() != nullptr ? fine_cell_cost_layered : fine_cell_cost_gathered;
  const double sweep_cost = cell_cost * fine_fraction + local_sweep_overhead / count_of(layout.mesh().shapes);
  return (1 + sweep_cost * count_of(local_step_polynomial(ratio))) / ratio;
}

/// Tries successively lower thresholds on the nodes' eigenvalues, and takes the cheapest. Returns the nodes
/// above it, or an empty table if no threshold saves time, and the fraction of the cells that touch them.
/// Nodes in absorbers are never fine, because the local steps model neither a PML nor magnetic loss.
/// `longest` is the largest time step that is of use, in seconds.
std::pair<Table<Node, bool>, double> choose_fine_nodes(const DsiLayout& layout,
                                                       const std::vector<double>& eigenvalues,
                                                       double longest) {
  const Mesh& mesh = layout.mesh();
  const double highest = std::ranges::max(eigenvalues);
  std::vector<double> cell_eigenvalues;
  double lowest = std::max(highest / square(max_local_step_ratio), 1 / square(longest));
  for (const Cell cell : mesh.cells()) {
    double eigenvalue = 0;
    for (const Node node : mesh.cell_nodes[cell])
      eigenvalue = std::max(eigenvalue, eigenvalues[to_int(node)]);
    cell_eigenvalues.push_back(eigenvalue);
    if (layout.domain().in_pml(cell) || layout.domain().medium(cell).magnetic_rate > 0)
      lowest = std::max(lowest, eigenvalue);
  }
  double best_cost = max_estimated_local_cost;
  double best_threshold = 0;
  double best_fraction = 0;
  for (int k = 2; highest * std::pow(fine_threshold_ratio, -k) > lowest; ++k) {
    const double threshold = highest * std::pow(fine_threshold_ratio, -k);
    const auto fine_cells =
        std::ranges::count_if(cell_eigenvalues, [&](double value) { return value > threshold; });
    const double fine_fraction = static_cast<double>(fine_cells) / count_of(cell_eigenvalues);
    const double cost = local_stepping_cost(layout, fine_fraction, std::sqrt(highest / threshold));
    if (cost < best_cost && fine_fraction < max_fine_cell_fraction) {
      best_cost = cost;
      best_threshold = threshold;
      best_fraction = fine_fraction;
    }
  }
  Table<Node, bool> fine;
  for (int node = 0; best_threshold > 0 && node < count_of(eigenvalues); ++node)
    fine.add(eigenvalues[node] > best_threshold);
  return {fine, best_fraction};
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
    auto [nodes, fine_fraction] =
        choose_fine_nodes(layout, estimate_node_eigenvalues(layout, operators), longest);
    DsiStep step{{}, {std::move(nodes)}};
    if (step.fine.any()) {
      step.fine.time_step =
          subset_step_limit(layout, operators, step.fine.with_cells(layout.mesh()), false, false).time_step;
      const Subset coarse{{}, [&](Node node) { return !step.fine.nodes[node]; }};
      step.limit = subset_step_limit(layout, operators, coarse, true, find_edge);
      step.limit.time_step =
          std::min({step.limit.time_step, longest, max_local_step_ratio * step.fine.time_step});
      if (local_stepping_cost(layout, fine_fraction, step.limit.time_step / step.fine.time_step) <
          max_confirmed_local_cost)
        return step;
    }
  }
  return {subset_step_limit(layout, operators, {}, true, find_edge), {}};
}

}  // namespace barywave
