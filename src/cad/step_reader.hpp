// Reads the solids of a STEP part or assembly, with their names and their places in the assembly.
#pragma once

#include "cad/cad_file.hpp"

namespace barywave {

/// The file's own unit is converted to `unit`.
CadFile read_step(const std::filesystem::path& path, const LengthUnit& unit);

}  // namespace barywave
