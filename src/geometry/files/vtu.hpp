#pragma once

#include <filesystem>

#include "mesh/elements.hpp"

namespace barywave {

/// A VTK unstructured grid. Its solid cells are the cells, and its flat ones the facets. An array of whole
/// numbers on the cells gives their groups.
Elements read_vtu(const std::filesystem::path& file, const LengthUnit& unit);

}  // namespace barywave
