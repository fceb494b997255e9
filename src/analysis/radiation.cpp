#include "analysis/radiation.hpp"

#include "analysis/signals.hpp"
#include "core/parallel.hpp"

namespace barywave {
namespace {

using Moments = Eigen::Matrix<Complex, 6, 1>;  ///< electric, then magnetic

void add_images(const ImagePlane& mirror, std::vector<CurrentElement>& currents) {
  const Vec3& n = mirror.plane.normal;
  const Eigen::Matrix3cd reflection = (Mat3::Identity() - 2 * n * n.transpose()).cast<Complex>();
  for (std::size_t k = 0, count = currents.size(); k < count; ++k) {
    const CurrentElement own = currents[k];
    currents.push_back({own.at - 2 * (n.dot(own.at) - mirror.plane.start) * n,
                        (mirror.metal == own.magnetic ? 1.0 : -1.0) * reflection.lazyProduct(own.moment),
                        own.magnetic});
  }
}

/// The currents moved to a lattice of ten points to a wavelength, by quintic interpolation. That keeps their
/// pattern to 1e-3, and lets its sums go axis by axis.
class Lattice {
 public:
  Lattice(const std::vector<CurrentElement>& currents, double wavenumber)
      : wavenumber_(wavenumber), pitch_(0.2 * pi / wavenumber) {
    Box box;
    for (const CurrentElement& current : currents) box.extend(current.at);
    origin_ = box.min().array() - 2 * pitch_;
    counts_ = (box.sizes() / pitch_).array().cast<int>() + 7;
    moments_.assign(counts_.prod(), Moments::Zero());
    for (const CurrentElement& current : currents) spread(current);
  }

  double radius() const { return wavenumber_ * pitch_ * (counts_ - 6).cast<double>().matrix().norm() / 2; }

  /// Summed along z, for one cone of directions.
  std::vector<Moments> plane(double theta) const {
    std::vector<Moments> sums(counts_.x() * counts_.y(), Moments::Zero());
    const std::vector<Complex> z = phases(2, std::cos(theta));
    for (std::size_t at = 0; at < moments_.size(); ++at)
      sums[at % sums.size()] += z[at / sums.size()] * moments_[at];
    return sums;
  }

  /// The theta and phi components of r E exp(j k r), over k / (4 pi j).
  std::array<Complex, 2> field(const std::vector<Moments>& plane, double theta, double phi,
                               double impedance) const {
    const std::vector<Complex> x = phases(0, std::sin(theta) * std::cos(phi)),
                               y = phases(1, std::sin(theta) * std::sin(phi));
    Moments sum = Moments::Zero();
    for (int j = 0; j < counts_.y(); ++j) {
      Moments row = Moments::Zero();
      for (int i = 0; i < counts_.x(); ++i) row += x[i] * plane[j * counts_.x() + i];
      sum += y[j] * row;
    }
    const Eigen::Vector3cd down(std::cos(theta) * std::cos(phi), std::cos(theta) * std::sin(phi),
                                -std::sin(theta)),
        round(-std::sin(phi), std::cos(phi), 0);
    return {impedance * down.dot(sum.head<3>()) + round.dot(sum.tail<3>()),
            impedance * round.dot(sum.head<3>()) - down.dot(sum.tail<3>())};
  }

 private:
  void spread(const CurrentElement& current) {
    const Eigen::Array3d place = (current.at - origin_) / pitch_;
    const Eigen::Array3i first = (place.cast<int>() - 2).max(0);
    Eigen::Array<double, 3, 6> weights = Eigen::Array<double, 3, 6>::Ones();
    for (int k = 0; k < 36; ++k) {
      const int own = k / 6, other = k % 6;
      if (own != other) weights.col(own) *= (place - (first + other).cast<double>()) / (own - other);
    }
    for (int k = 0; k < 36; ++k) {
      Moments* row =
          &moments_[first.x() + counts_.x() * (first.y() + k % 6 + counts_.y() * (first.z() + k / 6))];
      for (int i = 0; i < 6; ++i)
        row[i].segment<3>(current.magnetic ? 3 : 0) +=
            weights(0, i) * weights(1, k % 6) * weights(2, k / 6) * current.moment;
    }
  }

  std::vector<Complex> phases(int axis, double cosine) const {
    std::vector<Complex> result(counts_[axis]);
    for (int k = 0; k < counts_[axis]; ++k)
      result[k] = std::polar(1.0, wavenumber_ * cosine * (origin_[axis] + k * pitch_));
    return result;
  }

