#include "solver/results/pair_results.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "analysis/mixed_mode.hpp"
#include "analysis/network.hpp"
#include "solver/results/scattering.hpp"

namespace barywave {
namespace {

/// A smaller relative difference between the references of a pair is round-off, and is not worth a note.
constexpr double least_noted_pair_imbalance = 1e-6;

int index_of_port(const std::string& name, const std::vector<PortResult>& ports) {
  return static_cast<int>(std::ranges::find(ports, name, &PortResult::name) - ports.begin());
}

/// The impedance against the time of the echo, for a differential step. It is empty if the TDR profile of
/// either port is.
Signal differential_tdr(const PairResult& pair, const std::vector<ExcitationRun>& runs,
                        const std::vector<PortResult>& ports) {
  if (ports[pair.positive].tdr.values.empty() || ports[pair.negative].tdr.values.empty()) return {};
  const std::array<int, 2> indices = {pair.positive, pair.negative};
  const Recording& first = runs[pair.positive].recording;
  std::array<double, 2> terminations{};
  std::array<std::array<Vector, 2>, 2> outgoing;
  Eigen::Index length = 0;
  for (int out = 0; out < 2; ++out) {
    terminations[out] = first.instrumentation->ports[indices[out]].termination;
    for (int in = 0; in < 2; ++in) {
      outgoing[out][in] = outgoing_wave(runs[indices[in]].recording, indices[out]);
      length = std::max(length, outgoing[out][in].size());
    }
  }
  // Each wave ends when it has decayed, so the shorter ones go on as zero.
  for (auto& row : outgoing) {
    for (Vector& wave : row) wave.conservativeResizeLike(Vector::Zero(length));
  }
  const TimeAxis times = first.probe_times(Field::e);
  Vector incident(length);
  for (Eigen::Index n = 0; n < length; ++n) incident[n] = first.excitation->pulse(times.at(n));
  const Vector impedance = differential_tdr_impedance(incident, outgoing, terminations);
  Signal profile = ports[pair.positive].tdr;  // It has the same name, unit and times.
  profile.values.assign(impedance.begin(), impedance.end());
  return profile;
}

std::vector<std::string> notes_on_unequal_references(const Results& results) {
  const std::vector<PortResult> shared = ports_with_pair_references(results);
  std::vector<std::string> notes;
  for (const PairResult& pair : results.pairs) {
    const double positive = results.ports[pair.positive].reference;
    const double negative = results.ports[pair.negative].reference;
    if (std::abs(positive / negative - 1) <= least_noted_pair_imbalance) continue;
    notes.push_back(fmt::format(
        "The ports of the pair '{}' have different reference impedances, {:.7g} and {:.7g} ohm. For the "
        "mixed-mode S-parameters, both are renormalised to their mean, {:.7g} ohm. To choose that value, "
        "give "
        "both ports the same reference.",
        pair.name, positive, negative, shared[pair.positive].reference));
  }
  return notes;
}

}  // namespace

std::vector<std::string> finish_pairs(const std::vector<PortPair>& pairs,
                                      const std::vector<ExcitationRun>& runs, Results& results) {
  for (const PortPair& settings : pairs) {
    const int positive = index_of_port(settings.ports[0], results.ports);
    const int negative = index_of_port(settings.ports[1], results.ports);
    PairResult pair = pair_of_ports(settings.name, positive, negative, results.ports);
    pair.tdr = differential_tdr(pair, runs, results.ports);
    results.pairs.push_back(std::move(pair));
  }
  results.mixed_mode_s = to_mixed_mode(results);
  return notes_on_unequal_references(results);
}

}  // namespace barywave
