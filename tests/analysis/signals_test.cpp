// Tests of the Fourier transform, interpolation, the transmission-line fit and harmonic inversion.
#include <random>

#include "analysis/line_fit.hpp"
#include "analysis/resonances.hpp"
#include "support/cases.hpp"

namespace barywave::test {

TEST(Signals, FourierMatchesTheGaussiansClosedForm) {
  const TimeAxis time_axis{0.01, 0.02};
  const Eigen::MatrixXd samples = Eigen::MatrixXd::NullaryExpr(
      1, 600, [&](Eigen::Index n) { return std::exp(-square(time_axis.at(n) - 6)); });
  for (const double f : {0.0, 0.3, 0.7}) {
    const Complex exact = std::sqrt(pi) * std::exp(-square(pi * f)) * std::polar(1.0, -2 * pi * f * 6);
    EXPECT_LT(std::abs(fourier(samples, time_axis, {f})(0, 0) - exact), 1e-12);
  }
}

TEST(Signals, TaperSuppressesLeakageFromOutsideTheBand) {
  const TimeAxis time_axis{0, 0.05};
  const Eigen::MatrixXd ringing = Eigen::MatrixXd::NullaryExpr(1, 2000, [&](Eigen::Index n) {
    return (1 + std::erf(time_axis.at(n) / 4 - 5)) * std::sin(2 * pi * time_axis.at(n));
  });
  EXPECT_GT(std::abs(fourier(ringing, time_axis, {0.5})(0, 0)), 0.1);
  EXPECT_LT(std::abs(fourier(ringing, time_axis, {0.5}, 50)(0, 0)), 1e-4);
}

TEST(Signals, PeaksAndShiftsAreInterpolated) {
  const auto gaussian = [](double n) { return -std::exp(-square((n - 40.3) / 15)); };
  const Eigen::VectorXd samples =
      Eigen::VectorXd::NullaryExpr(80, [&](Eigen::Index n) { return gaussian(static_cast<double>(n)); });
  EXPECT_NEAR(peak_between(samples, 0, 80), -1, 1e-5);
  EXPECT_NEAR(advanced(samples, 0.25)[30], gaussian(30.25), 1e-5);
}

TEST(Line, TheFitHoldsUnderAnyStandingWave) {
  const Complex gamma(0.4, 21), impedance(61, -2);
  for (const Complex reflection : {Complex(0), Complex(-1), Complex(1), Complex(0.3, 0.6)}) {
    LineReadings v{{}, Eigen::VectorXcd(5)};
    LineReadings i{{}, Eigen::VectorXcd(4)};
    for (int k = 0; k < 9; ++k) {
      const double z = 0.001 * (k - 4) + 1e-5 * k * k;
      const double sign = k % 2 == 0 ? 1 : -1;
      LineReadings& readings = k % 2 == 0 ? v : i;
      readings.positions.push_back({z, 0});
      readings.values[k / 2] =
          (std::exp(-gamma * z) + sign * reflection * std::exp(gamma * z)) / (sign > 0 ? 1 : impedance);
    }
    const LineConstants fit = fit_line(v, i, {50, {0, 18}});
    EXPECT_LT(std::abs(fit.impedance / impedance - 1.0), 1e-8);
    EXPECT_LT(std::abs(fit.propagation / gamma - 1.0), 1e-8);
  }
}

TEST(Resonances, FindsCloseAndWeakModesInNoiseAndNothingElse) {
  const std::vector<Mode> truth = {{1.0, 0}, {1.0003, 0}, {1.21, 0.004}, {1.5, 0.05}, {2.4, 0}};
  std::mt19937 random(5);
  std::normal_distribution<double> normal;
  Eigen::MatrixXd samples = Eigen::MatrixXd::NullaryExpr(24, 200, [&] { return 3 + 1e-7 * normal(random); });
  for (int probe = 0; probe < samples.rows(); ++probe) {
    for (const Mode& mode : truth) {
      const double amplitude = normal(random) * (mode.frequency == 1.21 ? 0.01 : 1);
      for (int n = 0; n < samples.cols(); ++n)
        samples(probe, n) += amplitude * std::exp(-mode.decay * 0.1 * n) *
                             std::cos(0.2 * pi * mode.frequency * n + mode.frequency);
    }
  }
  const std::vector<Mode> modes = find_modes(samples, 0.1, 0.5, 2).value_or(std::vector<Mode>());
  ASSERT_EQ(modes.size(), 4);
  for (int k = 0; k < 4; ++k) {
    EXPECT_NEAR(modes[k].frequency, truth[k].frequency, 1e-6);
    EXPECT_NEAR(modes[k].decay, truth[k].decay, 1e-5);
  }
}

}  // namespace barywave::test
