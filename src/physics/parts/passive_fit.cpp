#include "physics/parts/passive_fit.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <boost/math/tools/minima.hpp>

#include "core/constants.hpp"
#include "physics/parts/constrained_least_squares.hpp"

// In this file, frequencies are in units of the highest sampled one until the model is returned.
namespace barywave {
namespace {

using PartSamples = std::vector<AdmittanceSample>;

/// Real poles, and one pole of each conjugate pair.
using PartPoles = std::vector<std::complex<double>>;

constexpr int most_part_poles = 24;       // Bounds the cost of the fit. A conjugate pair counts as two.
constexpr int most_fitted_samples = 400;  // Longer files are thinned out.

/// The unknowns are the conductance, the capacitance, and from this index on the parts of the residues.
constexpr int first_residue = 2;

int order_of(const PartPoles& poles) {
  int order = 0;
  for (const std::complex<double>& pole : poles) order += pole.imag() == 0 ? 1 : 2;
  return order;
}

/// The derivatives of Y(j omega) with respect to the unknowns, which are all real.
Eigen::RowVectorXcd partial_fractions(const PartPoles& poles, double omega) {
  const std::complex<double> s(0, omega);
  Eigen::RowVectorXcd row(first_residue + order_of(poles));
  row[0] = 1;
  row[1] = s;
  int column = first_residue;
  for (const std::complex<double>& pole : poles) {
    const std::complex<double> direct = 1.0 / (s - pole);
    const std::complex<double> mirrored = 1.0 / (s - std::conj(pole));
    row[column++] = (direct + mirrored) / 2.0;
    if (pole.imag() != 0) row[column++] = std::complex<double>(0, 0.5) * (direct - mirrored);
  }
  return row;
}

PoleResidueModel model_from_unknowns(const PartPoles& poles, const Vector& unknowns) {
  PoleResidueModel model{unknowns[0], std::max(unknowns[1], 0.0), {}};
  int column = first_residue;
  for (const std::complex<double>& pole : poles) {
    std::complex<double> residue = unknowns[column++];
    if (pole.imag() != 0) residue.imag(unknowns[column++]);
    model.terms.push_back({pole, residue});
  }
  return model;
}

/// Mirrors a pole into the left half-plane, and keeps it off the imaginary axis and away from infinity.
std::complex<double> stable_pole(std::complex<double> pole, double lowest_omega) {
  constexpr double least_damping = 1e-7;  // A quality factor of millions is as good as no loss.
  constexpr double farthest_pole = 1e4;   // The conductance and the capacitance stand for any beyond this.
  if (std::abs(pole) > farthest_pole) pole *= farthest_pole / std::abs(pole);
  const double damping = least_damping * std::max(pole.imag(), lowest_omega);
  return {-std::max(std::abs(pole.real()), damping), pole.imag()};
}

/// Real poles that are spread logarithmically over the samples. They suit the smooth losses of a part.
PartPoles real_starting_poles(int order, double lowest_omega) {
  PartPoles poles;
  for (int k = 0; k < order; ++k) poles.emplace_back(-std::pow(lowest_omega, (k + 0.5) / order), 0);
  return poles;
}

/// Lightly damped pairs that are spread evenly, and a real pole for an odd order. They suit resonances.
PartPoles resonant_starting_poles(int order, double lowest_omega) {
  constexpr double damping = 0.01;
  PartPoles poles = real_starting_poles(order % 2, lowest_omega);
  const int pairs = order / 2;
  for (int k = 0; k < pairs; ++k) {
    const double omega = std::lerp(lowest_omega, 1.0, (k + 0.5) / pairs);
    poles.emplace_back(-damping * omega, omega);
  }
  return poles;
}

/// One step of vector fitting. It fits sigma Y and sigma with the same poles, under the condition that the
/// mean of Re sigma is 1. The zeros of sigma are the new poles.
PartPoles relocate_poles(const PartPoles& poles, const PartSamples& samples) {
  const int order = order_of(poles);
  const int unknowns = first_residue + order;
  const int last_row = 2 * count_of(samples);
  Matrix system = Matrix::Zero(last_row + 1, 2 * unknowns);
  int row = 0;
  for (const AdmittanceSample& sample : samples) {
    const Eigen::RowVectorXcd basis = partial_fractions(poles, sample.frequency);
    Eigen::RowVectorXcd equation(2 * unknowns);
    equation << basis, -sample.admittance * basis;
    system.row(row++) = equation.real() / sample.error_scale;
    system.row(row++) = equation.imag() / sample.error_scale;
    system.row(last_row).tail(unknowns) += basis.real() / count_of(samples);
  }
  system.col(unknowns + 1).setZero();  // Sigma has no term in s.
  const Vector sigma = LeastSquares(system, Vector::Unit(last_row + 1, last_row)).solve().tail(unknowns);

  // With sigma = d + c (s - A)^-1 b, the zeros are the eigenvalues of A - b c / d.
  Matrix state = Matrix::Zero(order, order);
  int at = 0;
  for (const std::complex<double>& pole : poles) {
    const int size = pole.imag() == 0 ? 1 : 2;
    state(at, at) = pole.real();
    if (size == 2) state.block<2, 2>(at, at) << pole.real(), pole.imag(), -pole.imag(), pole.real();
    state.row(at) -= sigma.tail(order).transpose() / sigma[0];
    at += size;
  }
  if (!state.allFinite()) return poles;
  const Eigen::EigenSolver<Matrix> solver(state, /*computeEigenvectors=*/false);
  if (solver.info() != Eigen::Success) return poles;
  PartPoles zeros;
  for (const std::complex<double>& zero : solver.eigenvalues()) {
    if (zero.imag() >= 0) zeros.push_back(stable_pole(zero, samples.front().frequency));
  }
  return zeros;
}

/// Frequencies that resolve every feature of a function with these poles. On the imaginary axis, such a
/// function varies on the scale of the distance to the nearest pole, so the steps grow with that distance.
std::vector<double> passivity_grid(const PartPoles& poles) {
  constexpr double relative_step = 0.05;
  constexpr double margin = 1e3;  // This far above the last pole, Re Y is monotonic.
  double end = margin;
  for (const std::complex<double>& pole : poles) end = std::max(end, margin * std::abs(pole));
  std::vector<double> grid = {0};
  while (grid.back() < end) {
    double distance = end;
    for (const std::complex<double>& pole : poles)
      distance = std::min(distance, std::abs(std::complex<double>(0, grid.back()) - pole));
    grid.push_back(grid.back() + relative_step * distance);
  }
  return grid;
}

/// The local minima of Re Y that are negative, each as its frequency and its value.
std::vector<std::pair<double, double>> passivity_violations(const PoleResidueModel& model,
                                                            const std::vector<double>& grid) {
  constexpr int search_bits = 24;  // About the most that a minimum can be located to.
  const auto real_part = [&](double omega) { return model.at({0, omega}).real(); };
  std::vector<double> values(grid.size());
  std::ranges::transform(grid, values.begin(), real_part);
  std::vector<std::pair<double, double>> violations;
  for (int k = 0; k < count_of(grid); ++k) {
    const int before = std::max(k - 1, 0);
    const int after = std::min(k + 1, count_of(grid) - 1);
    if (values[k] > values[before] || values[k] > values[after]) continue;
    const auto omega_at = [&](double fraction) { return std::lerp(grid[before], grid[after], fraction); };
    const auto [fraction, least] = boost::math::tools::brent_find_minima(
        [&](double trial) { return real_part(omega_at(trial)); }, 0.0, 1.0, search_bits);
    if (least < 0) violations.emplace_back(omega_at(fraction), least);
  }
  return violations;
}

/// The best passive model with these poles. Each round adds a constraint wherever Re Y still has a negative
/// minimum. What remains after the last round is made up by conductance.
PoleResidueModel passive_model_with_poles(const PartPoles& poles, const PartSamples& samples) {
  constexpr int most_rounds = 20;  // Each round reduces the violations about fourfold.
  const int unknowns = first_residue + order_of(poles);
  Matrix system(2 * count_of(samples), unknowns);
  Vector wanted(system.rows());
  int row = 0;
  for (const AdmittanceSample& sample : samples) {
    const Eigen::RowVectorXcd basis = partial_fractions(poles, sample.frequency);
    system.row(row) = basis.real() / sample.loss_scale;
    wanted[row++] = sample.admittance.real() / sample.loss_scale;
    system.row(row) = basis.imag() / sample.error_scale;
    wanted[row++] = sample.admittance.imag() / sample.error_scale;
  }
  const LeastSquares problem(system, wanted);
  const std::vector<double> grid = passivity_grid(poles);
  Matrix constraints = Matrix::Identity(first_residue, unknowns);
  PoleResidueModel model;
  double deficit = 0;
  for (int round = 0; round < most_rounds; ++round) {
    model = model_from_unknowns(poles, problem.solve(constraints));
    deficit = std::max(-model.conductance, 0.0);
    const auto violations = passivity_violations(model, grid);
    if (violations.empty()) break;
    for (const auto& [omega, value] : violations) {
      deficit = std::max(deficit, -value);
      constraints.conservativeResize(constraints.rows() + 1, Eigen::NoChange);
      constraints.bottomRows(1) = partial_fractions(poles, omega).real();
    }
  }
  model.conductance += deficit;
  return model;
}

double rms_admittance_error(const PoleResidueModel& model, const PartSamples& samples) {
  double sum = 0;
  for (const AdmittanceSample& sample : samples) {
    const std::complex<double> error = model.at({0, sample.frequency}) - sample.admittance;
    sum += square(error.real() / sample.loss_scale) + square(error.imag() / sample.error_scale);
  }
  return std::sqrt(sum / count_of(samples));
}

PartSamples thinned_samples(const PartSamples& samples) {
  const int count = std::min(count_of(samples), most_fitted_samples);
  PartSamples kept;
  kept.reserve(count);
  // The lowest samples are all kept, since a linear sweep has few in its first decades.
  const int dense = count / 10;
  for (int k = 0; k < count; ++k) {
    const double fraction = static_cast<double>(k - dense) / (count - 1 - dense);
    const long spread = dense + std::lround(fraction * (count_of(samples) - 1 - dense));
    kept.push_back(samples[k < dense ? k : spread]);
  }
  return kept;
}

}  // namespace

PoleResidueModel fit_passive_admittance(const std::vector<AdmittanceSample>& samples) {
  constexpr int relocations = 8;       // Vector fitting settles within a few steps.
  constexpr double good_error = 1e-4;  // It keeps the loss of a part with a Q of 100 right to about 1 %.
  // More poles must reduce the error to this fraction. Otherwise they only follow the noise.
  constexpr double worthwhile_gain = 0.85;
  // Once the fit is fair, the search ends after this many orders without such a gain.
  constexpr double fair_error = 0.03;
  constexpr int most_fruitless_orders = 6;

  const double top = samples.back().frequency;
  PartSamples all = samples;
  for (AdmittanceSample& sample : all) sample.frequency /= top;
  const PartSamples fitted = thinned_samples(all);

  PoleResidueModel best = passive_model_with_poles({}, fitted);
  double best_error = rms_admittance_error(best, all);
  int best_order = 0;
  // Each pole adds two unknowns, and each sample two equations. Half of the equations are left as a check.
  const int highest_order = std::clamp(count_of(fitted) / 2, 1, most_part_poles);
  for (int order = 1; order <= highest_order && best_error > good_error; ++order) {
    if (best_error < fair_error && order > best_order + most_fruitless_orders) break;
    const double lowest = fitted.front().frequency;
    for (PartPoles poles : {real_starting_poles(order, lowest), resonant_starting_poles(order, lowest)}) {
      for (int step = 0; step < relocations; ++step) poles = relocate_poles(poles, fitted);
      const PoleResidueModel model = passive_model_with_poles(poles, fitted);
      const double error = rms_admittance_error(model, all);
      if (error < worthwhile_gain * best_error) {
        best = model;
        best_error = error;
        best_order = order;
      }
    }
  }

  const double omega_unit = 2 * pi * top;
  best.capacitance /= omega_unit;
  for (PoleResidueModel::Term& term : best.terms) {
    term.pole *= omega_unit;
    term.residue *= omega_unit;
  }
  return best;
}

}  // namespace barywave
