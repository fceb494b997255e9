#pragma once

#include <memory>

#include "barywave/model/case.hpp"
#include "engine/engine.hpp"
#include "grid/grid.hpp"

namespace barywave {

/// How the kernel walks the grid. The fields do not depend on it, to the last bit. What is absent is chosen
/// for speed.
struct YeeTuning {
  std::optional<int> row_axis;
  std::optional<int> depth;  ///< steps in one pass over memory; 1 is the plain sweep
  std::optional<int> width;  ///< of a tile, in rows
};

/// Yee's update, with as many threads as OpenMP now offers. It keeps no reference to its arguments.
/// `bytes`, where given, receives what its fields and coefficients take.
std::unique_ptr<Engine> make_yee_engine(const Grid& grid, double time_step, const EngineCoupling& wiring,
                                        Precision precision, const YeeTuning& tuning = {},
                                        std::size_t* bytes = nullptr);

}  // namespace barywave
