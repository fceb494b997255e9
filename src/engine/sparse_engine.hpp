#pragma once

#include <memory>

#include "engine/engine.hpp"
#include "engine/stability_limit.hpp"
#include "hodge/assembled.hpp"

namespace barywave {

/// The leapfrog in a few lines of Eigen, in double precision: the engine of dsi-classic, and the plain twin
/// of the tuned kernels. `damping` a feeds Faraday's law with e(n) + a (e(n) - e(n-1)), which makes a mode of
/// frequency w decay at the rate a w^2 dt / 2. `operators` must outlive the engine.
std::unique_ptr<Engine> make_sparse_engine(const AssembledOperators& operators, double time_step,
                                           const EngineCoupling& wiring, double damping = 0);

WaveOperator wave_operator(const AssembledOperators& operators);

}  // namespace barywave
