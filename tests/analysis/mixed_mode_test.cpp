#include "analysis/mixed_mode.hpp"

#include <gtest/gtest.h>

namespace barywave {
namespace {

TEST(MixedMode, ASymmetricPairHasTwiceTheOddAndHalfTheEvenImpedance) {
  constexpr double even = 70;
  constexpr double odd = 40;
  std::vector<PortResult> ports(3);
  ports[0].z0_row = {(even + odd) / 2, 0, (even - odd) / 2};
  ports[2].z0_row = {(even - odd) / 2, 0, (even + odd) / 2};
  const PairResult pair = pair_of_ports("pair", 2, 0, ports);
  EXPECT_DOUBLE_EQ(pair.z_differential, 2 * odd);
  EXPECT_DOUBLE_EQ(pair.z_common, even / 2);
}

TEST(MixedMode, UncoupledLinesAreInSeriesAndInParallel) {
  std::vector<PortResult> ports(2);
  ports[0].z0 = 40;
  ports[1].z0 = 60;
  const PairResult pair = pair_of_ports("pair", 0, 1, ports);
  EXPECT_DOUBLE_EQ(pair.z_differential, 100);
  EXPECT_DOUBLE_EQ(pair.z_common, 24);
}

}  // namespace
}  // namespace barywave
