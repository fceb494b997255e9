#include "physics/ports/port.hpp"

namespace barywave {

PortMode port_mode(const Space& space, const Port& port, const Band& band, const std::string& where) {
  if (port.type == PortType::tem) return tem_port(space, port, where);
  if (port.type == PortType::waveguide) return waveguide_port(space, port, band, where);
  return {lumped_stencil(space, port.surface, port.direction.value_or(Triple()), where),
          port.impedance.value_or(50)};
}

}  // namespace barywave
