#pragma once

#include <memory>

#include "barywave/model/case.hpp"
#include "engine/dsi/time_step.hpp"
#include "engine/engine.hpp"

namespace barywave {

/// The symmetric scheme on its fast path, with as many threads as OpenMP now offers. It keeps no reference to
/// its arguments. `streamed_bytes`, where given, receives what one step must read and write.
///
/// A probe reads zero from an edge or a face beyond the mesh's, such as the second side of a conducting
/// sheet.
std::unique_ptr<Engine> make_dsi_engine(const DsiLayout& layout, const SymmetricOperators& operators,
                                        double time_step, const EngineCoupling& wiring, Precision precision,
                                        const FineNodes& fine = {}, std::size_t* streamed_bytes = nullptr);

}  // namespace barywave
