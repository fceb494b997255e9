#pragma once

#include <memory>

#include "barywave/model/case.hpp"
#include "engine/engine.hpp"
#include "engine/spectrum.hpp"
#include "hodge/symmetric.hpp"

namespace barywave {

/// A probe reads zero from an edge or a face beyond the mesh's, such as the second side of a conducting
/// sheet.
///
/// The symmetric scheme on its fast path, with as many threads as OpenMP now offers. It keeps no reference to
/// its arguments. `streamed_bytes`, where given, receives what one step must read and write.
std::unique_ptr<Engine> make_dsi_engine(const Mesh& mesh, const SymmetricOperators& operators,
                                        double time_step, const Wiring& wiring, Precision precision,
                                        std::size_t* streamed_bytes = nullptr);

StepLimit dsi_step_limit(const Mesh& mesh, const SymmetricOperators& operators, bool find_edge = false);

}  // namespace barywave
