// Maps a model onto a Cartesian grid: its media, its walls and sheets, and the conformal cells at curved
// metal.
#pragma once

#include "barywave/model/case.hpp"
#include "grid/sheet_rims.hpp"

namespace barywave {

struct FilledGrid {
  Grid grid;
  std::vector<std::string> warnings;  ///< of features that the grid only approximates
  SheetRims rims{};                   ///< kept for the correction of their singular fields
};

/// Builds the grid with these lines for a domain. `treatment` says how curved metal is represented, and
/// `precision` is that of the engine, for the estimate of memory. Throws an InputError that starts with
/// `where` if the grid would not fit in memory, would lose metal, or would join or break conductors.
FilledGrid make_grid(const Domain& domain, GridLines lines, Conformal treatment, Precision precision,
                     const std::string& where);

/// The medium with only the diagonals of its tensors, which are all that the Yee scheme can represent.
GridMedium diagonal_of(const Medium& medium);

}  // namespace barywave
