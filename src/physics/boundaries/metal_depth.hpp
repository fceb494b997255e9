// The depth of the metal behind each face of a lossy conductor's surface.
//
// A lossy solid is modelled by a surface impedance on all of its faces. At low frequencies the current fills
// the solid, and the faces must share its cross-section instead of each counting the whole thickness. Each
// face gets the metal that is nearer to it than to any other face, so the shares add up to the solid's volume
// and the DC resistance of a uniform conductor is right.
#pragma once

#include "hodge/domain.hpp"

namespace barywave {

/// For each of these boundary faces of the mesh, the mean depth in metres of the metal that belongs to it; at
/// most `thickness`.
std::vector<double> metal_depths(const Domain& domain, const std::vector<Face>& faces, double thickness);

}  // namespace barywave
