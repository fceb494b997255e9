// Chooses the pads on which a starting case has its example ports.
#pragma once

#include "layout/layout.hpp"

namespace barywave {

/// A lumped port. Exactly one of the two names of its negative terminal is set.
struct ExamplePort {
  const Pad* pad = nullptr;
  std::string ground_layer{};  ///< the nearest layer with copper straight below or above the pad
  std::string to_pad{};        ///< the nearest pad of the same component that is on another net
};

/// Up to two ports on signal pads, by preference of connectors and on one net. They point into `layout`.
std::vector<ExamplePort> example_ports(const Layout& layout);

}  // namespace barywave
