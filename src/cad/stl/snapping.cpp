#include "cad/stl/snapping.hpp"

#include <algorithm>
#include <functional>

namespace barywave {
namespace {

/// Exporters that move a part in single precision round it more than once.
constexpr double snap_roundings = 2.5;
/// A decimal's last place must be this many times the reach, or one in a few values would have one by chance.
constexpr double least_snap_step = 20;

/// `value` rounded to ever more places, as far as the rounding makes them meaningful.
std::vector<double> decimals_near(double value, double rounding) {
  std::vector<double> decimals = {0};
  const int first_place = static_cast<int>(std::floor(-std::log10(std::abs(value) + rounding)));
  for (int place = first_place; std::pow(10.0, -place) >= least_snap_step * rounding; ++place) {
    const double scale = std::pow(10.0, std::abs(place));
    const double decimal = place >= 0 ? std::round(value * scale) / scale : std::round(value / scale) * scale;
    if (decimal != decimals.back()) decimals.push_back(decimal);
  }
  return decimals;
}

/// Fixes a surface's parameters one by one, and fits the others again each time.
class SurfaceSnapper {
 public:
  SurfaceSnapper(AnalyticSurface& surface, std::vector<Vec3> points, double rounding)
      : surface_(surface),
        points_(std::move(points)),
        rounding_(rounding),
        free_(parameters_of(surface.kind)) {
    // A plane then passes exactly through corners that are round numbers.
    if (surface.kind == SurfaceKind::plane) {
      for (Vec3& point : points_) point = snapped_point(point, rounding);
    }
    surface_ = fitted_surface(surface_, points_, free_);
    allowance_ = std::max(snap_roundings * rounding, 1.2 * surface_.largest_distance(points_));
  }

  /// Returns whether the axis has taken one of the directions.
  bool snap_direction(const std::vector<Vec3>& directions) {
    for (const Vec3& direction : directions) {
      if (direction.cross(surface_.axis).norm() > largest_tilt) continue;
      const Vec3 axis = direction.dot(surface_.axis) > 0 ? direction : Vec3(-direction);
      if (fix({fit_parameter::tilt_x, fit_parameter::tilt_y}, [&](AnalyticSurface& s) { s.axis = axis; }))
        return true;
    }
    // The side of an upright prism is parallel to one coordinate axis only.
    for (int k = 0; k < 3; ++k) {
      if (std::abs(surface_.axis[k]) > largest_tilt) continue;
      const auto make_upright = [&](AnalyticSurface& s) {
        s.axis[k] = 0;
        s.axis.normalize();
      };
      if (fix({fit_parameter::tilt_x, fit_parameter::tilt_y}, make_upright)) break;
    }
    return false;
  }

  void share_axis(const std::vector<AnalyticSurface>& earlier) {
    for (const AnalyticSurface& other : earlier) {
      if (surface_.kind != SurfaceKind::sphere && other.axis.cross(surface_.axis).norm() > 1e-12) continue;
      const Vec3 offset = other.radial(surface_.origin);
      if (offset.norm() > largest_shift * rounding_) continue;
      const auto move_onto_axis = [&](AnalyticSurface& s) {
        s.origin = other.origin + other.height(s.origin) * other.axis;
        if (s.kind == SurfaceKind::sphere) s.axis = other.axis;
      };
      if (fix({fit_parameter::shift_x, fit_parameter::shift_y}, move_onto_axis)) return;
    }
  }

  void snap_sizes() {
    const Mat3 frame = surface_.frame();
    if (surface_.kind == SurfaceKind::torus)
      snap(fit_parameter::profile, [](AnalyticSurface& s) -> double& { return s.tube_radius; });
    for (int column = 0; column < 3; ++column) {
      int k = 0;
      if (frame.col(column).cwiseAbs().maxCoeff(&k) == 1)
        snap(fit_parameter::shift_x + column, [k](AnalyticSurface& s) -> double& { return s.origin[k]; });
    }
    if (surface_.kind == SurfaceKind::cone) {
      snap_cone();
    } else {
      snap(fit_parameter::radius, [](AnalyticSurface& s) -> double& { return s.radius; });
    }
  }

 private:
  /// These only save trials that would fail: an angle in radians, and a distance in roundings.
  static constexpr double largest_tilt = 1e-2;
  static constexpr double largest_shift = 1e3;

  bool fix(std::initializer_list<int> parameters, const std::function<void(AnalyticSurface&)>& change) {
    FitParameters free = free_;
    for (const int parameter : parameters) free.reset(parameter);
    AnalyticSurface trial = surface_;
    change(trial);
    trial = fitted_surface(trial, points_, free);
    if (trial.largest_distance(points_) > allowance_) return false;
    surface_ = trial;
    free_ = free;
    return true;
  }

  void snap(int parameter, const std::function<double&(AnalyticSurface&)>& value) {
    if (!free_[parameter]) return;
    for (const double decimal : decimals_near(value(surface_), rounding_)) {
      if (std::abs(decimal - value(surface_)) > largest_shift * rounding_) continue;
      if (fix({parameter}, [&](AnalyticSurface& s) { value(s) = decimal; })) return;
    }
  }

  /// A cone is drawn by the circles at its ends.
  void snap_cone() {
    const auto height_of = [&](const Vec3& point) { return surface_.axis.dot(point); };
    const auto [lowest, highest] = std::ranges::minmax(points_, {}, height_of);
    const double low = snapped_value(height_of(lowest), rounding_);
    const double high = snapped_value(height_of(highest), rounding_);
    const double low_radius = snapped_value(surface_.radial(lowest).norm(), rounding_);
    const double high_radius = snapped_value(surface_.radial(highest).norm(), rounding_);
    fix({fit_parameter::radius, fit_parameter::profile}, [&](AnalyticSurface& s) {
      s.origin += ((low + high) / 2 - height_of(s.origin)) * s.axis;
      s.radius = (low_radius + high_radius) / 2;
      s.half_angle = std::atan2(high_radius - low_radius, high - low);
    });
  }

  AnalyticSurface& surface_;
  std::vector<Vec3> points_;
  double rounding_;
  FitParameters free_;
  double allowance_ = 0;
};

}  // namespace

double snapped_value(double value, double rounding) {
  for (const double decimal : decimals_near(value, rounding)) {
    if (std::abs(decimal - value) <= snap_roundings * rounding) return decimal;
  }
  return value;
}

Vec3 snapped_point(const Vec3& point, double rounding) {
  return point.unaryExpr([&](double x) { return snapped_value(x, rounding); });
}

void snap_surfaces(const Shell& shell, double rounding, std::vector<Patch>& patches) {
  // Large patches are the most exact, so the others follow them.
  std::vector<std::pair<double, std::size_t>> order;
  order.reserve(patches.size());
  for (std::size_t k = 0; k < patches.size(); ++k) order.emplace_back(-patch_area(shell, patches[k]), k);
  std::ranges::sort(order);
  std::vector<Vec3> directions = {Vec3::UnitX(), Vec3::UnitY(), Vec3::UnitZ()};
  std::vector<AnalyticSurface> with_axes;
  for (const auto& [area, k] : order) {
    AnalyticSurface& surface = patches[k].surface;
    SurfaceSnapper snapper(surface, corner_points(shell, patches[k].triangles), rounding);
    if (surface.kind != SurfaceKind::sphere && !snapper.snap_direction(directions))
      directions.push_back(surface.axis);
    if (surface.kind != SurfaceKind::plane) snapper.share_axis(with_axes);
    snapper.snap_sizes();
    if (surface.kind != SurfaceKind::plane) with_axes.push_back(surface);
  }
}

}  // namespace barywave
