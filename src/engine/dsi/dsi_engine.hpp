// The engine for the symmetric DSI (discrete surface integral) scheme on unstructured meshes.
//
// Its set-up passes through these files, in order:
//   layers, layout             number the edges, and partition the mesh among ranks and threads
//   time_step                  finds the stable time step, and the nodes that need local time stepping
//   half_edges, face_holders   find the edges and faces that only one node or cell needs to update
//   scheme                     turns the material operators into small matrices for each cell and node
//   lane_assignment, packing   interleave those matrices for SIMD
//   stage, prefetch            lay them out in memory
//   part_coupling              connects the sources, loads and probes
// A time step then runs in fields (halo exchange), local_steps and kernel. Read kernel.hpp first: it defines
// the data layout and its terms.
#pragma once

#include <memory>

#include "barywave/model/case.hpp"
#include "engine/dsi/time_step.hpp"
#include "engine/engine.hpp"

namespace barywave {

/// Builds the engine, with at most as many threads as OpenMP offers at the time of the call. It keeps no
/// reference to its arguments. If `streamed_bytes` is given, it receives the memory traffic of one time step.
///
/// A probe reads zero from an edge or face whose index lies beyond those of the mesh, such as the second side
/// of a conducting sheet.
std::unique_ptr<Engine> make_dsi_engine(const DsiLayout& layout, const SymmetricOperators& operators,
                                        double time_step, const EngineCoupling& coupling, Precision precision,
                                        const FineNodes& fine = {}, std::size_t* streamed_bytes = nullptr);

}  // namespace barywave
