#pragma once

#include "physics/space.hpp"

namespace barywave {

/// A port of any kind, for any engine: its voltage is `tap . e`, and a current I into the structure is j =
/// -tap I.
struct PortMode {
  Tap tap;
  double z0 = 0;
  double eps_eff = 1;
  Vec3 signal_point;  ///< on the conductor that is at +1 V
  Vec3 inward;
};

/// The (quasi-)TEM mode of the port's faces. `where` names the port in messages.
PortMode tem_port(const Space& space, const Port& port, const std::string& where);

}  // namespace barywave
