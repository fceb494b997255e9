// Writes S-parameters as Touchstone files, of version 1 or 2.
#include <fmt/format.h>

#include <algorithm>

#include "analysis/network.hpp"
#include "core/ids.hpp"
#include "io/formats.hpp"

namespace barywave {
namespace {

/// Reference impedances within this relative difference are written as one.
constexpr double equal_reference_tolerance = 1e-6;

/// The most complex entries on one line of a Touchstone file.
constexpr int touchstone_entries_per_line = 4;

/// Some readers take options from comments, so a name in a comment keeps only its letters, digits and
/// hyphens.
std::string name_for_comment(std::string name) {
  std::ranges::replace_if(
      name, [](unsigned char c) { return c > 127 || (std::isalnum(c) == 0 && c != '-'); }, '_');
  return name;
}

std::string touchstone_comments(const std::vector<PortResult>& ports) {
  std::string text = "! Barywave " BARYWAVE_VERSION ", power waves, exp(+jwt)\n";
  for (int i = 0; i < count_of(ports); ++i) {
    text += fmt::format("! Port[{}] = {}\n", i + 1, name_for_comment(ports[i].name));
    if (ports[i].follows_mode)
      text += fmt::format(
          "! S at {} is referred to its mode's own impedance at each frequency; the value below is that at "
          "the band's centre\n",
          i + 1);
  }
  return text;
}

/// The lines of the frequency with index `k`. A two-port is written by columns on one line (S11, S21, S12,
/// S22). A larger network is written by rows, each of which starts a new line.
std::string touchstone_data(const Results& results, std::size_t k) {
  const int port_count = count_of(results.ports);
  std::string text = fmt::format("{:.12g}", results.frequencies[k]);
  for (int i = 0; i < port_count; ++i) {
    for (int j = 0; j < port_count; ++j) {
      const std::complex<double> s = port_count == 2 ? results.s[j][i][k] : results.s[i][j][k];
      const bool is_first_entry = i == 0 && j == 0;
      if (port_count > 2 && j % touchstone_entries_per_line == 0 && !is_first_entry) text += "\n";
      text += fmt::format(" {: .9e} {: .9e}", s.real(), s.imag());
    }
  }
  return text + "\n";
}

}  // namespace

bool needs_touchstone_2(const Results& results) {
  return std::ranges::any_of(results.ports, [&](const PortResult& port) {
    return std::abs(port.reference / results.ports[0].reference - 1) > equal_reference_tolerance;
  });
}

bool needs_50_ohm_copy(const Results& results) {
  return needs_touchstone_2(results) || std::ranges::any_of(results.ports, &PortResult::follows_mode);
}

std::string name_of_50_ohm_copy(const std::string& stem, const Results& results) {
  return fmt::format("{}-50ohm.s{}p", stem, results.ports.size());
}

std::string touchstone_at_50_ohm(const Results& results) {
  Results network;
  network.frequencies = results.frequencies;
  network.ports = results.ports;
  network.s = results.s;
  std::vector<PortResult> ports = results.ports;
  for (PortResult& port : ports) {
    port.reference = 50;
    port.follows_mode = false;
  }
  renormalise(network, std::move(ports));
  return touchstone(network, false);
}

std::string touchstone(const Results& results, bool with_data_order) {
  const int port_count = count_of(results.ports);
  std::string text = touchstone_comments(results.ports);
  std::vector<std::string> references;
  references.reserve(results.ports.size());
  for (const PortResult& port : results.ports) references.push_back(fmt::format("{:.10g}", port.reference));
  const bool version_2 = needs_touchstone_2(results);
  if (version_2) text += "[Version] 2.0\n";
  text += fmt::format("# Hz S RI R {}\n", references[0]);
  if (version_2) {
    text += fmt::format("[Number of Ports] {}\n", port_count);
    if (port_count == 2 && with_data_order) text += "[Two-Port Data Order] 21_12\n";
    text += fmt::format("[Number of Frequencies] {}\n", results.frequencies.size());
    text += fmt::format("[Reference]\n{}\n[Network Data]\n", fmt::join(references, " "));
  }
  for (std::size_t k = 0; k < results.frequencies.size(); ++k) text += touchstone_data(results, k);
  return version_2 ? text + "[End]\n" : text;
}

}  // namespace barywave
