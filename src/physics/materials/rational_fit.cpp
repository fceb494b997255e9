#include "physics/materials/rational_fit.hpp"

#include <Eigen/Cholesky>
#include <functional>

#include "core/constants.hpp"
#include "hodge/blocks.hpp"

namespace barywave {
namespace {

using Phasor = std::complex<double>;

constexpr double wanted_error = 0.008;

struct FitProblem {
  std::vector<double> omegas;
  std::function<Phasor(double)> target;
  std::function<RlcBranch(double pole, double weight)> branch;
  double slowest = 0;      ///< no pole need be slower
  bool loss_only = false;  ///< fit the real part alone, with no conductance
  bool exact_slowest = false;
};

std::vector<double> omegas_over(const Band& band, bool with_dc) {
  std::vector<double> omegas(with_dc ? 1 : 0, 0.0);
  for (int k = 0; k <= 60; ++k)
    omegas.push_back(2 * pi * band.max * std::pow(lowest_frequency(band) / band.max, 1 - k / 60.0));
  return omegas;
}

double worst_error(const FitProblem& problem, const Admittance& admittance) {
  double worst = 0;
  for (const double omega : problem.omegas) {
    const Phasor miss = (admittance.at(omega) - problem.target(omega)) / std::abs(problem.target(omega));
    worst = std::max(worst, problem.loss_only ? std::abs(miss.real()) : std::abs(miss));
  }
  return worst;
}

/// Least squares in the relative error. A weight that comes out negative is dropped, and the rest found
/// again.
Admittance weights_for(const FitProblem& problem, const std::vector<double>& poles) {
  const int n = count_of(poles), m = count_of(problem.omegas);
  Matrix basis(2 * m, n + 1);
  Vector wanted(2 * m);
  for (int k = 0; k < m; ++k) {
    const Phasor target = problem.target(problem.omegas[k]);
    for (int j = 0; j <= n + 1; ++j) {
      const Phasor value = (j < n    ? problem.branch(poles[j], 1).admittance(problem.omegas[k])
                            : j == n ? 1
                                     : target) /
                           std::abs(target);
      (j <= n ? basis.col(j).data() : wanted.data())[2 * k] = value.real();
      (j <= n ? basis.col(j).data() : wanted.data())[2 * k + 1] = problem.loss_only ? 0 : value.imag();
    }
  }
  const Vector norms = basis.colwise().norm();
  basis = basis * norms.cwiseInverse().asDiagonal();
  if (problem.loss_only) basis.col(n).setZero();
  Vector weights;
  for (int worst = 0;; basis.col(worst).setZero()) {
    weights = symmetric_inverse(basis.transpose().lazyProduct(basis) + 1e-12 * Matrix::Identity(n + 1, n + 1))
                  .lazyProduct(Vector(basis.transpose().lazyProduct(wanted)));
    if (weights.minCoeff(&worst) >= 0) break;
  }
  Admittance admittance{weights[n] / norms[n], {}};
  for (int j = 0; j < n; ++j) {
    if (weights[j] > 0) admittance.branches.push_back(problem.branch(poles[j], weights[j] / norms[j]));
  }
  return admittance;
}

/// Poles evenly spaced in the logarithm, between ends that are searched for; as few as meet the error.
Fit fewest_branches(const FitProblem& problem) {
  Fit best{{}, infinity};
  const double low = std::max(problem.omegas[problem.omegas[0] == 0 ? 1 : 0], problem.slowest),
               high = std::max(problem.omegas.back(), low);
  for (int count = 1; count <= 16 && best.error > wanted_error; ++count) {
    for (int ends = 0; ends < 81; ++ends) {
      const double first = low * std::pow(2, (ends % 9 - 5) * 0.7),
                   last = high * std::pow(2, (static_cast<int>(ends / 9) - 2) * 0.7);
      std::vector<double> poles(problem.exact_slowest ? 1 : 0, problem.slowest);
      for (int k = 0; k < count; ++k)
        poles.push_back(first * std::pow(last / first, count == 1 ? 0.5 : k / (count - 1.0)));
      const Admittance admittance = weights_for(problem, poles);
      if (const double error = worst_error(problem, admittance); error < best.error)
        best = {admittance, error};
    }
  }
  return best;
}

/// w s / (1 + s / pole): a Debye pole's current, and a wall's impedance.
RlcBranch relaxation(double pole, double weight) { return {1 / (pole * weight), 0, 1 / weight}; }

}  // namespace

double lowest_frequency(const Band& band) { return band.min > 0 ? band.min : band.max / (band.points - 1); }

Phasor sheet_admittance(double sigma, double thickness, int sides, double frequency) {
  const Phasor depths = std::sqrt(Phasor(0, 2 * pi * frequency * mu0 * sigma)) * (thickness / sides);
  return frequency == 0 ? sigma * thickness : sigma * thickness * std::tanh(depths) / depths;
}

Fit fit_sheet(double sigma, double thickness, int sides, const Band& band) {
  const double g0 = sigma * thickness, omega0 = 2 / (mu0 * sigma * square(thickness / sides));
  const FitProblem problem{
      omegas_over(band, true),
      [&](double omega) { return sheet_admittance(sigma, thickness, sides, omega / (2 * pi)); },
      [](double pole, double weight) {
        return RlcBranch{1 / weight, 1 / (pole * weight), 0};
      },
      pi * pi / 8 * omega0,
      false,
      true};
  const Admittance film{g0, {}};
  const Admittance published{0.040414818 * g0,
                             {{7.482301652 / g0, 0.353893318 / (g0 * omega0), 0},
                              {1.211859662 / g0, 0.959481195 / (g0 * omega0), 0}}};
  if (const double error = worst_error(problem, film); error < 1e-3) return {film, error};
  if (const double error = worst_error(problem, published); error < wanted_error) return {published, error};
  return fewest_branches(problem);
}

Fit fit_wall_impedance(double sigma, double thickness, const Band& band) {
  return fewest_branches(
      {omegas_over(band, false),
       [&](double omega) { return 1.0 / sheet_admittance(sigma, thickness, 1, omega / (2 * pi)); },
       relaxation, pi * pi / (mu0 * sigma * square(thickness))});
}

Dispersion dispersion_of(const Material& material, const Band& band) {
  Dispersion result{{}, {1, 1, 1}, material.eps_r};
  for (const DebyePole& pole : material.debye)
    result.admittance.branches.push_back(relaxation(1 / pole.time, eps0 * pole.delta_eps));
  for (const DrudePole& pole : material.drude) {
    const double inductance = 1 / (eps0 * square(2 * pi * pole.frequency));
    result.admittance.branches.push_back({2 * pi * pole.damping * inductance, inductance, 0});
  }
  for (const LorentzPole& pole : material.lorentz) {
    const double elastance = 1 / (eps0 * pole.delta_eps),
                 inductance = elastance / square(2 * pi * pole.frequency);
    result.admittance.branches.push_back({2 * pi * pole.damping * inductance, inductance, elastance});
  }
  if (material.loss_tangent == 0) return result;
  // The causal permittivity with one loss tangent at all frequencies falls as a small power of the frequency.
  const double centre = pi * (band.min + band.max), power = -2 / pi * std::atan(material.loss_tangent);
  const auto conductivity = [&](double omega) {
    return Phasor(omega * eps0 * material.loss_tangent * std::pow(omega / centre, power));
  };
  const Fit fit = fewest_branches({omegas_over(band, false), conductivity, relaxation, 0, true});
  result = {fit.admittance, material.eps_r, material.eps_r, fit.error};
  for (double& eps_r : result.eps_r) eps_r *= 1 - fit.admittance.at(centre).imag() / (centre * eps0);
  return result;
}

}  // namespace barywave
