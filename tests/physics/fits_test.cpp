// Compares the fitted networks for lossy metal and dielectrics with their closed forms.
#include "physics/materials/rational_fit.hpp"

#include <gtest/gtest.h>

#include <random>

#include "core/constants.hpp"

namespace barywave::test {
namespace {

Band band_between(double min, double max) {
  Band band;
  band.min = min;
  band.max = max;
  return band;
}

void expect_passive(const Admittance& admittance) {
  EXPECT_GE(admittance.conductance, 0);
  for (const RlcBranch& branch : admittance.branches)
    EXPECT_GE(std::min({branch.resistance, branch.inductance, branch.elastance}), 0);
}

}  // namespace

TEST(Fits, RandomSheetsArePassiveAndWithinOnePercentOfTheExactAdmittance) {
  std::mt19937 random(4);
  const auto log_uniform = [&](double from, double to) {
    return std::pow(10, std::uniform_real_distribution<double>(from, to)(random));
  };
  for (int trial = 0; trial < 30; ++trial) {
    const double sigma = log_uniform(4, 7.8);
    const double thickness = log_uniform(-7, -3);
    const double max_frequency = log_uniform(8, 11);
    const int sides = 1 + trial % 2;
    const RationalFit fit = fit_sheet(sigma, thickness, sides, band_between(0, max_frequency));
    expect_passive(fit.admittance);
    for (int k = 1; k <= 400; k += 3) {
      const double omega = 2 * pi * max_frequency * k / 400;
      const auto x = std::sqrt(std::complex<double>(0, omega * mu0 * sigma)) * (thickness / sides);
      ASSERT_LT(std::abs(fit.admittance.at(omega) * x / (sigma * thickness * std::tanh(x)) - 1.0), 0.01)
          << "trial " << trial;
    }
  }
}

TEST(Fits, LossTangentIsConstantOverTheBand) {
  for (const double tangent : {1e-4, 0.004, 0.05}) {
    Material material;
    material.eps_r = {4, 4, 4};
    material.loss_tangent = tangent;
    const Dispersion fit = dispersion_of(material, band_between(0, 1e10));
    expect_passive(fit.admittance);
    const auto eps_at = [&](double f) {
      return fit.eps_r[0] +
             fit.scale[0] * fit.admittance.at(2 * pi * f) / std::complex<double>(0, 2 * pi * f * eps0);
    };
    EXPECT_NEAR(eps_at(5e9).real(), 4, 1e-9);
    for (const double f : {2.5e7, 3e8, 2e9, 1e10})
      EXPECT_NEAR(-eps_at(f).imag() / eps_at(f).real() / tangent, 1, 0.025) << f;
  }
}

}  // namespace barywave::test
