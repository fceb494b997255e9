#include "physics/materials/rational_fit.hpp"

#include <Eigen/Cholesky>
#include <functional>

#include "core/constants.hpp"
#include "hodge/blocks.hpp"

namespace barywave {
namespace {

using Phasor = std::complex<double>;

/// Branches are added until the relative error is this small, which keeps losses right to 1 %.
constexpr double rational_fit_tolerance = 0.008;

/// A response that is to be matched by a conductance and a sum of branches with one real pole each.
struct FitProblem {
  std::vector<double> omegas;  ///< the angular frequencies at which it is matched, in ascending order
  std::function<Phasor(double omega)> target;
  /// Makes a branch whose admittance is proportional to `weight`. The pole is in rad/s.
  std::function<RlcBranch(double pole, double weight)> branch;
  double slowest_pole = 0;             ///< the target's own lowest pole, in rad/s, or 0 if it has none
  bool real_part_only = false;         ///< match the real part alone, and use no conductance
  bool includes_slowest_pole = false;  ///< every trial has a branch at exactly `slowest_pole`
  /// Measure the error against the target's real part, which is the loss, instead of its magnitude. The
  /// reactance of rough metal can be many times its resistance, and would otherwise hide an error in the
  /// loss.
  bool relative_to_loss = false;
  Admittance known_part{};  ///< branches that the target is known to have, to which the fit adds its own

