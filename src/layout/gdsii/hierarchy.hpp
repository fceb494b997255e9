// Flattens the hierarchy of cells in a GDSII file.
#pragma once

#include <functional>

#include "layout/gdsii/library.hpp"

namespace barywave::gdsii {

struct FlatCell {
  std::map<LayerKey, Polygons> layers;  ///< The polygons may overlap.
  int figures_without_area = 0;         ///< Each is counted once, however often its cell is placed.
};

/// All shapes on the wanted layers of the cell `top`, which must exist, and of the cells placed in it. Their
/// number is checked first. Throws an InputError for a cycle, a missing cell, or a hierarchy beyond the
/// limits.
FlatCell flatten(const Library& library, const std::string& top,
                 const std::function<bool(const LayerKey&)>& is_wanted, const std::string& origin);

}  // namespace barywave::gdsii
