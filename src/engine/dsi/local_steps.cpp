#include "engine/dsi/local_steps.hpp"

#include <set>

namespace barywave {
namespace {

double chebyshev(int degree, double x) {
  return x <= 1 ? std::cos(degree * std::acos(std::max(x, -1.0))) : std::cosh(degree * std::acosh(x));
}

/// A rank needs a fine edge wherever it has that edge at all.
WorkPartition fine_shares(const DsiLayout& layout, const WorkPartition& whole, const FineNodes& fine) {
  const Mesh& mesh = layout.mesh();
  WorkPartition shares = layout.shares(whole.threads, false, fine.with_cells(mesh));
  if (rank_count() == 1) return shares;
  for (const Cell cell : mesh.cells()) {
    if (shares.cells[cell] < 0) continue;
    for (const Signed<Edge> edge : edges_of(mesh, cell)) {
      std::set<int> ranks;
      for (const Node node : mesh.edge_nodes[edge.id()]) {
        ranks.insert(layout.rank_of(node));
        for (const Cell other : mesh.node_cells[node]) ranks.insert(layout.rank_of(other));
      }
      for (const int rank : ranks)
        shares.extra.emplace_back(layout.slot(to_int(edge.id())).id(), rank * whole.threads);
    }
  }
  return shares;
}

}  // namespace

// X = (1 - r) / (1 + a z), where r is a Chebyshev polynomial, raised to touch zero at z = 0 and scaled to be
// one at the pole. An a above 1 / 4 leaves room for rounding.
std::vector<double> local_step_polynomial(double ratio) {
  constexpr double a = 0.27, largest_rest = 0.7;
  const double top = 4 * square(ratio);
  int degree = 2;
  const auto raised = [&](double z) {
    return 1 + chebyshev(degree, std::cos(pi / degree) - (1 + std::cos(pi / degree)) * z / top);
  };
  while (raised(-1 / a) < 2 / largest_rest ||
         std::cos(pi / degree) + (1 + std::cos(pi / degree)) / (a * top) <= 1)
    ++degree;
  std::vector<double> coefficients(degree - 1, 0);
  const int n = count_of(coefficients);
  for (int point = 0; point < n; ++point) {
    const double angle = pi * (point + 0.5) / n, z = top * (1 + std::cos(angle)) / 2;
    const double value = ((1 - raised(z) / raised(-1 / a)) / (1 + a * z) - 1) / z;
    for (int k = 0; k < n; ++k) coefficients[k] += (k == 0 ? 1 : 2) * value * std::cos(k * angle) / n;
  }
  return coefficients;
}

template <class Real>
LocalSteps<Real>::LocalSteps(const BlockScheme& scheme, const WorkPartition& shares, const FineNodes& fine,
                             Fields<Real>& whole)
    : whole_(whole),
      scheme_(scheme.layout(), scheme.operators(), scheme.time_step(), {false, false}),
      shares_(fine_shares(scheme.layout(), shares, fine)),
      fields_(scheme_, shares_, whole.copies()),
      top_(4 * square(scheme.time_step() / fine.time_step)),
      polynomial_(local_step_polynomial(scheme.time_step() / fine.time_step)) {
  std::vector<int> slots;
  for (int thread = 0; thread < fields_.threads(); ++thread) {
    std::ranges::copy(fields_.part(thread).granules, std::back_inserter(slots));
    const std::vector<Real> zeros(fields_.part(thread).e.size());
    sums_.push_back({zeros, zeros, zeros});
  }
  std::ranges::sort(slots);
  slots.erase(std::unique(slots.begin(), slots.end()), slots.end());
  common_.resize(slots.size() * whole.copies());
  from_whole_ = bridges(whole, slots);
  from_fine_ = bridges(fields_, slots);
}

template <class Real>
auto LocalSteps<Real>::bridges(const Fields<Real>& fields, const std::vector<int>& slots) const
    -> std::vector<std::vector<Bridge>> {
  std::vector<std::vector<Bridge>> result(fields.threads());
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
void LocalSteps<Real>::copy_out(std::span<const Bridge> bridges, std::span<const Real> from) {
  for (const Bridge& bridge : bridges) {
    if (bridge.writes) common_[bridge.common] = from[bridge.own];
  }
}

// Clenshaw's recurrence. A sweep of the nodes and one of the cells take `current` to -z times itself.
template <class Real>
void LocalSteps<Real>::run() {
  whole_.for_own_parts([&](int thread, const auto& part) { copy_out(from_whole_[thread], part.current); });
#pragma omp barrier
  fields_.for_own_parts([&](int thread, const auto&) {
    for (const Bridge& bridge : from_fine_[thread]) sums_[thread].given[bridge.own] = common_[bridge.common];
  });
  for (int k = count_of(polynomial_) - 1; k >= 0; --k) {
    fields_.for_own_parts([&](int thread, const auto& part) {
      auto& [given, last, before_last] = sums_[thread];
      if (k + 1 == count_of(polynomial_)) {
        for (const std::span<Real> values : {std::span(last), std::span(before_last), part.current})
          std::ranges::fill(values, Real{0});
      }
      const Real weight = static_cast<Real>(polynomial_[k]), twice = k > 0 ? 2 : 1,
                 scale = static_cast<Real>(2 / top_), sign = k > 0 ? 1 : -1;
      Real *current = part.current.data(), *older = before_last.data();
      const Real *own = given.data(), *newer = last.data();
#pragma omp simd
      for (std::size_t i = 0; i < part.current.size(); ++i) {
        older[i] = weight * own[i] - twice * (scale * current[i] + newer[i]) - older[i];
        current[i] = sign * older[i];
      }
      std::swap(last, before_last);
    });
    fields_.run(Half::nodes, true);
    fields_.run(Half::cells, true);
  }
  fields_.for_own_parts([&](int thread, const auto& part) { copy_out(from_fine_[thread], part.current); });
#pragma omp barrier
  whole_.for_own_parts([&](int thread, const auto& part) {
    for (const Bridge& bridge : from_whole_[thread]) part.current[bridge.own] += common_[bridge.common];
  });
}

template <class Real>
double LocalSteps<Real>::energy(int copy) const {
  return -fields_.product(
      copy, [&](int thread) { return std::pair(sums_[thread].given.data(), fields_.part(thread).e.data()); });
}

template <class Real>
void LocalSteps<Real>::visit_state(const std::function<void(std::span<Real>)>& visit) {
  for (int thread = 0; thread < fields_.threads(); ++thread) {
    visit(sums_[thread].given);
    visit(fields_.part(thread).e);
    fields_.part(thread).cells->visit_state(visit);
  }
}

template class LocalSteps<float>;
template class LocalSteps<double>;

}  // namespace barywave