  /// The size against which the error at a value of the target is measured. Both ways agree for the skin
  /// effect of smooth metal, whose phase is 45 degrees.
  double error_scale(const Phasor& value) const {
    if (!relative_to_loss) return std::abs(value);
    return std::min(std::abs(value), std::sqrt(2) * value.real());
  }
};

/// Logarithmically spaced angular frequencies over the band.
std::vector<double> fitting_omegas(const Band& band, bool with_dc) {
  constexpr int intervals = 60;
  std::vector<double> omegas;
  if (with_dc) omegas.push_back(0);
  for (int k = 0; k <= intervals; ++k) {
    const double exponent = 1 - static_cast<double>(k) / intervals;
    omegas.push_back(2 * pi * band.max * std::pow(lowest_frequency(band) / band.max, exponent));
  }
  return omegas;
}

double worst_fit_error(const FitProblem& problem, const Admittance& admittance) {
  double worst = 0;
  for (const double omega : problem.omegas) {
    const Phasor target = problem.target(omega);
    const Phasor error = (admittance.at(omega) - target) / problem.error_scale(target);
    worst = std::max(worst, problem.real_part_only ? std::abs(error.real()) : std::abs(error));
  }
  return worst;
}

/// Solves basis * weights = wanted by least squares, with no negative weight. The column with the most
/// negative weight is dropped, and the rest are solved again. The columns must have unit length, or be zero.
Vector nonnegative_fit_weights(Matrix basis, const Vector& wanted) {
  constexpr double regularisation = 1e-12;  // Keeps the normal equations regular when columns are zero.
  const Eigen::Index columns = basis.cols();
  while (true) {
    Vector weights = symmetric_inverse(basis.transpose().lazyProduct(basis) +
                                       regularisation * Matrix::Identity(columns, columns))
                         .lazyProduct(Vector(basis.transpose().lazyProduct(wanted)));
    int most_negative = 0;
    const double smallest = weights.minCoeff(&most_negative);
    if (smallest >= 0) return weights;
    basis.col(most_negative).setZero();
  }
}

/// The network with these poles that has the least relative error, in the sense of least squares.
Admittance fit_with_poles(const FitProblem& problem, const std::vector<double>& poles) {
  const int pole_count = count_of(poles);
  const int sample_count = count_of(problem.omegas);
  // Each frequency has a row for the real part and one for the imaginary part. Each pole has a column, and
  // the last column is for the conductance.
  const int conductance_column = pole_count;
  Matrix basis(2 * sample_count, pole_count + 1);
  Vector wanted(2 * sample_count);
  for (int k = 0; k < sample_count; ++k) {
    const Phasor target = problem.target(problem.omegas[k]);
    const int row = 2 * k;
    const auto relative_parts = [&](const Phasor& value) {
      const Phasor relative = value / problem.error_scale(target);
      return Eigen::Vector2d(relative.real(), problem.real_part_only ? 0 : relative.imag());
    };
    for (int j = 0; j < pole_count; ++j)
      basis.block<2, 1>(row, j) = relative_parts(problem.branch(poles[j], 1).admittance(problem.omegas[k]));
    basis.block<2, 1>(row, conductance_column) = relative_parts(1);
    wanted.segment<2>(row) = relative_parts(target - problem.known_part.at(problem.omegas[k]));
  }
  const Vector norms = basis.colwise().norm();
  basis = basis * norms.cwiseInverse().asDiagonal();
  if (problem.real_part_only) basis.col(conductance_column).setZero();
  const Vector weights = nonnegative_fit_weights(std::move(basis), wanted);

  Admittance admittance{weights[conductance_column] / norms[conductance_column], problem.known_part.branches};
  for (int j = 0; j < pole_count; ++j) {
    if (weights[j] > 0) admittance.branches.push_back(problem.branch(poles[j], weights[j] / norms[j]));
  }
  return admittance;
}

/// `count` logarithmically spaced poles from `first` to `last`, after the problem's fixed pole if it has one.
/// A single pole lies halfway.
std::vector<double> trial_poles(const FitProblem& problem, double first, double last, int count) {
  std::vector<double> poles;
  if (problem.includes_slowest_pole) poles.push_back(problem.slowest_pole);
  for (int k = 0; k < count; ++k) {
    const double fraction = count == 1 ? 0.5 : k / (count - 1.0);
    poles.push_back(first * std::pow(last / first, fraction));
  }
  return poles;
}

/// Tries more and more poles until the fit is within the tolerance. For each number of poles it searches for
/// the best first and last pole, in steps around the two ends of the band.
RationalFit fit_with_fewest_branches(const FitProblem& problem) {
  constexpr int most_poles = 16;  // Bounds the cost of the fit and of each time step.
  constexpr double octaves_per_step = 0.7;
  // The search goes further outside the band than into it.
  constexpr int steps_below_band = 5;
  constexpr int steps_up_into_band = 3;
  constexpr int steps_down_into_band = 2;
  constexpr int steps_above_band = 6;
  const double lowest_omega = problem.omegas[0] == 0 ? problem.omegas[1] : problem.omegas[0];
  const double low = std::max(lowest_omega, problem.slowest_pole);
  const double high = std::max(problem.omegas.back(), low);
  RationalFit best{{}, infinity};
  for (int count = 1; count <= most_poles && best.error > rational_fit_tolerance; ++count) {
    for (int last_step = -steps_down_into_band; last_step <= steps_above_band; ++last_step) {
      for (int first_step = -steps_below_band; first_step <= steps_up_into_band; ++first_step) {
        const double first = low * std::pow(2, first_step * octaves_per_step);
        const double last = high * std::pow(2, last_step * octaves_per_step);
        const Admittance admittance = fit_with_poles(problem, trial_poles(problem, first, last, count));
        const double error = worst_fit_error(problem, admittance);
        if (error < best.error) best = {admittance, error};
      }
    }
  }
  return best;
}

/// A series RC branch with the admittance weight * s / (1 + s / pole). That is the form of a Debye pole's
/// current, and of each term of a wall's impedance.
RlcBranch series_rc_branch(double pole, double weight) { return {1 / (pole * weight), 0, 1 / weight}; }

/// A series RL branch with the admittance weight / (1 + s / pole).
RlcBranch series_rl_branch(double pole, double weight) { return {1 / weight, 1 / (pole * weight), 0}; }

/// The admittance per square of a plate whose sides are rough. It equals the smooth plate's at DC.
Phasor rough_sheet_admittance(double sigma, double thickness, int sides, const Roughness& roughness,
                              double omega) {
  const double frequency = omega / (2 * pi);
  const Phasor smooth = sheet_admittance(sigma, thickness, sides, frequency);
  if (roughness.is_smooth()) return smooth;
  const Phasor added = roughness_impedance(roughness, sigma, frequency) / static_cast<double>(sides);
  return smooth / (1.0 + smooth * added);
}

/// The factor by which the permittivity of a material with a constant loss tangent changes from one frequency
/// to another. By the Kramers-Kronig relations it is a power of their ratio.
double permittivity_ratio(double loss_tangent, double from, double to) {
  return std::pow(to / from, -2 / pi * std::atan(loss_tangent));
}

/// A causal permittivity with the same loss tangent at all frequencies falls as a small power of the
/// frequency. Debye poles are fitted to its conductivity, omega * Im(eps).
Dispersion fit_loss_tangent(const Material& material, const Band& band) {
  // The fit holds only in the band, so a value that was measured outside it is first carried to its centre.
  const double centre = (band.min + band.max) / 2;
  const double anchor = is_measured_in_band(material, band) ? material.at.value_or(centre) : centre;
  const double anchor_omega = 2 * pi * anchor;
  const Triple anchor_eps_r = eps_r_at(material, band, anchor);
  const auto conductivity = [&](double omega) {
    return Phasor(omega * eps0 * material.loss_tangent *
                  permittivity_ratio(material.loss_tangent, anchor_omega, omega));
  };
  const RationalFit fit = fit_with_fewest_branches({.omegas = fitting_omegas(band, /*with_dc=*/false),
                                                    .target = conductivity,
                                                    .branch = series_rc_branch,
                                                    .real_part_only = true});
  Dispersion result{
      .admittance = fit.admittance, .scale = anchor_eps_r, .eps_r = anchor_eps_r, .error = fit.error};
  // The poles add to the real permittivity too. Subtract what they add at the anchor frequency.
  for (double& eps_r : result.eps_r)
    eps_r *= 1 - fit.admittance.at(anchor_omega).imag() / (anchor_omega * eps0);
  return result;
}

}  // namespace

double lowest_frequency(const Band& band) { return band.min > 0 ? band.min : band.max / (band.points - 1); }

Phasor sheet_admittance(double sigma, double thickness, int sides, double frequency) {
  if (frequency == 0) return sigma * thickness;
  const Phasor x = std::sqrt(Phasor(0, 2 * pi * frequency * mu0 * sigma)) * (thickness / sides);
  return sigma * thickness * std::tanh(x) / x;
}

RationalFit fit_sheet(double sigma, double thickness, int sides, const Band& band,
                      const Roughness& roughness) {
  // The conductance at DC, and the angular frequency at which the skin depth equals thickness / sides.
  const double g0 = sigma * thickness;
  const double omega0 = 2 / (mu0 * sigma * square(thickness / sides));
  // The time constant of the roughness's inductance adds to the longest one of the smooth plate.
  const double smooth_pole = pi * pi / 8 * omega0;
  const double roughness_time = g0 * roughness_inductance(roughness) / sides;
  const FitProblem problem{
      .omegas = fitting_omegas(band, /*with_dc=*/true),
      .target =
          [&](double omega) { return rough_sheet_admittance(sigma, thickness, sides, roughness, omega); },
      .branch = series_rl_branch,
      .slowest_pole = smooth_pole / (1 + smooth_pole * roughness_time),
      .includes_slowest_pole = true,
      .relative_to_loss = !roughness.is_smooth()};

  constexpr double thin_film_tolerance = 1e-3;  // Under this error the skin effect is left out.
  const Admittance thin_film{g0, {}};
  const double thin_film_error = worst_fit_error(problem, thin_film);
  if (thin_film_error < thin_film_tolerance) return {thin_film, thin_film_error};

  const Admittance lauer_wolff{0.040414818 * g0,
                               {{7.482301652 / g0, 0.353893318 / (g0 * omega0), 0},
                                {1.211859662 / g0, 0.959481195 / (g0 * omega0), 0}}};
  const double lauer_wolff_error = worst_fit_error(problem, lauer_wolff);
  if (lauer_wolff_error < rational_fit_tolerance) return {lauer_wolff, lauer_wolff_error};
  return fit_with_fewest_branches(problem);
}

RationalFit fit_odd_admittance(double sigma, double thickness, const Band& band, const Roughness& roughness) {
  const auto admittance = [&](double omega) {
    const Phasor gamma = std::sqrt(Phasor(0, omega * mu0 * sigma));
    const Phasor smooth = gamma / sigma * std::tanh(gamma * thickness / 2.0);
    return 0.5 / (smooth + roughness_impedance(roughness, sigma, omega / (2 * pi)));
  };
  // At low frequency, the impedance is that of the magnetic flux inside the metal.
  const double inductance = mu0 * thickness + 2 * roughness_inductance(roughness);
  const double slowest_pole = roughness.is_smooth() ? 4 * pi * pi / (mu0 * sigma * square(thickness)) : 0;
  return fit_with_fewest_branches({.omegas = fitting_omegas(band, /*with_dc=*/false),
                                   .target = admittance,
                                   .branch = series_rl_branch,
                                   .slowest_pole = slowest_pole,
                                   .relative_to_loss = !roughness.is_smooth(),
                                   .known_part = {0, {{0, inductance, 0}}}});
}

RationalFit fit_wall_impedance(double sigma, double thickness, const Band& band, const Roughness& roughness) {
  const auto impedance = [&](double omega) {
    return 1.0 / rough_sheet_admittance(sigma, thickness, 1, roughness, omega);
  };
  // The poles of the roughness's impedance reach down to zero.
  const double slowest_pole = roughness.is_smooth() ? pi * pi / (mu0 * sigma * square(thickness)) : 0;
  return fit_with_fewest_branches({.omegas = fitting_omegas(band, /*with_dc=*/false),
                                   .target = impedance,
                                   .branch = series_rc_branch,
                                   .slowest_pole = slowest_pole,
                                   .relative_to_loss = !roughness.is_smooth()});
}

bool is_measured_in_band(const Material& material, const Band& band) {
  return material.at && *material.at >= lowest_frequency(band) && *material.at <= band.max;
}

Triple eps_r_at(const Material& material, const Band& band, double frequency) {
  const double measured = material.at.value_or((band.min + band.max) / 2);
  Triple result = material.eps_r;
  for (double& eps_r : result) eps_r *= permittivity_ratio(material.loss_tangent, measured, frequency);
  return result;
}

Dispersion dispersion_of(const Material& material, const Band& band) {
  if (material.loss_tangent != 0) return fit_loss_tangent(material, band);
  Dispersion result{{}, {1, 1, 1}, material.eps_r};
  for (const DebyePole& pole : material.debye)
    result.admittance.branches.push_back(series_rc_branch(1 / pole.time, eps0 * pole.delta_eps));
  for (const DrudePole& pole : material.drude) {
    const double inductance = 1 / (eps0 * square(2 * pi * pole.frequency));
    result.admittance.branches.push_back({2 * pi * pole.damping * inductance, inductance, 0});
  }
  for (const LorentzPole& pole : material.lorentz) {
    const double elastance = 1 / (eps0 * pole.delta_eps);
    const double inductance = elastance / square(2 * pi * pole.frequency);
    result.admittance.branches.push_back({2 * pi * pole.damping * inductance, inductance, elastance});
  }
  return result;
}

}  // namespace barywave
