// Finds the whole flat face through a point, for `[[surfaces]] at`.
#pragma once

#include "mesh/visible_faces.hpp"

namespace barywave {

/// The facets that are connected, in one plane, and all on the outside or all inside. The point may also lie
/// in a hole of the face, as the axis of a coax does. `where` starts the message of an InputError.
std::vector<int> flat_face_at(const Elements& elements, const VisibleFaces& outline, const Vec3& point,
                              const std::string& where);

}  // namespace barywave
