#pragma once

#include "barywave/model/case.hpp"
#include "mesh/elements.hpp"

namespace barywave {

struct Geometry {
  Elements elements;
  std::vector<std::string> notes;  ///< what was decided for the user
};

/// Meshes or reads the case's geometry, and refines it.
Geometry load_geometry(const Case& description);

}  // namespace barywave
