#include "physics/ports/port_kinds.hpp"

#include "physics/ports/lumped_port.hpp"
#include "physics/ports/tem_port.hpp"
#include "physics/ports/waveguide_port.hpp"

namespace barywave {

const PortKind& port_kind(PortType type) {
  static const std::map<PortType, PortKind> kinds = {
      {PortType::tem,
       {.has_cross_section = true,
        .has_signal_conductor = true,
        .build_wave_mode = tem_port_mode,
        .solve_finely = solve_tem_mode_finely,
        .describe_mode = describe_tem_mode}},
      {PortType::lumped, {.build_mode = lumped_port_mode, .describe_mode = describe_lumped_mode}},
      {PortType::waveguide,
       {.has_cross_section = true,
        .has_cutoff = true,
        .build_wave_mode = waveguide_port_mode,
        .solve_finely = solve_waveguide_mode_finely,
        .describe_mode = describe_waveguide_mode}}};
  return kinds.at(type);
}

}  // namespace barywave
