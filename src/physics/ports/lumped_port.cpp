#include "physics/ports/lumped_port.hpp"

#include "physics/ports/lumped_gap.hpp"

namespace barywave {

PortMode lumped_port_mode(const Space& space, const Port& port, const Band& /*band*/,
                          const std::string& where) {
  constexpr double default_impedance = 50;
  return {.stencil = lumped_gap(space, port.surface, port.direction.value_or(Triple()), where).voltage,
          .z0 = port.impedance.value_or(default_impedance)};
}

std::string describe_lumped_mode(const PortMode& /*mode*/, const LengthUnit& /*unit*/) { return ""; }

}  // namespace barywave
