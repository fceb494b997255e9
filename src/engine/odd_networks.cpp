#include "engine/odd_networks.hpp"

namespace barywave {
namespace {

/// The leapfrog needs a capacitance in parallel with each network. It is chosen so that the network raises
/// the square of the highest eigenfrequency by at most this fraction of the stability limit, which is well
/// within the margin of the time step. Its admittance in the band is about a thousandth of that of copper.
constexpr double odd_network_stability_share = 0.002;

}  // namespace

template <class Real>
OddNetworks<Real>::OddNetworks(const Admittance& admittance, double time_step,
                               std::span<const double> stiffnesses)
    : poles_(admittance, time_step) {
  for (const double stiffness : stiffnesses) {
    const double capacitance_over_step = stiffness / (4 * odd_network_stability_share);
    gains_.push_back(static_cast<Real>(1 / (capacitance_over_step + poles_.conductance / 2)));
  }
}

// The trapezoidal rule for C dv/dt + Y v = H. All branches are of first order; see `Poles` for their update.
template <class Real>
void OddNetworks<Real>::step(Real* states) const {
  const int count = size();
  Real* jumps = states;
  Real* currents = mean_fields(states);
  Real* histories = currents + count;
  for (const auto& branch : poles_.plain) {
    const Real a = branch.a;
    const Real b = branch.b;
#pragma omp simd
    for (int i = 0; i < count; ++i) {
      const Real change = a * jumps[i] - b * histories[i];
      currents[i] -= histories[i] + change / 2;
      histories[i] += change;
    }
    histories += count;
  }
  const Real conductance = poles_.conductance;
  const Real* gains = gains_.data();
#pragma omp simd
  for (int i = 0; i < count; ++i) jumps[i] += gains[i] * (currents[i] - conductance * jumps[i]);
}

template class OddNetworks<float>;
template class OddNetworks<double>;

}  // namespace barywave
