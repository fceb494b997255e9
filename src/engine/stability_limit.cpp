#include "engine/stability_limit.hpp"

#include <Eigen/Eigenvalues>
#include <cstdint>

#include "core/constants.hpp"
#include "core/errors.hpp"
#include "core/mpi.hpp"
#include "core/parallel.hpp"
#include "engine/thread_team.hpp"

namespace barywave {
namespace {

// From a random start, k Lanczos steps underestimate lambda_max by more than a fraction x with a probability
// under 1.65 sqrt(n) exp(-(2 k - 1) sqrt(x)) (Kuczynski and Wozniakowski). With this number of steps and this
// safety factor on the time step, the probability is 1e-9 for n = 1e9 edges.
constexpr int lanczos_steps = 80;
constexpr double lanczos_safety_factor = 0.98;

/// Lanczos iteration stops when the residual is this small, relative to the last diagonal entry. That happens
/// on a tiny mesh that has no further modes.
constexpr double lanczos_breakdown = 1e-5;

/// Power iteration converges more slowly, so it takes more steps and leaves a wider margin.
constexpr int power_iteration_steps = 200;
constexpr double power_iteration_safety_factor = 0.95;

/// Shorter loops than these are not shared among threads.
constexpr int parallel_random_size = 1 << 14;
constexpr int parallel_lanczos_size = 1 << 16;

/// Hashes an integer to a uniform random number in (0, 1), by SplitMix64.
double splitmix_uniform(std::uint64_t x) {
  x = (x + 1) * 0x9e3779b97f4a7c15;
  x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9;
  x = (x ^ x >> 27) * 0x94d049bb133111eb;
  return std::ldexp(static_cast<double>((x ^ x >> 31) >> 11) + 0.5, -53);
}

/// A normally distributed number that depends only on the edge, by the Box-Muller transform.
double normal_value_of_edge(std::int64_t edge) {
  const double radius = std::sqrt(-2 * std::log(splitmix_uniform(2 * edge)));
  return radius * std::cos(2 * pi * splitmix_uniform(2 * edge + 1));
}

/// A random vector that does not depend on how the mesh is partitioned.
Vector random_start_vector(const WaveOperator& wave) {
  Vector values(wave.size);
  const auto set_entry = [&](int i) {
    const int edge = wave.edges.empty() ? i : wave.edges[i];
    values[i] = edge < 0 ? 0 : normal_value_of_edge(edge);
  };
  parallel_for(wave.size, set_entry, parallel_random_size);
  return values;
}

/// The dot product over all MPI ranks, in which each edge counts once.
double edge_dot_product(const WaveOperator& wave, const Vector& a, const Vector& b) {
  if (wave.edges.empty()) return a.dot(b);
  return sum_over_ranks(parallel_sum(wave.size, [&](int first, int length) {
    return a.segment(first, length)
        .cwiseProduct(wave.weights.segment(first, length))
        .dot(b.segment(first, length));
  }));
}

/// The symmetric tridiagonal projection of the wave operator.
struct LanczosMatrix {
  std::vector<double> diagonal;
  std::vector<double> off_diagonal;
};

/// Lanczos iteration on K Q, which is symmetric in the inner product <x, y> = x' Q y. It calls `visit(step,
/// norm, d, e)` with each basis vector d and with e = Q d. Both must be divided by `norm` to be normalised.
template <class Visit>
LanczosMatrix lanczos(const WaveOperator& wave, const Visit& visit) {
  LanczosMatrix matrix;
  Vector d = random_start_vector(wave);
  Vector previous = Vector::Zero(wave.size);
  Vector e(wave.size);
  Vector next(wave.size);
  double previous_norm = 1;
  // Returns false if the iteration has broken down.
  const auto take_step = [&](int step) {
    wave.q(d, e);
    const double norm = std::sqrt(std::max(edge_dot_product(wave, d, e), 0.0));
    if (norm == 0 || (step > 0 && norm < lanczos_breakdown * matrix.diagonal.back())) return false;
    if (step > 0) matrix.off_diagonal.push_back(norm);
    visit(step, norm, d, e);
    wave.k(e, next);
    const double alpha = edge_dot_product(wave, next, e) / square(norm);
    matrix.diagonal.push_back(alpha);
    const double previous_weight = norm / previous_norm;
    const double inverse_norm = 1 / norm;
    previous_norm = norm;
    // The three-term recurrence writes the next basis vector over the previous one.
#pragma omp parallel for simd if (wave.size > parallel_lanczos_size)
    for (int i = 0; i < wave.size; ++i)
      previous[i] = inverse_norm * (next[i] - alpha * d[i]) - previous_weight * previous[i];
    d.swap(previous);
    return true;
  };
  ThreadTeam team;
  bool can_continue = true;
  for (int step = 0; step < lanczos_steps && can_continue; ++step) {
    team.measure([&] {
      can_continue = take_step(step);
      return 1.0;
    });
  }
  return matrix;
}

void require_a_mode(double eigenvalue) {
  if (!(eigenvalue > 0))
    bad_input("every edge of the mesh lies on metal, so it can hold no field. Use smaller cells.");
}

}  // namespace

StepLimit symmetric_step_limit(const WaveOperator& wave, bool find_edge) {
  const LanczosMatrix matrix = lanczos(wave, [](int, double, const Vector&, const Vector&) {});
  const int n = count_of(matrix.diagonal);
  require_a_mode(n == 0 ? 0 : matrix.diagonal[0]);
  const double scale = matrix.diagonal[0];
  Eigen::SelfAdjointEigenSolver<Matrix> solver;
  solver.computeFromTridiagonal(Vector::Map(matrix.diagonal.data(), n) / scale,
                                Vector::Map(matrix.off_diagonal.data(), n - 1) / scale);
  StepLimit limit{lanczos_safety_factor * 2 / std::sqrt(scale * solver.eigenvalues()[n - 1])};
  if (!find_edge) return limit;

  // The basis is not stored, so a second pass assembles the highest mode.
  Vector mode_d = Vector::Zero(wave.size);
  Vector mode_e = mode_d;
  lanczos(wave, [&](int step, double norm, const Vector& d, const Vector& e) {
    mode_d += solver.eigenvectors()(step, n - 1) / norm * d;
    mode_e += solver.eigenvectors()(step, n - 1) / norm * e;
  });
  mode_d.cwiseProduct(mode_e).maxCoeff(&limit.edge);
  return limit;
}

StepLimit general_step_limit(const WaveOperator& wave) {
  Vector e(wave.size), current(wave.size);
  wave.q(random_start_vector(wave), e);
  double growth = 0;
  ThreadTeam().repeat_on_caller(power_iteration_steps, [&](int) {
    wave.k(e.normalized(), current);
    wave.q(current, e);
    growth = e.norm();
  });
  require_a_mode(growth);
  StepLimit limit{power_iteration_safety_factor * 2 / std::sqrt(growth)};
  e.cwiseAbs().maxCoeff(&limit.edge);
  return limit;
}

}  // namespace barywave
