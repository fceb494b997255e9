// Turns the triangles of an STL file into solids, on analytic surfaces where the vertices lie on such.
#pragma once

#include "cad/cad_file.hpp"

namespace barywave {

CadFile read_stl(const std::filesystem::path& path, const CadSettings& settings);

}  // namespace barywave
