// Tests of Richardson extrapolation, on sequences whose exact limits are known.
#include "analysis/extrapolation.hpp"

#include <gtest/gtest.h>

#include <random>

namespace barywave::test {
namespace {

template <class Function>
Extrapolation extrapolate_function(const std::vector<double>& sizes, const Function& function) {
  std::vector<Eigen::VectorXcd> values;
  values.reserve(sizes.size());
  for (const double size : sizes) values.emplace_back(Eigen::VectorXcd::Constant(1, function(size)));
  return extrapolate(sizes, values, 1e-12, true);
}

}  // namespace

TEST(Extrapolation, FindsTheOrderOnUnevenLevels) {
  for (const double order : {1.0, 4.0 / 3, 2.0}) {
    const Extrapolation e =
        extrapolate_function({1, 0.6, 0.45, 0.2}, [&](double h) { return 5 - std::pow(h, order); });
    EXPECT_NEAR(e.order, order, 1e-9);
    EXPECT_NEAR(e.value[0].real(), 5, 1e-9);
    EXPECT_TRUE(e.asymptotic);
  }
}

TEST(Extrapolation, IsNotAsymptoticWithTwoLevelsOrOscillation) {
  EXPECT_FALSE(extrapolate_function({1, 0.5}, [](double h) { return h * h; }).asymptotic);
  const Extrapolation oscillating =
      extrapolate_function({1, 0.5, 0.25}, [](double h) { return h == 0.5 ? -h * h : h * h; });
  EXPECT_FALSE(oscillating.asymptotic);
  EXPECT_TRUE(std::isnan(oscillating.order));
  EXPECT_GT(oscillating.error, std::abs(oscillating.value[0]));
}

// This uses four levels. With three, higher-order terms this large can make a lower order look like the
// second.
TEST(Extrapolation, ErrorBarHoldsForRandomHigherOrderTerms) {
  std::mt19937 random(7);
  std::uniform_real_distribution<double> share(-0.5, 0.5);
  int held = 0;
  for (int trial = 0; trial < 1000; ++trial) {
    const double order = std::array{1.0, 4.0 / 3, 2.0}[trial % 3];
    const double next = share(random);
    const double later = share(random);
    const Extrapolation e = extrapolate_function(
        {1, 0.5, 0.25, 0.125}, [&](double h) { return std::pow(h, order) * (1 + next * h + later * h * h); });
    held += std::abs(e.value[0]) <= e.error ? 1 : 0;
  }
  EXPECT_GE(held, 950);
}

}  // namespace barywave::test
