#include "solver/results/scattering.hpp"

#include <fmt/format.h>

#include "analysis/network.hpp"

namespace barywave {

void finish_scattering(const Case& description, const Instrumentation& rig, Results& results) {
  const int n = count_of(rig.ports);
  if (n == 0) return;
  double passivity = 0, reciprocity = 0;
  for (std::size_t k = 0; k < results.frequencies.size(); ++k) {
    const double f = results.frequencies[k];
    Vector terminations(n), own(n), wanted(n), radians(n);
    for (int i = 0; i < n; ++i) {
      const Port& port = description.ports[i];
      const PortMode& mode = rig.ports[i].mode;
      terminations[i] = rig.ports[i].reference;
      wanted[i] = port.reference.value_or(port.impedance.value_or(mode.impedance_at(f)));
      own[i] = port.shift == 0 ? wanted[i] : mode.impedance_at(f);
      radians[i] = port.shift * mode.wavenumber_at(f);
      results.ports[i].z0_spectrum.push_back(mode.impedance_at(f));
      results.ports[i].eps_eff_spectrum.push_back(mode.eps_eff_at(f));
    }
    Eigen::MatrixXcd s = Eigen::MatrixXcd::NullaryExpr(
        n, n, [&](Eigen::Index i, Eigen::Index j) { return results.s[i][j][k]; });
    s = renormalised(shifted(renormalised(s, terminations, own), radians), own, wanted);
    for (int at = 0; at < n * n; ++at) results.s[at / n][at % n][k] = s(at / n, at % n);
    passivity = std::max(passivity, passivity_error(s));
    reciprocity = std::max(reciprocity, (s - s.transpose()).cwiseAbs().maxCoeff());
  }
  for (int i = 0; i < n; ++i) {
    const Port& port = description.ports[i];
    results.ports[i].reference = port.reference.value_or(rig.ports[i].reference);
    results.ports[i].follows_mode = port.type == PortType::waveguide && !port.reference && !port.impedance;
  }
  results.passivity_error = passivity;
  results.reciprocity_error = reciprocity;
  if (std::max(passivity, reciprocity) > 100 * description.solver.settle) {
    results.warnings.push_back(
        fmt::format("S is off by up to {:.2g} in passivity and {:.2g} in reciprocity. Run longer, with a "
                    "smaller solver.settle.",
                    passivity, reciprocity));
  }
}

Signal reflectometry(const Recording& recording) {
  const Pulse& pulse = recording.drive->pulse;
  const int port = recording.drive->amplitudes.begin()->first;
  const TimeAxis clock = recording.clock(Field::e);
  Signal profile{"tdr", "ohm", clock.start - pulse.delay, clock.step, {}, {}};
  if (pulse.carrier > 0 || recording.time() < pulse.end()) return profile;
  const Vector voltage = recording.probes.matrix().row(port);
  const Vector incident =
      Vector::NullaryExpr(voltage.size(), [&](Eigen::Index n) { return pulse(clock.at(n)); });
  const Vector impedance = step_impedance(incident, voltage - incident, recording.rig->ports[port].reference);
  profile.values.assign(impedance.begin(), impedance.end());
  return profile;
}

}  // namespace barywave
