#pragma once

#include <memory>

#include "engine/engine.hpp"
#include "engine/stability_limit.hpp"
#include "physics/planar/planar_network.hpp"

namespace barywave {

/// The network's leapfrog, on one thread and in double precision. The wiring is that of the mesh around the
/// conductor. It keeps no reference to its arguments.
std::unique_ptr<Engine> make_planar_engine(const PlanarNetwork& network, double time_step,
                                           const EngineCoupling& wiring);

/// Its `edge` is a point of the network.
StepLimit planar_step_limit(const PlanarNetwork& network, bool find_point);

}  // namespace barywave
