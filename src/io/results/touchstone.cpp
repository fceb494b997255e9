#include <fmt/format.h>

#include <algorithm>

#include "analysis/network.hpp"
#include "core/ids.hpp"
#include "io/formats.hpp"

namespace barywave {
namespace {

/// Some readers take options from comments, so a name keeps only its letters and digits there.
std::string plain(std::string name) {
  std::ranges::replace_if(
      name, [](unsigned char c) { return c > 127 || (std::isalnum(c) == 0 && c != '-'); }, '_');
  return name;
}

}  // namespace

bool needs_touchstone_2(const Results& results) {
  return std::ranges::any_of(results.ports, [&](const PortResult& port) {
    return std::abs(port.reference / results.ports[0].reference - 1) > 1e-6;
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
  const int n = count_of(results.ports);
  std::string text = "! Barywave " BARYWAVE_VERSION ", power waves, exp(+jwt)\n";
  std::vector<std::string> references;
  for (int i = 0; i < n; ++i) {
    text += fmt::format("! Port[{}] = {}\n", i + 1, plain(results.ports[i].name));
    if (results.ports[i].follows_mode)
      text += fmt::format(
          "! S at {} is referred to its mode's own impedance at each frequency; the value below is that at "
          "the band's centre\n",
          i + 1);
    references.push_back(fmt::format("{:.10g}", results.ports[i].reference));
  }
  const bool version_2 = needs_touchstone_2(results);
  if (version_2) text += "[Version] 2.0\n";
  text += fmt::format("# Hz S RI R {}\n", references[0]);
  if (version_2) {
    text +=
        fmt::format("[Number of Ports] {}\n{}[Number of Frequencies] {}\n[Reference]\n{}\n[Network Data]\n",
                    n, n == 2 && with_data_order ? "[Two-Port Data Order] 21_12\n" : "",
                    results.frequencies.size(), fmt::join(references, " "));
  }
  for (std::size_t k = 0; k < results.frequencies.size(); ++k) {
    text += fmt::format("{:.12g}", results.frequencies[k]);
    for (int i = 0; i < n; ++i) {
      for (int j = 0; j < n; ++j) {
        // Two ports go by columns on one line; more go by rows, four entries to a line.
        const std::complex<double> s = n == 2 ? results.s[j][i][k] : results.s[i][j][k];
        if (n > 2 && j % 4 == 0 && i + j > 0) text += "\n";
        text += fmt::format(" {: .9e} {: .9e}", s.real(), s.imag());
      }
    }
    text += "\n";
  }
  return version_2 ? text + "[End]\n" : text;
}

}  // namespace barywave
