#include "analysis/mixed_mode.hpp"

#include <algorithm>
#include <numbers>
#include <numeric>

#include "analysis/network.hpp"
#include "core/ids.hpp"

namespace barywave {
namespace {

/// An entry of the lines' characteristic impedance matrix. A port without a full row is not coupled.
double line_impedance_entry(const std::vector<PortResult>& ports, int row, int column) {
  const PortResult& port = ports[row];
  if (port.z0_row.size() == ports.size()) return port.z0_row[column];
  return row == column ? port.z0 : 0;
}

bool is_in_a_pair(int port, const std::vector<PairResult>& pairs) {
  return std::ranges::any_of(
      pairs, [&](const PairResult& pair) { return pair.positive == port || pair.negative == port; });
}

/// The share of one single-ended wave in a mixed-mode wave.
struct WaveShare {
  int port = 0;
  double weight = 0;
};

/// The non-zero entries in one row of the orthogonal matrix M that gives the mixed-mode waves.
std::vector<WaveShare> wave_shares(const MixedModePort& port) {
  constexpr double weight = 1 / std::numbers::sqrt2;
  if (port.mode == MixedModePort::Mode::single_ended) return {{port.positive, 1}};
  const double sign = port.mode == MixedModePort::Mode::differential ? -1 : 1;
  return {{port.positive, weight}, {port.negative, sign * weight}};
}

/// One entry of M S M^T.
Spectrum mixed_mode_entry(const Results& network, const MixedModePort& out, const MixedModePort& in) {
  Spectrum entry(network.frequencies.size());
  for (const WaveShare& row : wave_shares(out)) {
    for (const WaveShare& column : wave_shares(in)) {
      const Spectrum& s = network.s[row.port][column.port];
      for (std::size_t k = 0; k < entry.size(); ++k) entry[k] += row.weight * column.weight * s[k];
    }
  }
  return entry;
}

}  // namespace

std::string mode_name(MixedModePort::Mode mode) {
  if (mode == MixedModePort::Mode::single_ended) return "single-ended";
  return mode == MixedModePort::Mode::differential ? "differential" : "common";
}

PairResult pair_of_ports(const std::string& name, int positive, int negative,
                         const std::vector<PortResult>& ports) {
  const double z_pp = line_impedance_entry(ports, positive, positive);
  const double z_pn = line_impedance_entry(ports, positive, negative);
  const double z_np = line_impedance_entry(ports, negative, positive);
  const double z_nn = line_impedance_entry(ports, negative, negative);
  const double z_differential = z_pp + z_nn - z_pn - z_np;
  const double z_common = (z_pp * z_nn - z_pn * z_np) / z_differential;
  return {name, positive, negative, z_differential, z_common};
}

std::vector<PortResult> ports_with_pair_references(const Results& results) {
  std::vector<PortResult> ports = results.ports;
  for (const PairResult& pair : results.pairs) {
    const double shared = std::midpoint(ports[pair.positive].reference, ports[pair.negative].reference);
    for (const int i : {pair.positive, pair.negative}) {
      ports[i].reference = shared;
      ports[i].follows_mode = false;
    }
  }
  return ports;
}

std::vector<MixedModePort> mixed_mode_ports(const Results& results) {
  using enum MixedModePort::Mode;
  if (results.pairs.empty()) return {};
  const std::vector<PortResult> ports = ports_with_pair_references(results);
  std::vector<MixedModePort> mixed;
  for (const auto& [mode, factor] : {std::pair(differential, 2.0), std::pair(common, 0.5)}) {
    for (int i = 0; i < count_of(results.pairs); ++i) {
      const PairResult& pair = results.pairs[i];
      const double reference = factor * ports[pair.positive].reference;
      mixed.push_back({mode, pair.name, i + 1, pair.positive, pair.negative, reference});
    }
  }
  int number = count_of(results.pairs);
  for (int i = 0; i < count_of(ports); ++i) {
    if (is_in_a_pair(i, results.pairs)) continue;
    ++number;
    mixed.push_back({single_ended, ports[i].name, number, i, i, ports[i].reference});
  }
  return mixed;
}

std::vector<std::vector<Spectrum>> to_mixed_mode(const Results& results) {
  if (results.pairs.empty()) return {};
  Results network;
  network.frequencies = results.frequencies;
  network.ports = results.ports;
  network.s = results.s;
  renormalise(network, ports_with_pair_references(results));
  const std::vector<MixedModePort> ports = mixed_mode_ports(results);
  std::vector<std::vector<Spectrum>> mixed(ports.size());
  for (std::size_t i = 0; i < ports.size(); ++i) {
    for (const MixedModePort& in : ports) mixed[i].push_back(mixed_mode_entry(network, ports[i], in));
  }
  return mixed;
}

}  // namespace barywave
