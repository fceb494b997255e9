#include "solver/results/port_references.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "analysis/network.hpp"
#include "physics/ports/port_kinds.hpp"

namespace barywave {
namespace {

/// The largest ratio of two impedances that share a reference. It changes S by at most 0.005.
constexpr double largest_shared_ratio = 1.01;

/// A smaller relative change of a reference is round-off, and is not worth a note.
constexpr double smallest_noted_change = 1e-6;

/// The reference impedance that a port would have by itself.
double own_reference(const Port& port, const PortResult& result) {
  return port.reference.value_or(port.impedance.value_or(result.z0));
}

/// A value that the user chose outranks one that comes from the mesh.
int precedence(const Port& port) {
  if (port.reference) return 2;
  if (port.impedance || !port_kind(port.type).has_cross_section) return 1;
  return 0;
}

}  // namespace

PortGroups nearly_equal_ports(const std::vector<Port>& settings, const std::vector<PortResult>& ports) {
  const auto reference = [&](int i) { return own_reference(settings[i], ports[i]); };
  std::vector<int> order(ports.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](int i) { return std::pair(ports[i].follows_mode, reference(i)); });
  PortGroups groups;
  for (const int i : order) {
    const bool joins = !groups.empty() && ports[groups.back()[0]].follows_mode == ports[i].follows_mode &&
                       reference(i) <= largest_shared_ratio * reference(groups.back()[0]);
    if (!joins) groups.emplace_back();
    groups.back().push_back(i);
  }
  return groups;
}

std::vector<PortResult> with_shared_references(const std::vector<Port>& settings,
                                               std::vector<PortResult> ports, const PortGroups& groups) {
  for (const std::vector<int>& group : groups) {
    int highest = 0;
    for (const int i : group) highest = std::max(highest, precedence(settings[i]));
    std::vector<double> candidates;
    for (const int i : group) {
      if (precedence(settings[i]) == highest) candidates.push_back(own_reference(settings[i], ports[i]));
    }
    // The midpoint does not depend on the order of the ports, and is exact where they are equal.
    const double shared = std::midpoint(std::ranges::min(candidates), std::ranges::max(candidates));
    for (const int i : group) ports[i].reference = settings[i].reference.value_or(shared);
  }
  return ports;
}

std::vector<std::string> share_references(const std::vector<Port>& settings, Results& results) {
  std::vector<PortResult> shared =
      with_shared_references(settings, results.ports, nearly_equal_ports(settings, results.ports));
  std::vector<std::string> changes;
  for (std::size_t i = 0; i < shared.size(); ++i) {
    const PortResult& own = results.ports[i];
    if (!own.follows_mode && std::abs(shared[i].reference / own.reference - 1) > smallest_noted_change)
      changes.push_back(
          fmt::format("'{}' from {:.7g} to {:.7g} ohm", own.name, own.reference, shared[i].reference));
  }
  renormalise(results, std::move(shared));
  if (changes.empty()) return {};
  return {fmt::format("Ports within 1 % of each other share one reference, so S is renormalised: {}.",
                      fmt::join(changes, ", "))};
}

}  // namespace barywave
