#pragma once

#include "barywave/model/case.hpp"
#include "mesh/elements.hpp"

namespace barywave {

/// Whether the facets stand for curved surfaces, and whether refining can follow those.
enum class Curves { none, known, unknown };

struct Geometry {
  Elements elements;
  Curves curves = Curves::none;
  std::vector<std::string> notes;  ///< what was decided for the user
};

/// Meshes or reads the case's geometry, and refines it.
Geometry load_geometry(const Case& description);

}  // namespace barywave
