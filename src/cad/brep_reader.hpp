// Reads the solids of a file in OpenCASCADE's own text format, BREP, which has neither names nor a unit.
#pragma once

#include "cad/cad_file.hpp"

namespace barywave {

CadFile read_brep(const std::filesystem::path& path, const LengthUnit& unit);

}  // namespace barywave
