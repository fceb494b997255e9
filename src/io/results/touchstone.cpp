// Writes S-parameters as Touchstone files, of version 1 or 2.
#include <fmt/format.h>

#include <algorithm>

#include "analysis/mixed_mode.hpp"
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

/// The option line, which both versions have.
std::string touchstone_options(const Results& results) {
  return fmt::format("# Hz S RI R {:.10g}\n", results.ports[0].reference);
}

/// The lines of a version 2 file from [Version] to [Reference].
std::string touchstone_2_header(const Results& results, bool with_data_order) {
  std::string text = "[Version] 2.0\n" + touchstone_options(results);
  text += fmt::format("[Number of Ports] {}\n", results.ports.size());
  if (results.ports.size() == 2 && with_data_order) text += "[Two-Port Data Order] 21_12\n";
  text += fmt::format("[Number of Frequencies] {}\n", results.frequencies.size());
  std::vector<double> references;
  references.reserve(results.ports.size());
  for (const PortResult& port : results.ports) references.push_back(port.reference);
  return text + fmt::format("[Reference]\n{:.10g}\n", fmt::join(references, " "));
}

std::string touchstone_network_data(const Results& results) {
  std::string text;
  for (std::size_t k = 0; k < results.frequencies.size(); ++k) text += touchstone_data(results, k);
  return text;
}

/// An entry of [Mixed-Mode Order], such as "D1,2", "C1,2" or "S3". The positive port comes first.
std::string mixed_mode_descriptor(const MixedModePort& port) {
  if (port.mode == MixedModePort::Mode::single_ended) return fmt::format("S{}", port.positive + 1);
  const char letter = port.mode == MixedModePort::Mode::differential ? 'D' : 'C';
  return fmt::format("{}{},{}", letter, port.positive + 1, port.negative + 1);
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
  const std::string comments = touchstone_comments(results.ports);
  const std::string data = touchstone_network_data(results);
  if (!needs_touchstone_2(results)) return comments + touchstone_options(results) + data;
  return comments + touchstone_2_header(results, with_data_order) + "[Network Data]\n" + data + "[End]\n";
}

// [Reference] lists the impedances of the single-ended ports, which must be equal within a pair. A reader
// derives those of the two modes from them.
std::string mixed_mode_touchstone(const Results& results) {
  Results network;
  network.frequencies = results.frequencies;
  network.ports = ports_with_pair_references(results);
  network.s = results.mixed_mode_s;
  std::string text = touchstone_comments(network.ports) + touchstone_2_header(network, true);
  text += "[Mixed-Mode Order]";
  for (const MixedModePort& port : mixed_mode_ports(results)) text += " " + mixed_mode_descriptor(port);
  return text + "\n[Network Data]\n" + touchstone_network_data(network) + "[End]\n";
}

}  // namespace barywave