  double wavenumber_, pitch_;
  Vec3 origin_;
  Eigen::Array3i counts_;
  std::vector<Moments> moments_;
};

bool is_behind_ground(const std::vector<ImagePlane>& image_planes, double theta, double phi) {
  const Vec3 direction(std::sin(theta) * std::cos(phi), std::sin(theta) * std::sin(phi), std::cos(theta));
  return std::ranges::any_of(image_planes, [&](const ImagePlane& mirror) {
    return !mirror.symmetry && mirror.plane.normal.dot(direction) > 1e-9;
  });
}

double strength_of(const std::array<Complex, 2>& field) { return std::norm(field[0]) + std::norm(field[1]); }

/// Clenshaw and Curtis's weight for the k-th of n + 1 even steps in theta, which integrates a pattern
/// exactly.
double cone_weight(int k, int n) {
  double sum = 1;
  for (int j = 1; j <= n / 2; ++j)
    sum -= (2 * j == n ? 1 : 2) * std::cos(2 * pi * j * k / n) / (4 * j * j - 1);
  return (k == 0 || k == n ? 1 : 2) * sum / n;
}

void describe_polarisation(const std::array<Complex, 2>& field, FarField& result) {
  const double right = std::abs(field[0] + Complex(0, 1) * field[1]),
               left = std::abs(field[0] - Complex(0, 1) * field[1]);
  result.axial_ratio = std::min((right + left) / std::abs(right - left), 1e6);
  result.polarisation = result.axial_ratio > 10
                            ? "linear"
                            : std::string(right > left ? "right-hand " : "left-hand ") +
                                  (result.axial_ratio < std::sqrt(2.0) ? "circular" : "elliptical");
}

}  // namespace

FarField radiation_of(std::vector<CurrentElement> currents, const std::vector<ImagePlane>& image_planes,
                      double wavenumber, double impedance) {
  for (const ImagePlane& mirror : image_planes) add_images(mirror, currents);
  const Lattice lattice(currents, wavenumber);
  const int n = 60 * (1 + static_cast<int>(lattice.radius() / 22));
  const double step = pi / n;
  FarField result;
  result.thetas = evenly_spaced(0, 180, n + 1);
  result.phis = evenly_spaced(0, 360 - 180.0 / n, 2 * n);
  std::vector<std::array<Complex, 2>> fields(2 * n * (n + 1));
  parallel_for(
      n + 1,
      [&](int i) {
        const std::vector<Moments> plane = lattice.plane(i * step);
        for (int j = 0; j < 2 * n; ++j)
          fields[2 * n * i + j] = lattice.field(plane, i * step, j * step, impedance);
      },
      1);

  double total = 0, theta = 0, phi = 0;
  std::array<Complex, 2> peak{};
  const auto consider = [&](const std::array<Complex, 2>& field, double own_theta, double own_phi) {
    if (strength_of(field) > (1 + 1e-9) * strength_of(peak) &&
        !is_behind_ground(image_planes, own_theta, own_phi))
      std::tie(peak, theta, phi) = std::tuple(field, own_theta, own_phi);
  };
  for (int i = 0; i <= n; ++i) {
    const double weight = cone_weight(i, n) * step;
    for (int j = 0; j < 2 * n; ++j) {
      total += weight * strength_of(fields[2 * n * i + j]);
      consider(fields[2 * n * i + j], i * step, j * step);
    }
  }
  for (int halving = 1; halving <= 4; ++halving) {
    const double reach = std::ldexp(step, -halving), from_theta = theta, from_phi = phi;
    for (int i = -1; i <= 1; ++i) {
      const double own = std::clamp(from_theta + i * reach, 0.0, pi);
      const std::vector<Moments> plane = lattice.plane(own);
      for (int j = -1; j <= 1; ++j)
        consider(lattice.field(plane, own, from_phi + j * reach, impedance), own, from_phi + j * reach);
    }
  }
  total =
      std::ldexp(total, -static_cast<int>(std::ranges::count(image_planes, false, &ImagePlane::symmetry)));
  result.pattern_power = square(wavenumber / (4 * pi)) * total / (2 * impedance);
  result.directivity = 4 * pi * strength_of(peak) / total;
  result.theta = theta * 180 / pi;
  result.phi = std::fmod(phi * 180 / pi + 360, 360);
  describe_polarisation(peak, result);
  for (int at = 0; at < count_of(fields); ++at) {
    const int cone = at / (2 * n);
    const Complex scale = is_behind_ground(image_planes, cone * step, at % (2 * n) * step)
                              ? 0
                              : Complex(0, -std::sqrt(4 * pi / total));
    result.e_theta.push_back(scale * fields[at][0]);
    result.e_phi.push_back(scale * fields[at][1]);
  }
  return result;
}

}  // namespace barywave
