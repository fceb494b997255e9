// Sorts the triangles of an STL file into bodies, each of a closed outer shell and its cavities.
#pragma once

#include "cad/stl/shell.hpp"
#include "cad/stl/stl_file.hpp"
#include "core/units.hpp"

namespace barywave {

struct StlBody {
  std::string name;
  std::vector<Shell> shells;  ///< the outer one, and then its cavities, all facing outwards
  int lies_in = -1;  ///< the index of a body of the same name in whose material it lies wholly, if any
};

struct StlBodies {
  std::vector<StlBody> bodies;  ///< in the order of their first triangles
  int dropped = 0;              ///< the number of triangles that had no area, or were repeated
  int turned = 0;               ///< the number of triangles that faced the wrong way
};

/// Throws an InputError with the place where a surface is open or passes through itself.
StlBodies find_stl_bodies(const StlFile& file, const std::string& file_name, const LengthUnit& unit);

}  // namespace barywave
