#include "engine/dsi/local_steps.hpp"

#include <set>

namespace barywave {
namespace {

/// The Chebyshev polynomial of the first kind, for x >= -1.
double chebyshev_polynomial(int degree, double x) {
  return x <= 1 ? std::cos(degree * std::acos(std::max(x, -1.0))) : std::cosh(degree * std::acosh(x));
}

/// Partitions the fine nodes and their cells. Every rank that may hold one of their edges in the global
/// fields also holds it in the fine fields, so that it receives the correction.
WorkPartition fine_partition(const DsiLayout& layout, const WorkPartition& global, const FineNodes& fine) {
  const Mesh& mesh = layout.mesh();
  WorkPartition partition = layout.partition(global.threads, false, fine.with_cells(mesh));
  if (rank_count() == 1) return partition;
  for (const Cell cell : mesh.cells()) {
    if (partition.cells[cell] < 0) continue;
    for (const Signed<Edge> edge : edges_of(mesh, cell)) {
      std::set<int> ranks;
      for (const Node node : mesh.edge_nodes[edge.id()]) {
        ranks.insert(layout.rank_of(node));
        for (const Cell other : mesh.node_cells[node]) ranks.insert(layout.rank_of(other));
      }
      for (const int rank : ranks)
        partition.extra_slots.emplace_back(layout.slot(to_int(edge.id())).id(), rank * global.threads);
    }
  }
  return partition;
}

}  // namespace

// X(z) = (1 - r(z)) / (1 + a z). The residual r is a Chebyshev polynomial that is shifted to have a double
// zero at z = 0, and scaled to be 1 at z = -1 / a, so that the division leaves a polynomial.
std::vector<double> local_step_polynomial(double ratio) {
  constexpr double a = 0.27;            // Stability needs 1 / 4. The excess leaves room for round-off.
  constexpr double max_residual = 0.7;  // Bounds r on the spectrum, which keeps X positive.
  const double z_max = 4 * square(ratio);
  int degree = 2;
  // It lies between 0 and 2 on the spectrum.
  const auto unscaled_residual = [&](double z) {
    return 1 + chebyshev_polynomial(degree, std::cos(pi / degree) - (1 + std::cos(pi / degree)) * z / z_max);
  };
  while (unscaled_residual(-1 / a) < 2 / max_residual ||
         std::cos(pi / degree) + (1 + std::cos(pi / degree)) / (a * z_max) <= 1)
    ++degree;

  // Interpolate (X - 1) / z at the Chebyshev points.
  std::vector<double> coefficients(degree - 1, 0);
  const int n = count_of(coefficients);
  for (int point = 0; point < n; ++point) {
    const double angle = pi * (point + 0.5) / n;
    const double z = z_max * (1 + std::cos(angle)) / 2;
    const double residual = unscaled_residual(z) / unscaled_residual(-1 / a);
    const double value = ((1 - residual) / (1 + a * z) - 1) / z;
    for (int k = 0; k < n; ++k) coefficients[k] += (k == 0 ? 1 : 2) * value * std::cos(k * angle) / n;
  }
  return coefficients;
}

template <class Real>
LocalSteps<Real>::LocalSteps(const BlockScheme& scheme, const WorkPartition& partition, const FineNodes& fine,
                             Fields<Real>& global)
    : global_(global),
      scheme_(scheme.layout(), scheme.operators(), scheme.time_step(),
              {.with_loss = false, .layered = false}),
      shares_(fine_partition(scheme.layout(), partition, fine)),
      fields_(scheme_, shares_, global.copies()),
      z_max_(4 * square(scheme.time_step() / fine.time_step)),
      polynomial_(local_step_polynomial(scheme.time_step() / fine.time_step)) {
  std::vector<int> slots;
  for (int thread = 0; thread < fields_.threads(); ++thread) {
    std::ranges::copy(fields_.part(thread).chunks, std::back_inserter(slots));
    const std::vector<Real> zeros(fields_.part(thread).e.size());
    clenshaw_.push_back({zeros, zeros, zeros});
  }
  std::ranges::sort(slots);
  slots.erase(std::unique(slots.begin(), slots.end()), slots.end());
  exchange_.resize(slots.size() * global.copies());
  global_mappings_ = map_slots(global, slots);
  fine_mappings_ = map_slots(fields_, slots);
}

/// For each thread of `fields`, maps the values that its part holds of the global `slots` to `exchange_`.
template <class Real>
auto LocalSteps<Real>::map_slots(const Fields<Real>& fields, const std::vector<int>& slots) const
    -> std::vector<std::vector<SlotMapping>> {
  std::vector<std::vector<SlotMapping>> result(fields.threads());
  const int copies = fields.copies();
  for (int k = 0; k < count_of(slots); ++k) {
    bool first = true;
    for (int thread = 0; thread < fields.threads(); ++thread) {
      const int own = fields.local_slot(fields.part(thread), slots[k]);
      if (own < 0) continue;
      for (int copy = 0; copy < copies; ++copy)
        result[thread].push_back({own * copies + copy, k * copies + copy, first});
      first = false;
    }
  }
  return result;
}

template <class Real>
void LocalSteps<Real>::copy_to_exchange(std::span<const SlotMapping> mappings, std::span<const Real> from) {
  for (const SlotMapping& mapping : mappings) {
    if (mapping.writes) exchange_[mapping.exchange] = from[mapping.own];
  }
}

/// Term k of Clenshaw's recurrence on one part. On entry `part_current` holds -z times the last term, and on
/// return it holds the new term, negated if k is 0.
template <class Real>
void LocalSteps<Real>::clenshaw_step(int k, ClenshawArrays& arrays, std::span<Real> part_current) const {
  if (k + 1 == count_of(polynomial_)) {
    for (const std::span<Real> values : {std::span(arrays.last), std::span(arrays.before_last), part_current})
      std::ranges::fill(values, Real{0});
  }
  const Real weight = static_cast<Real>(polynomial_[k]);
  const Real factor = k > 0 ? 2 : 1;
  const Real scale = static_cast<Real>(2 / z_max_);
  const Real sign = k > 0 ? 1 : -1;
  Real* current = part_current.data();
  Real* older = arrays.before_last.data();
  const Real* input = arrays.input.data();
  const Real* newer = arrays.last.data();
#pragma omp simd
  for (std::size_t i = 0; i < part_current.size(); ++i) {
    older[i] = weight * input[i] - factor * (scale * current[i] + newer[i]) - older[i];
    current[i] = sign * older[i];
  }
  std::swap(arrays.last, arrays.before_last);
}

// Evaluates (X(z) - 1) C' h by Clenshaw's recurrence, and adds it to the global C' h. A sweep of the nodes
// followed by one of the cells multiplies `current` by -z.
template <class Real>
void LocalSteps<Real>::run() {
  global_.for_own_parts(
      [&](int thread, const auto& part) { copy_to_exchange(global_mappings_[thread], part.current); });
#pragma omp barrier
  fields_.for_own_parts([&](int thread, const auto&) {
    for (const SlotMapping& mapping : fine_mappings_[thread])
      clenshaw_[thread].input[mapping.own] = exchange_[mapping.exchange];
  });
  for (int k = count_of(polynomial_) - 1; k >= 0; --k) {
    fields_.for_own_parts(
        [&](int thread, const auto& part) { clenshaw_step(k, clenshaw_[thread], part.current); });
    fields_.run(HalfStep::nodes, true);
    fields_.run(HalfStep::cells, true);
  }
  fields_.for_own_parts(
      [&](int thread, const auto& part) { copy_to_exchange(fine_mappings_[thread], part.current); });
#pragma omp barrier
  global_.for_own_parts([&](int thread, const auto& part) {
    for (const SlotMapping& mapping : global_mappings_[thread])
      part.current[mapping.own] += exchange_[mapping.exchange];
  });
}

template <class Real>
double LocalSteps<Real>::energy(int copy) const {
  return -fields_.dot_product(copy, [&](int thread) {
    return std::pair(clenshaw_[thread].input.data(), fields_.part(thread).e.data());
  });
}

template <class Real>
void LocalSteps<Real>::visit_state(const std::function<void(std::span<Real>)>& visit) {
  for (int thread = 0; thread < fields_.threads(); ++thread) {
    visit(clenshaw_[thread].input);
    visit(fields_.part(thread).e);
    fields_.part(thread).cells->visit_state(visit);
  }
}

template class LocalSteps<float>;
template class LocalSteps<double>;

}  // namespace barywave
