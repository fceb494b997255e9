// Replaces a shell's triangles by well-shaped ones, whose size follows its curvature. The method is that of
// Botsch and Kobbelt, "A remeshing approach to multiresolution modeling" (2004).
#pragma once

#include <optional>

#include "cad/stl/shell.hpp"

namespace barywave {

/// Edges sharper than `sharp_angle` are kept. The new triangles turn by about `facet_angle`, or by more if
/// there would be far over `most_facets`. Angles are in radians. Gives nothing if the result is not closed.
std::optional<Shell> remeshed_shell(const Shell& shell, double sharp_angle, double facet_angle,
                                    int most_facets);

}  // namespace barywave
