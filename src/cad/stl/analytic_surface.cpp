#include "cad/stl/analytic_surface.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>

namespace barywave {
namespace {

using FitVector = Eigen::Matrix<double, fit_parameter::count, 1>;
using FitMatrix = Eigen::Matrix<double, fit_parameter::count, fit_parameter::count>;

/// A linear least-squares problem. Unknowns that the equations leave open come out small.
class LeastSquares {
 public:
  void add(const FitVector& row, double value) {
    matrix_.noalias() += row * row.transpose();
    right_ += value * row;
  }

  FitVector solve(double damping = 1e-14) const {
    FitMatrix damped = matrix_;
    damped.diagonal() *= 1 + damping;
    return damped.ldlt().solve(right_);
  }

 private:
  FitMatrix matrix_ = FitMatrix::Zero();
  FitVector right_ = FitVector::Zero();
};

FitVector fit_row(double a, double b, double c = 0, double d = 0, double e = 0) {
  FitVector row;
  row << a, b, c, d, e, 0, 0;
  return row;
}

Vec3 least_eigenvector(const Mat3& matrix) {
  return Eigen::SelfAdjointEigenSolver<Mat3>(matrix).eigenvectors().col(0);
}

/// The derivatives of a point's distance by the parameters.
FitVector distance_gradient(const AnalyticSurface& surface, const Mat3& frame, const Vec3& point) {
  const Vec3 normal = surface.normal(point);
  const Vec3 by_tilt = frame.transpose() * normal.cross(point - surface.origin);
  const Vec3 by_shift = -frame.transpose() * normal;
  FitVector row;
  row << by_tilt.x(), by_tilt.y(), by_shift.x(), by_shift.y(), by_shift.z(), -1, -1;
  if (surface.kind == SurfaceKind::cone || surface.kind == SurfaceKind::torus)
    row[fit_parameter::radius] = -normal.dot(surface.radial(point).normalized());
  if (surface.kind == SurfaceKind::cone) {
    row[fit_parameter::profile] =
        (surface.radius - surface.radial(point).norm()) * std::sin(surface.half_angle) -
        surface.height(point) * std::cos(surface.half_angle);
  }
  return row;
}

AnalyticSurface stepped_surface(AnalyticSurface surface, const Mat3& frame, const FitVector& step) {
  const Vec3 tilt = frame.leftCols<2>() * step.head<2>();
  if (!tilt.isZero(0)) surface.axis = (surface.axis + tilt.cross(surface.axis)).normalized();
  surface.origin += frame * step.segment<3>(fit_parameter::shift_x);
  surface.radius += step[fit_parameter::radius];
  (surface.kind == SurfaceKind::cone ? surface.half_angle : surface.tube_radius) +=
      step[fit_parameter::profile];
  return surface;
}

double squared_distances(const AnalyticSurface& surface, const std::vector<Vec3>& points) {
  double sum = 0;
  for (const Vec3& point : points) sum += square(surface.distance(point));
  return sum;
}

/// A cylinder's normals lie in a plane through zero, and a cone's in another plane. Those of any surface of
/// revolution meet its axis (Pottmann and Randrup, 1998).
Vec3 estimated_axis(SurfaceKind kind, const std::vector<SurfaceSample>& samples, const Vec3& middle) {
  Mat3 normals = Mat3::Zero();
  Mat3 moments = Mat3::Zero();
  Mat3 mixed = Mat3::Zero();
  Vec3 sum = Vec3::Zero();
  for (const auto& [point, normal] : samples) {
    const Vec3 moment = (point - middle).cross(normal);
    normals += normal * normal.transpose();
    moments += moment * moment.transpose();
    mixed += moment * normal.transpose();
    sum += normal;
  }
  if (kind == SurfaceKind::cylinder) return least_eigenvector(normals);
  if (kind == SurfaceKind::cone) return least_eigenvector(normals - sum * sum.transpose() / samples.size());
  return least_eigenvector(moments -
                           mixed * (normals + 1e-12 * Mat3::Identity()).inverse() * mixed.transpose());
}

/// With (x, y, z) in the frame, the points satisfy x^2 + y^2 = 2 a x + 2 b y + c + d z + e z^2.
void estimate_cone(AnalyticSurface& cone, const std::vector<Vec3>& points) {
  const Mat3 frame = cone.frame();
  LeastSquares centre;
  for (const Vec3& point : points) {
    const Vec3 p = frame.transpose() * (point - cone.origin);
    centre.add(fit_row(2 * p.x(), 2 * p.y(), 1, p.z(), square(p.z())), p.head<2>().squaredNorm());
  }
  cone.origin += frame.leftCols<2>() * centre.solve(1e-10).head<2>();
  LeastSquares line;
  for (const Vec3& point : points) line.add(fit_row(1, cone.height(point)), cone.radial(point).norm());
  const FitVector solution = line.solve();
  cone.radius = solution[0];
  cone.half_angle = std::atan(solution[1]);
}

void estimate_sphere(AnalyticSurface& sphere, const std::vector<Vec3>& points) {
  LeastSquares problem;
  for (const Vec3& point : points) {
    const Vec3 p = point - sphere.origin;
    problem.add(fit_row(2 * p.x(), 2 * p.y(), 2 * p.z(), 1), p.squaredNorm());
  }
  const FitVector solution = problem.solve();
  sphere.origin += solution.head<3>();
  sphere.radius = std::sqrt(solution[3] + solution.head<3>().squaredNorm());
}

/// The axis is where the normals meet it, and the section about it is a circle.
void estimate_torus(AnalyticSurface& torus, const std::vector<Vec3>& points,
                    const std::vector<SurfaceSample>& samples) {
  const Mat3 frame = torus.frame();
  LeastSquares centre;
  for (const auto& [point, normal] : samples) {
    const Vec3 across = torus.axis.cross(normal);
    centre.add(fit_row(across.dot(frame.col(0)), across.dot(frame.col(1))), across.dot(point - torus.origin));
  }
  torus.origin += frame.leftCols<2>() * centre.solve().head<2>();
  std::vector<Vec3> section;
  section.reserve(points.size());
  for (const Vec3& point : points) section.emplace_back(torus.radial(point).norm(), torus.height(point), 0);
  const auto [tube_centre, tube_radius] = circle_through(section, Vec3::UnitZ());
  torus.origin += tube_centre.y() * torus.axis;
  torus.radius = tube_centre.x();
  torus.tube_radius = tube_radius;
}

}  // namespace

double AnalyticSurface::distance(const Vec3& point) const {
  if (kind == SurfaceKind::plane) return height(point);
  if (kind == SurfaceKind::sphere) return (point - origin).norm() - radius;
  const double outwards = radial(point).norm() - radius;
  if (kind == SurfaceKind::cylinder) return outwards;
  if (kind == SurfaceKind::cone)
    return outwards * std::cos(half_angle) - height(point) * std::sin(half_angle);
  return std::sqrt(square(outwards) + square(height(point))) - tube_radius;
}

Vec3 AnalyticSurface::normal(const Vec3& point) const {
  if (kind == SurfaceKind::plane) return axis;
  if (kind == SurfaceKind::sphere) return (point - origin).normalized();
  Vec3 outwards = radial(point).normalized();
  if (kind == SurfaceKind::cylinder) return outwards;
  if (kind == SurfaceKind::cone) return outwards * std::cos(half_angle) - axis * std::sin(half_angle);
  return (point - origin - radius * outwards).normalized();
}

Mat3 AnalyticSurface::frame() const {
  const Vec3 reference = std::abs(axis.x()) < 0.9 ? Vec3::UnitX() : Vec3::UnitY();
  const Vec3 x = (reference - reference.dot(axis) * axis).normalized();
  Mat3 columns;
  columns << x, axis.cross(x), axis;
  return columns;
}

double AnalyticSurface::largest_distance(const std::vector<Vec3>& points) const {
  double largest = 0;
  for (const Vec3& point : points) {
    const double size = std::abs(distance(point));
    if (std::isnan(size)) return infinity;
    largest = std::max(largest, size);
  }
  return largest;
}

FitParameters parameters_of(SurfaceKind kind) {
  // The last digit is that of the first parameter.
  constexpr std::array by_kind = {0b0010011, 0b0101111, 0b1101111, 0b0111100, 0b1111111};
  return by_kind[static_cast<int>(kind)];
}

AnalyticSurface fitted_surface(AnalyticSurface surface, const std::vector<Vec3>& points, FitParameters free) {
  constexpr int most_steps = 40;
  constexpr double least_gain = 0.02;  // of the sum of squares; a fit that will succeed gains far more
  constexpr double most_damping = 1;
  double damping = 1e-12;
  double error = squared_distances(surface, points);
  for (int step = 0; step < most_steps && free.any(); ++step) {
    const Mat3 frame = surface.frame();
    LeastSquares problem;
    for (const Vec3& point : points) {
      FitVector row = distance_gradient(surface, frame, point);
      for (int k = 0; k < fit_parameter::count; ++k) row[k] = free[k] ? row[k] : 0;
      problem.add(row, -surface.distance(point));
    }
    const double previous_error = error;
    while (damping < most_damping) {
      const AnalyticSurface trial = stepped_surface(surface, frame, problem.solve(damping));
      const double trial_error = squared_distances(trial, points);
      if (trial_error < error) {
        surface = trial;
        error = trial_error;
        damping /= 10;
        break;
      }
      damping *= 30;
    }
    if (!(error < (1 - least_gain) * previous_error)) break;
  }
  return surface;
}

std::optional<AnalyticSurface> estimated_surface(SurfaceKind kind, const std::vector<Vec3>& points,
                                                 const std::vector<SurfaceSample>& samples,
                                                 const std::optional<Vec3>& axis) {
  AnalyticSurface surface{kind, mean_point(points)};
  if (kind != SurfaceKind::sphere)
    surface.axis = axis ? *axis : estimated_axis(kind, samples, surface.origin);
  if (kind == SurfaceKind::cylinder)
    std::tie(surface.origin, surface.radius) = circle_through(points, surface.axis);
  if (kind == SurfaceKind::cone) estimate_cone(surface, points);
  if (kind == SurfaceKind::sphere) estimate_sphere(surface, points);
  if (kind == SurfaceKind::torus) estimate_torus(surface, points, samples);
  if (!std::isfinite(surface.largest_distance(points))) return std::nullopt;
  return surface;
}

Vec3 mean_point(const std::vector<Vec3>& points) {
  Vec3 sum = Vec3::Zero();
  for (const Vec3& point : points) sum += point - points.front();
  return points.front() + sum / points.size();
}

AnalyticSurface plane_through(const std::vector<Vec3>& points) {
  const Vec3 middle = mean_point(points);
  Mat3 spread = Mat3::Zero();
  for (const Vec3& point : points) spread += (point - middle) * (point - middle).transpose();
  return {SurfaceKind::plane, middle, least_eigenvector(spread)};
}

std::pair<Vec3, double> circle_through(const std::vector<Vec3>& points, const Vec3& axis) {
  const AnalyticSurface plane{SurfaceKind::plane, mean_point(points), axis};
  const Mat3 frame = plane.frame();
  LeastSquares problem;
  for (const Vec3& point : points) {
    const Vec3 p = frame.transpose() * (point - plane.origin);
    problem.add(fit_row(2 * p.x(), 2 * p.y(), 1), p.head<2>().squaredNorm());
  }
  const FitVector solution = problem.solve();
  return {plane.origin + frame.leftCols<2>() * solution.head<2>(),
          std::sqrt(solution[2] + solution.head<2>().squaredNorm())};
}

Vec3 point_on_surfaces(Vec3 point, const std::vector<const AnalyticSurface*>& surfaces) {
  constexpr int newton_steps = 5;
  constexpr double tangent_eigenvalue = 1e-3;  // Two surfaces that meet at under 2.5 degrees give less.
  for (int step = 0; step < newton_steps; ++step) {
    Mat3 matrix = Mat3::Zero();
    Vec3 pull = Vec3::Zero();
    for (const AnalyticSurface* surface : surfaces) {
      const Vec3 normal = surface->normal(point);
      matrix += normal * normal.transpose();
      pull -= surface->distance(point) * normal;
    }
    if (pull.isZero(0)) break;
    const Eigen::SelfAdjointEigenSolver<Mat3> solver(matrix);
    for (int k = 0; k < 3; ++k) {
      const Vec3 direction = solver.eigenvectors().col(k);
      if (solver.eigenvalues()[k] > tangent_eigenvalue)
        point += direction * direction.dot(pull) / solver.eigenvalues()[k];
    }
  }
  return point;
}

}  // namespace barywave
