// The circuit that the planar engine steps in time: a 2-D network of inductors and capacitors on the surface
// of the signal conductor. Its values come from static 3-D field solutions, and so include the fringing
// fields.
#pragma once

#include "hodge/blocks.hpp"
#include "physics/planar/signal_surface.hpp"

namespace barywave {

/// A capacitor from each point of the signal conductor to ground, and inductors between the points. With V
/// the points' voltages, F the integrals of those over time, and j the currents drawn from the points,
///
///     C dV/dt = -K F - j.
///
/// The fields in space follow from V and F. With psi the static potential for one volt on the conductor,
/// E = -V grad psi and A = -psi grad F, where V and F are taken at the nearest position on the conductor.
/// That is exact on a uniform TEM line, and lets the planar engine use the same ports and probes as the 3-D
/// engines.
struct PlanarNetwork {
  Vector capacitance;  ///< C of each point, in farads
  /// (points x points) K, the inverse inductances in 1/H. It is positive semidefinite, so the network is
  /// passive.
  Sparse stiffness;
  /// ((edges + points) x points) From V to the voltages e of the mesh's edges, followed by V itself.
  Sparse electric;
  Sparse flux;        ///< (faces x points) from F to the magnetic fluxes b of the mesh's faces
  Sparse reluctance;  ///< (faces x faces) from b to the magnetic voltages h
};

/// `ports` are the weighted edges of the ports between which DC can flow. They serve to calibrate the
/// inductances.
PlanarNetwork planar_network(const Domain& domain, const SignalSurface& surface,
                             const std::vector<Stencil>& ports, PlanarValues values);

}  // namespace barywave
