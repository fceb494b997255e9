// The leapfrog scheme written with Eigen's sparse matrices, in double precision. It is the engine of
// dsi-classic, and the reference implementation that the tests compare the tuned kernels with.
#pragma once

#include <memory>

#include "engine/engine.hpp"
#include "engine/stability_limit.hpp"
#include "hodge/assembled.hpp"

namespace barywave {

/// With a `damping` factor a, Faraday's law uses e(n) + a (e(n) - e(n-1)) in place of e(n), which makes a
/// mode of angular frequency w decay at the rate a w^2 dt / 2. `operators` must outlive the engine.
std::unique_ptr<Engine> make_sparse_engine(const AssembledOperators& operators, double time_step,
                                           const EngineCoupling& coupling, double damping = 0);

/// The operator from which the stability limit is found. It refers to `operators`.
WaveOperator wave_operator(const AssembledOperators& operators);

}  // namespace barywave
