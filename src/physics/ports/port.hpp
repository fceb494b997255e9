#pragma once

#include "physics/ports/mode_field.hpp"
#include "physics/space/space.hpp"

namespace barywave {

/// A port of any kind, for any engine: its voltage is `stencil . e`, and a current I into the structure is j
/// = -stencil I.
struct PortMode {
  Stencil stencil;
  double z0 = 0;
  double eps_eff = 1;
  Vec3 signal_point = Vec3::Zero();  ///< on the conductor that is at +1 V
  Vec3 inward = Vec3::Zero();

  /// Of a waveguide's mode, whose `z0` and `eps_eff` are those at the band's centre.
  double cutoff = 0;
  bool transverse_electric = true;
  double index = 1;
  double medium_impedance = eta0;
  ModeField field{};

  /// What was chosen for the user, and what may spoil the results.
  std::vector<std::string> notes{};
  std::vector<std::string> warnings{};

  double impedance_at(double frequency) const;
  double eps_eff_at(double frequency) const {
    return cutoff == 0 ? eps_eff : square(wavenumber_at(frequency) * c0 / (2 * pi * frequency));
  }
  double wavenumber_at(double frequency) const;
};

/// Of a port of any type.
PortMode port_mode(const Space& space, const Port& port, const Band& band, const std::string& where);

/// The (quasi-)TEM mode of the port's faces. `where` names the port in messages.
PortMode tem_port(const Space& space, const Port& port, const std::string& where);

/// A TE or TM mode of the port's faces, by its place in the order of the cutoffs.
PortMode waveguide_port(const Space& space, const Port& port, const Band& band, const std::string& where);

/// A uniform current along a surface from one conductor to another, for a lumped port or part.
Stencil lumped_stencil(const Space& space, const GroupName& surface, const Triple& direction,
                       const std::string& where);

}  // namespace barywave
