// Undoes a file's rounding, by giving points and surfaces the simplest values that fit as well as their own.
#pragma once

#include "cad/stl/patches.hpp"

namespace barywave {

/// The shortest decimal within the rounding's reach of `value`, unless that is so long as to be an accident.
double snapped_value(double value, double rounding);
Vec3 snapped_point(const Vec3& point, double rounding);

/// Makes axes parallel to the coordinate axes or to each other, makes surfaces share their axes, and gives
/// positions and radii short decimals, wherever the patches' corners allow it.
void snap_surfaces(const Shell& shell, double rounding, std::vector<Patch>& patches);

}  // namespace barywave
