#pragma once

#include "hodge/blocks.hpp"
#include "physics/planar/signal_surface.hpp"

namespace barywave {

/// A capacitor from each point of the signal conductor to ground, and inductors between them. With V the
/// points' voltages and F their integrals over time,   C dV/dt = -K F - j.
///
/// The fields in space follow from them: with psi the static potential, E = -V grad psi and A = -psi grad F,
/// each taken at the nearest place of the conductor. That is exact on a straight line, and lets every stencil
/// of the mesh serve here.
struct PlanarNetwork {
  Vector capacitance;
  Sparse stiffness;   ///< K: the inverse inductances. Positive semidefinite, so the network is passive.
  Sparse electric;    ///< from V to e; and then to V itself, as further edges
  Sparse flux;        ///< from F to b
  Sparse reluctance;  ///< from b to h
};

/// `ports` are the stencils between which direct currents can flow.
PlanarNetwork planar_network(const Domain& domain, const SignalSurface& surface,
                             const std::vector<Stencil>& ports, PlanarValues values);

}  // namespace barywave
