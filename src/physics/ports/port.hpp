// The discrete mode of a port: how its voltage is measured and its current impressed, with its impedance and
// propagation constant. All kinds of port have this one form, on every engine.
#pragma once

#include "physics/ports/mode_field.hpp"
#include "physics/space/space.hpp"

namespace barywave {

struct PortMode {
  /// The port's voltage is `stencil . e`. A current I into the structure is the source j = -stencil I.
  Stencil stencil;
  /// The characteristic impedance, in ohms. For a waveguide it is the wave impedance at the band's centre.
  double z0 = 0;
  double eps_eff = 1;                ///< the effective permittivity; for a waveguide, at the band's centre
  Vec3 signal_point = Vec3::Zero();  ///< of a TEM port: a point on the conductor that is at +1 V
  Vec3 inward = Vec3::Zero();        ///< of a wave port: the unit normal into the model

  // The mode of a wave port on the edges of its cross-section (`PortSection::outline`).
  Vector voltages{};          ///< the electric field at 1 V
  Vector weights{};           ///< those of `stencil`, which are the magnetic field at 1 A
  int signal_conductor = -1;  ///< of a TEM port, as `conductors_of` numbers them

  // These describe the mode of a waveguide port.
  double cutoff = 0;                ///< in hertz; zero for the other kinds of port
  bool transverse_electric = true;  ///< TE, or else TM
  double index = 1;                 ///< the refractive index of the guide's filling
  double medium_impedance = eta0;   ///< the intrinsic impedance of the filling, in ohms
  ModeField field{};
  bool is_hybrid =
      false;  ///< whether the guide has several materials, so that only `cutoff` and `field` hold

  std::vector<std::string> notes{};     ///< choices that were made for the user
  std::vector<std::string> warnings{};  ///< what may spoil the results

  // Of a uniformly filled guide without loss. Frequencies are in hertz, and must be above the cutoff.
  double impedance_at(double frequency) const;
  double eps_eff_at(double frequency) const;
};

/// The stencil with these weights on the edges of a cross-section.
Stencil stencil_on(const Submesh& outline, const Vector& weights);

/// The mode of a port of any kind, as if it were alone on its surface. `where` locates the port for error
/// messages.
PortMode port_mode(const Space& space, const Port& port, const Band& band, const std::string& where);

}  // namespace barywave
