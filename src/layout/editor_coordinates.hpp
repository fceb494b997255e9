// A case gives all coordinates as the layout's editor shows them. KiCad's y runs downwards, so its sign is
// changed for the model, which would otherwise be the board's mirror image.
#pragma once

#include "barywave/model/case.hpp"

namespace barywave {

/// Negates y in all points and directions in space, and exchanges the sides ymin and ymax. Angles keep their
/// sense as seen from above. The keys of the layout itself are left as they are.
Case with_y_negated(Case description);

}  // namespace barywave
