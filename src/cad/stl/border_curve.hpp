// Finds the curve along which two analytic surfaces meet, from a row of points on it.
#pragma once

#include <Geom_Curve.hxx>

#include "cad/stl/analytic_surface.hpp"

namespace barywave {

/// A line, circle or ellipse if one lies on both surfaces to within `tolerance`, and otherwise a spline. Its
/// parameter rises along the points. A closed row repeats its first point at the end.
Handle(Geom_Curve) border_curve(const std::vector<Vec3>& points, const AnalyticSurface& left,
                                const AnalyticSurface& right, double tolerance);

}  // namespace barywave
