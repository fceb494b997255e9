// Reads a mesh from a VTK unstructured grid file (.vtu).
#pragma once

#include <filesystem>

#include "mesh/elements.hpp"

namespace barywave {

/// The file's 3-D cells become the cells, and its 2-D cells the facets. An integer array of cell data gives
/// the number of each one's region or surface. `unit` is that of the file's coordinates.
Elements read_vtu(const std::filesystem::path& file, const LengthUnit& unit);

}  // namespace barywave
