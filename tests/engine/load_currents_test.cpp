// The sparse solution for the loads' currents, against the circuit equations that it must satisfy.
#include "engine/load_currents.hpp"

#include <gtest/gtest.h>

namespace barywave::test {

TEST(LoadCurrents, CoupledResistorsObeyOhmsLaw) {
  constexpr int count = 50;
  // The coupling is symmetric in all engines but the classic one.
  for (const double asymmetry : {0.0, 0.3}) {
    std::vector<Load> loads;
    Vector resistances(count);
    Matrix coupling = Matrix::Zero(count, count);
    for (int i = 0; i < count; ++i) {
      resistances[i] = std::pow(10, i % 7 - 3);
      loads.push_back({{}, {.resistance = resistances[i]}});
      const int other = (i + 7) % count;
      coupling(i, i) = 10;
      coupling(i, other) = 4 + asymmetry;
      coupling(other, i) = 4 - asymmetry;
    }
    LoadCurrents solver(loads, coupling.sparseView(), 1e-12);
    Vector before = Vector::Zero(count);
    for (int step = 0; step < 3; ++step) {
      const Vector open_voltages = Vector::LinSpaced(count, -1, step);
      const Vector currents = solver.draw(open_voltages);
      const Vector after = open_voltages - coupling * currents;
      EXPECT_LT((resistances.cwiseProduct(currents) - (before + after) / 2).norm(), 1e-13);
      before = after;
    }
  }
}

}  // namespace barywave::test
