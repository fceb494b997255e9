#include "engine/stability_limit.hpp"

#include <Eigen/Eigenvalues>
#include <cstdint>

#include "core/constants.hpp"
#include "core/errors.hpp"
#include "core/mpi.hpp"
#include "core/parallel.hpp"

namespace barywave {
namespace {

// From a random start, k steps of Lanczos fall short of lambda_max by more than a share x with a probability
// under 1.65 sqrt(n) exp(-(2 k - 1) sqrt(x)) (Kuczynski and Wozniakowski). These two make that 1e-9 for 1e9
// edges.
constexpr int lanczos_steps = 80;
constexpr double margin = 0.98;

/// Normally distributed, and for each edge the same wherever it is kept.
Vector random_vector(const WaveOperator& wave) {
  const auto uniform = [](std::uint64_t x) {  // SplitMix64
    x = (x + 1) * 0x9e3779b97f4a7c15;
    x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9;
    x = (x ^ x >> 27) * 0x94d049bb133111eb;
    return std::ldexp(static_cast<double>((x ^ x >> 31) >> 11) + 0.5, -53);
  };
  Vector values(wave.size);
  parallel_for(
      wave.size,
      [&](int i) {
        const std::int64_t edge = wave.edges.empty() ? i : wave.edges[i];
        values[i] =
            edge < 0 ? 0
                     : std::sqrt(-2 * std::log(uniform(2 * edge))) * std::cos(2 * pi * uniform(2 * edge + 1));
      },
      1 << 14);
  return values;
}

double product(const WaveOperator& wave, const Vector& a, const Vector& b) {
  if (wave.edges.empty()) return a.dot(b);
  return sum_over_ranks(parallel_sum(wave.size, [&](int first, int length) {
    return a.segment(first, length)
        .cwiseProduct(wave.weights.segment(first, length))
        .dot(b.segment(first, length));
  }));
}

struct Tridiagonal {
  std::vector<double> diagonal;
  std::vector<double> beside;
};

/// K Q is symmetric in the product <x, y> = x' Q y. `visit(step, norm, d, e)` sees each basis vector d and
/// its e = Q d, both times that norm.
template <class Visit>
Tridiagonal lanczos(const WaveOperator& wave, const Visit& visit) {
  Tridiagonal t;
  Vector d = random_vector(wave), previous = Vector::Zero(wave.size), e(wave.size), next(wave.size);
  double previous_norm = 1;
  for (int step = 0; step < lanczos_steps; ++step) {
    wave.q(d, e);
    const double norm = std::sqrt(std::max(product(wave, d, e), 0.0));
    if (norm == 0 || (step > 0 && norm < 1e-5 * t.diagonal.back())) break;  // A tiny mesh has no more modes.
    if (step > 0) t.beside.push_back(norm);
    visit(step, norm, d, e);
    wave.k(e, next);
    const double own = t.diagonal.emplace_back(product(wave, next, e) / square(norm)),
                 older = norm / std::exchange(previous_norm, norm), shrink = 1 / norm;
#pragma omp parallel for simd if (wave.size > 1 << 16)
    for (int i = 0; i < wave.size; ++i) previous[i] = shrink * (next[i] - own * d[i]) - older * previous[i];
    d.swap(previous);
  }
  return t;
}

void need_modes(double eigenvalue) {
  if (!(eigenvalue > 0))
    bad_input("every edge of the mesh lies on metal, so it can hold no field. Use smaller cells.");
}

}  // namespace

StepLimit symmetric_step_limit(const WaveOperator& wave, bool find_edge) {
  const Tridiagonal t = lanczos(wave, [](int, double, const Vector&, const Vector&) {});
  const int n = count_of(t.diagonal);
  need_modes(n == 0 ? 0 : t.diagonal[0]);
  const double scale = t.diagonal[0];
  Eigen::SelfAdjointEigenSolver<Matrix> solver;
  solver.computeFromTridiagonal(Vector::Map(t.diagonal.data(), n) / scale,
                                Vector::Map(t.beside.data(), n - 1) / scale);
  StepLimit limit{margin * 2 / std::sqrt(scale * solver.eigenvalues()[n - 1])};
  if (!find_edge) return limit;
  Vector mode_d = Vector::Zero(wave.size), mode_e = mode_d;
  lanczos(wave, [&](int step, double norm, const Vector& d, const Vector& e) {
    mode_d += solver.eigenvectors()(step, n - 1) / norm * d;
    mode_e += solver.eigenvectors()(step, n - 1) / norm * e;
  });
  mode_d.cwiseProduct(mode_e).maxCoeff(&limit.edge);
  return limit;
}

StepLimit general_step_limit(const WaveOperator& wave) {
  Vector e(wave.size), current(wave.size);
  wave.q(random_vector(wave), e);
  double growth = 0;
  for (int step = 0; step < 200; ++step) {
    wave.k(e.normalized(), current);
    wave.q(current, e);
    growth = e.norm();
  }
  need_modes(growth);
  StepLimit limit{0.95 * 2 / std::sqrt(growth)};
  e.cwiseAbs().maxCoeff(&limit.edge);
  return limit;
}

}  // namespace barywave
