// The Yee engine: FDTD on a graded Cartesian grid (Yee 1966), with SIMD instructions, threads and MPI.
#pragma once

#include <memory>

#include "barywave/model/case.hpp"
#include "engine/engine.hpp"
#include "grid/grid.hpp"

namespace barywave {

/// Overrides how the engine traverses the grid, for tests and benchmarks. The fields do not depend on it, to
/// the last bit. The engine chooses the absent values for speed.
struct YeeTuning {
  std::optional<int> row_axis;  ///< the axis of the grid along which values are consecutive in memory
  std::optional<int> depth;     ///< the number of time steps in one pass over memory; 1 means no tiles
  std::optional<int> width;     ///< of a tile, in rows
};

/// Makes an engine that uses up to as many threads as OpenMP currently offers. It keeps no reference to its
/// arguments. `bytes`, if given, receives the memory that its fields and coefficients take.
std::unique_ptr<Engine> make_yee_engine(const Grid& grid, double time_step, const EngineCoupling& coupling,
                                        Precision precision, const YeeTuning& tuning = {},
                                        std::size_t* bytes = nullptr);

}  // namespace barywave
