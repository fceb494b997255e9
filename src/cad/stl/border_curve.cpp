#include "cad/stl/border_curve.hpp"

#include <ElCLib.hxx>
#include <GeomAPI_Interpolate.hxx>
#include <Geom_BSplineCurve.hxx>
#include <Geom_Circle.hxx>
#include <Geom_Ellipse.hxx>
#include <Geom_Line.hxx>
#include <TColgp_HArray1OfPnt.hxx>
#include <algorithm>

#include "cad/occt.hpp"
#include "core/distance.hpp"

namespace barywave {
namespace {

class BorderFitter {
 public:
  BorderFitter(const std::vector<Vec3>& points, const AnalyticSurface& left, const AnalyticSurface& right,
               double tolerance)
      : points_(points), surfaces_{&left, &right}, tolerance_(tolerance) {}

  Handle(Geom_Curve) fit() {
    if (is_straight())
      return new Geom_Line(to_point(points_.front()), to_direction(points_.back() - points_.front()));
    for (const AnalyticSurface* surface : surfaces_) {
      if (Handle(Geom_Curve) circle = circle_about_axis(*surface)) return circle;
    }
    if (points_.size() == 2) add_midpoints();
    if (Handle(Geom_Curve) circle = free_circle()) return circle;
    for (int k = 0; k < 2; ++k) {
      if (Handle(Geom_Curve) ellipse = slanted_section(*surfaces_[k], *surfaces_[1 - k])) return ellipse;
    }
    return spline();
  }

 private:
  bool is_closed() const { return points_.front() == points_.back(); }

  bool is_on_both(const Vec3& point) const {
    return std::ranges::all_of(surfaces_,
                               [&](const auto* s) { return std::abs(s->distance(point)) <= tolerance_; });
  }

  bool is_straight() const {
    if (is_closed()) return false;
    if (surfaces_[0]->kind == SurfaceKind::plane && surfaces_[1]->kind == SurfaceKind::plane) return true;
    const Vec3& start = points_.front();
    const Vec3& end = points_.back();
    return is_on_both((start + end) / 2) && std::ranges::all_of(points_, [&](const Vec3& p) {
             return distance_to_segment(p, start, end) <= tolerance_;
           });
  }

  /// The direction of `axis` about which the points run anticlockwise.
  gp_Dir turning_axis(const Vec3& centre, const Vec3& axis) const {
    return to_direction((points_[0] - centre).cross(points_[1] - centre).dot(axis) > 0 ? axis : Vec3(-axis));
  }

  /// Whether a circle or an ellipse passes through the points, and lies on both surfaces between them.
  template <class Conic>
  bool fits(const Conic& conic) const {
    const auto on_conic = [&](const Vec3& p) {
      return to_vec(ElCLib::Value(ElCLib::Parameter(conic, to_point(p)), conic));
    };
    for (std::size_t k = 0; k < points_.size(); ++k) {
      if (!((on_conic(points_[k]) - points_[k]).norm() <= 2 * tolerance_)) return false;
      if (k > 0 && !is_on_both(on_conic((points_[k - 1] + points_[k]) / 2))) return false;
    }
    return true;
  }

  Handle(Geom_Curve) circle_if_fitting(const Vec3& centre, const Vec3& axis, double radius) const {
    if (!(radius > tolerance_) || !std::isfinite(radius)) return {};
    const gp_Circ circle(gp_Ax2(to_point(centre), turning_axis(centre, axis)), radius);
    return fits(circle) ? new Geom_Circle(circle) : nullptr;
  }

  Handle(Geom_Curve) circle_about_axis(const AnalyticSurface& surface) const {
    if (surface.kind == SurfaceKind::plane) return {};
    double radius = 0;
    for (const Vec3& point : points_) radius += surface.radial(point).norm() / points_.size();
    return circle_if_fitting(surface.origin + surface.height(mean_point(points_)) * surface.axis,
                             surface.axis, radius);
  }

  Handle(Geom_Curve) free_circle() const {
    Vec3 axis = plane_through(points_).axis;
    for (const AnalyticSurface* surface : surfaces_) {
      if (surface->kind == SurfaceKind::plane) axis = surface->axis;
    }
    const auto [centre, radius] = circle_through(points_, axis);
    return circle_if_fitting(centre, axis, radius);
  }

  /// The ellipse in which a plane cuts a cylinder. Two equal cylinders that are mitred meet in one too.
  Handle(Geom_Curve) slanted_section(const AnalyticSurface& cylinder, const AnalyticSurface& other) const {
    constexpr double least_slope = 1e-2;
    if (cylinder.kind != SurfaceKind::cylinder) return {};
    const AnalyticSurface plane = other.kind == SurfaceKind::plane ? other : plane_through(points_);
    const double cosine = plane.axis.dot(cylinder.axis);
    const Vec3 long_axis = cylinder.axis - cosine * plane.axis;
    if (std::abs(cosine) < least_slope || long_axis.norm() < 1e-9) return {};
    const Vec3 centre = cylinder.origin - plane.distance(cylinder.origin) / cosine * cylinder.axis;
    const gp_Elips ellipse(
        gp_Ax2(to_point(centre), turning_axis(centre, plane.axis), to_direction(long_axis)),
        cylinder.radius / std::min(std::abs(cosine), 1.0), cylinder.radius);
    return fits(ellipse) ? new Geom_Ellipse(ellipse) : nullptr;
  }

  void add_midpoints() {
    std::vector<Vec3> finer = {points_.front()};
    for (std::size_t k = 1; k < points_.size(); ++k) {
      finer.push_back(point_on_surfaces((points_[k - 1] + points_[k]) / 2, surfaces_));
      finer.push_back(points_[k]);
    }
    points_ = finer;
  }

  /// Interpolates ever more points of the intersection, until the spline lies on both surfaces.
  Handle(Geom_Curve) spline() {
    constexpr std::size_t most_points = 300;
    constexpr int samples_per_point = 3;
    while (true) {
      add_midpoints();
      const int count = static_cast<int>(points_.size()) - (is_closed() ? 1 : 0);
      const Handle(TColgp_HArray1OfPnt) nodes = new TColgp_HArray1OfPnt(1, count);
      for (int k = 0; k < count; ++k) nodes->SetValue(k + 1, to_point(points_[k]));
      GeomAPI_Interpolate interpolation(nodes, is_closed(), tolerance_ / 1000);
      interpolation.Perform();
      Handle(Geom_Curve) curve = interpolation.Curve().get();
      bool is_exact = true;
      for (int k = 0; k < samples_per_point * count && is_exact; ++k) {
        const double fraction = (k + 0.5) / (samples_per_point * count);
        is_exact = is_on_both(
            to_vec(curve->Value(std::lerp(curve->FirstParameter(), curve->LastParameter(), fraction))));
      }
      if (is_exact || points_.size() > most_points) return curve;
    }
  }

  std::vector<Vec3> points_;
  std::vector<const AnalyticSurface*> surfaces_;
  double tolerance_;
};

}  // namespace

Handle(Geom_Curve) border_curve(const std::vector<Vec3>& points, const AnalyticSurface& left,
                                const AnalyticSurface& right, double tolerance) {
  return BorderFitter(points, left, right, tolerance).fit();
}

}  // namespace barywave
