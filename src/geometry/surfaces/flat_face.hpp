// Finds the whole flat face through a point, for `[[surfaces]] at`.
#pragma once

#include "mesh/visible_faces.hpp"

namespace barywave {

/// Returns the facets of the face at a point, in metres. A face is a connected set of facets in one plane
/// that are all on the outside of the model or all inside it. The point may also lie in a hole of the face,
/// as the axis of a coax does. If there is no single such face, the message of the InputError starts with
/// `where`.
std::vector<int> flat_face_at(const Elements& elements, const VisibleFaces& visible, const Vec3& point,
                              const std::string& where);

}  // namespace barywave
