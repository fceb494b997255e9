// The planar engine: time stepping of the two-dimensional LC network that represents a signal conductor over
// its ground (see physics/planar/planar_network.hpp).
#pragma once

#include <memory>

#include "engine/engine.hpp"
#include "engine/stability_limit.hpp"
#include "physics/planar/planar_network.hpp"

namespace barywave {

/// Makes an engine that runs on one thread, in double precision. The stencils of `coupling` refer to the mesh
/// around the conductor, and are mapped onto the network. The engine keeps no reference to its arguments.
std::unique_ptr<Engine> make_planar_engine(const PlanarNetwork& network, double time_step,
                                           const EngineCoupling& coupling);

/// The stable time step of the network. With `find_point`, the result's `edge` is the point of the network
/// where the fastest mode is strongest.
StepLimit planar_step_limit(const PlanarNetwork& network, bool find_point);

}  // namespace barywave
