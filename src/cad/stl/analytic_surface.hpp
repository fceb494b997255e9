// Planes, cylinders, cones, spheres and tori, and fitting them to points by least squares.
#pragma once

#include <bitset>
#include <optional>
#include <vector>

#include "core/vectors.hpp"

namespace barywave {

enum class SurfaceKind { plane, cylinder, cone, sphere, torus };

struct AnalyticSurface {
  SurfaceKind kind = SurfaceKind::plane;
  Vec3 origin = Vec3::Zero();  ///< on the plane or on the axis; the centre of a sphere or torus
  Vec3 axis = Vec3::UnitZ();   ///< a unit vector; a plane's normal
  double radius = 0;           ///< a cone's is that at `origin`, and a torus's is that of its centre line
  double half_angle = 0;       ///< a cone's; positive if it widens along the axis
  double tube_radius = 0;      ///< a torus's

  /// Positive on the side that `normal` points to.
  double distance(const Vec3& point) const;
  /// At the surface's nearest point. It points away from the axis, the centre or the centre line.
  Vec3 normal(const Vec3& point) const;

  double height(const Vec3& point) const { return axis.dot(point - origin); }
  /// The vector to a point from the nearest point of the axis.
  Vec3 radial(const Vec3& point) const { return point - origin - height(point) * axis; }
  /// Two unit vectors across the axis, and the axis, as columns. For a coordinate axis, they are the others.
  Mat3 frame() const;

  double largest_distance(const std::vector<Vec3>& points) const;
};

/// What a fit may change: the axis's tilt about the first two columns of the frame, the origin's position
/// along all three, the radius, and a cone's angle or a torus's tube radius.
namespace fit_parameter {
enum Index { tilt_x, tilt_y, shift_x, shift_y, shift_z, radius, profile, count };
}
using FitParameters = std::bitset<fit_parameter::count>;

/// Those that change a surface of this kind.
FitParameters parameters_of(SurfaceKind kind);

/// Improves a surface by the Levenberg-Marquardt method.
AnalyticSurface fitted_surface(AnalyticSurface surface, const std::vector<Vec3>& points, FitParameters free);

/// A point near a surface, with a rough normal.
struct SurfaceSample {
  Vec3 point;
  Vec3 normal;
};

/// A curved surface from which a fit can start. Unless its axis's direction is given, the normals give it.
std::optional<AnalyticSurface> estimated_surface(SurfaceKind kind, const std::vector<Vec3>& points,
                                                 const std::vector<SurfaceSample>& samples,
                                                 const std::optional<Vec3>& axis = std::nullopt);

Vec3 mean_point(const std::vector<Vec3>& points);

/// The plane that fits points best. Its normal may point either way.
AnalyticSurface plane_through(const std::vector<Vec3>& points);

/// The centre and the radius of the circle that fits points, as seen along the unit vector `axis`.
std::pair<Vec3, double> circle_through(const std::vector<Vec3>& points, const Vec3& axis);

/// The nearest point that lies on all the surfaces. Where they are tangent, it moves only along their normal.
Vec3 point_on_surfaces(Vec3 point, const std::vector<const AnalyticSurface*>& surfaces);

}  // namespace barywave
