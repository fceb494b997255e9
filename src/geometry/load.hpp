#pragma once

#include <functional>
#include "barywave/model/case.hpp"
#include "geometry/gmsh/script.hpp"
#include "mesh/elements.hpp"

namespace barywave {

/// Whether the facets stand for curved surfaces, and whether refining can follow those.
enum class Curves { none, known, unknown };

struct Geometry {
  Elements elements;
  Curves curves = Curves::none;
  std::vector<std::string> notes;  ///< what was decided for the user
  std::string fingerprint{};
  std::vector<std::string> warnings{};
};

/// Meshes or reads the case's geometry, and refines it.
/// Gmsh and VTK run in a process of their own, since damaged files crash them. `while_waiting` may throw to
/// end it.
Geometry load_geometry(const Case& description, const ScriptPermissions& leave = {},
                       const std::function<void()>& while_waiting = {});

}  // namespace barywave
