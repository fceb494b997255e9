// Divides the height of a layout's model into layers. Every layer repeats all the small cells of the plan
// view, so there are as few as the fields allow. Lengths are in the model's unit.
#pragma once

#include "geometry/shapes/plan_view.hpp"
#include "mesh/grading.hpp"

namespace barywave {

/// Like `graded_lines`, but the layers grow faster outside `near_metal`, where little energy lies.
std::vector<double> layout_heights(std::vector<GradedInterval> intervals, const HeightRange& near_metal);

}  // namespace barywave
