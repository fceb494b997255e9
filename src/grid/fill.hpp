#pragma once

#include "barywave/model/case.hpp"
#include "grid/sheet_rims.hpp"

namespace barywave {

struct FilledGrid {
  Grid grid;
  std::vector<std::string> warnings;
  SheetRims rims{};
};

/// Lays a grid over a tagged mesh. Throws an InputError where the grid would lose metal, or join two
/// conductors.
FilledGrid make_grid(const Case& description, const Domain& domain, GridLines lines);

GridMedium diagonal_of(const Medium& medium);

}  // namespace barywave
