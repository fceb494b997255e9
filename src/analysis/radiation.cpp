#include "analysis/radiation.hpp"

#include "analysis/signals.hpp"
#include "core/parallel.hpp"

namespace barywave {
namespace {

using Moments =
    Eigen::Matrix<Complex, 6, 1>;  ///< x, y and z of the electric moment, then of the magnetic one
using FarFieldVector = std::array<Complex, 2>;  ///< the theta and phi components

/// The spacing of the lattice, in radians of phase: ten points in a wavelength.
constexpr double lattice_phase_step = 0.2 * pi;

/// Quintic Lagrange interpolation uses six lattice points along each axis, two of them below the point's own
/// cell.
constexpr int lagrange_points = 6;
constexpr int lagrange_points_below = 2;

/// The pattern has this many steps in theta (3 degrees each), and as many again for each
/// `radius_per_theta_block` radians of the source's electrical radius, since a larger source has narrower
/// lobes.
constexpr int theta_steps_per_block = 60;
constexpr double radius_per_theta_block = 22;

/// How many times the angular step is halved in the search for the peak.
constexpr int peak_refinements = 4;

/// Appends the mirror image of each current. A metal plane reverses the mirrored electric currents, and a
/// magnetic wall reverses the mirrored magnetic ones.
void add_images(const ImagePlane& mirror, std::vector<CurrentElement>& currents) {
  const Vec3& n = mirror.plane.normal;
  const Eigen::Matrix3cd reflection = (Mat3::Identity() - 2 * n * n.transpose()).cast<Complex>();
  const std::size_t count = currents.size();
  for (std::size_t k = 0; k < count; ++k) {
    const CurrentElement source = currents[k];
    const Vec3 position = source.at - 2 * (n.dot(source.at) - mirror.plane.start) * n;
    const double sign = mirror.metal == source.magnetic ? 1.0 : -1.0;
    currents.push_back({position, sign * reflection.lazyProduct(source.moment), source.magnetic});
  }
}

/// The currents, distributed onto a Cartesian lattice with the weights of Lagrange interpolation. This
/// changes their pattern by about 1e-3, and lets the radiation integral, the sum of moment * exp(j k
/// direction . position), be evaluated one axis at a time.
class CurrentLattice {
 public:
  CurrentLattice(const std::vector<CurrentElement>& currents, double wavenumber)
      : wavenumber_(wavenumber), pitch_(lattice_phase_step / wavenumber) {
    Box box;
    for (const CurrentElement& current : currents) box.extend(current.at);
    origin_ = box.min().array() - lagrange_points_below * pitch_;
    counts_ = (box.sizes() / pitch_).array().cast<int>() + (lagrange_points + 1);
    moments_.assign(counts_.prod(), Moments::Zero());
    for (const CurrentElement& current : currents) spread(current);
  }

  /// The wavenumber times the radius of a sphere around the currents.
  double electrical_radius() const {
    return wavenumber_ * pitch_ * (counts_ - lagrange_points).cast<double>().matrix().norm() / 2;
  }

  /// The radiation integral along z, which all directions with this theta share. It has an entry for each (x,
  /// y).
  std::vector<Moments> sum_along_z(double theta) const {
    std::vector<Moments> sums(counts_.x() * counts_.y(), Moments::Zero());
    const std::vector<Complex> z = phases(2, std::cos(theta));
    for (std::size_t at = 0; at < moments_.size(); ++at)
      sums[at % sums.size()] += z[at / sums.size()] * moments_[at];
    return sums;
  }

  /// The far field r E exp(j k r), divided by k / (4 pi j). `plane` is `sum_along_z(theta)`.
  FarFieldVector field(const std::vector<Moments>& plane, double theta, double phi, double impedance) const {
    const std::vector<Complex> x = phases(0, std::sin(theta) * std::cos(phi));
    const std::vector<Complex> y = phases(1, std::sin(theta) * std::sin(phi));
    Moments sum = Moments::Zero();
    for (int j = 0; j < counts_.y(); ++j) {
      Moments row = Moments::Zero();
      for (int i = 0; i < counts_.x(); ++i) row += x[i] * plane[j * counts_.x() + i];
      sum += y[j] * row;
    }
    const Eigen::Vector3cd theta_unit(std::cos(theta) * std::cos(phi), std::cos(theta) * std::sin(phi),
                                      -std::sin(theta));
    const Eigen::Vector3cd phi_unit(-std::sin(phi), std::cos(phi), 0);
    return {impedance * theta_unit.dot(sum.head<3>()) + phi_unit.dot(sum.tail<3>()),
            impedance * phi_unit.dot(sum.head<3>()) - theta_unit.dot(sum.tail<3>())};
  }

 private:
  void spread(const CurrentElement& current) {
    const Eigen::Array3d place = (current.at - origin_) / pitch_;
    const Eigen::Array3i first = (place.cast<int>() - lagrange_points_below).max(0);
    // weights(axis, i) is the Lagrange polynomial of lattice point i, at the current's position.
    using Weights = Eigen::Array<double, 3, lagrange_points>;
    Weights weights = Weights::Ones();
    for (int i = 0; i < lagrange_points; ++i) {
      for (int other = 0; other < lagrange_points; ++other) {
        if (i != other) weights.col(i) *= (place - (first + other).cast<double>()) / (i - other);
      }
    }
    const int first_component = current.magnetic ? 3 : 0;
    for (int k = 0; k < lagrange_points; ++k) {
      for (int j = 0; j < lagrange_points; ++j) {
        Moments* row = &moments_[first.x() + counts_.x() * (first.y() + j + counts_.y() * (first.z() + k))];
        for (int i = 0; i < lagrange_points; ++i)
          row[i].segment<3>(first_component) +=
              weights(0, i) * weights(1, j) * weights(2, k) * current.moment;
      }
    }
  }

  /// exp(j k cosine x) at each lattice coordinate x along an axis, for a direction with this cosine to the
  /// axis.
  std::vector<Complex> phases(int axis, double cosine) const {
    std::vector<Complex> result(counts_[axis]);
    for (int k = 0; k < counts_[axis]; ++k)
      result[k] = std::polar(1.0, wavenumber_ * cosine * (origin_[axis] + k * pitch_));
    return result;
  }

  double wavenumber_;
  double pitch_;  ///< the spacing of the lattice, in metres
  Vec3 origin_;
  Eigen::Array3i counts_;
  std::vector<Moments> moments_;  ///< x varies fastest, then y, then z
};

/// Whether a direction points into a ground plane. Nothing radiates there.
bool is_behind_ground(const std::vector<ImagePlane>& image_planes, double theta, double phi) {
  constexpr double grazing_cosine = 1e-9;  // Directions along the plane count as in front, despite round-off.
  const Vec3 direction(std::sin(theta) * std::cos(phi), std::sin(theta) * std::sin(phi), std::cos(theta));
  return std::ranges::any_of(image_planes, [&](const ImagePlane& mirror) {
    return !mirror.symmetry && mirror.plane.normal.dot(direction) > grazing_cosine;
  });
}

double intensity_of(const FarFieldVector& field) { return std::norm(field[0]) + std::norm(field[1]); }

/// The Clenshaw-Curtis weight of theta = k pi / n, for the integral of f(theta) sin(theta) from 0 to pi. The
/// rule is exact for a band-limited pattern.
double clenshaw_curtis_weight(int k, int n) {
  double sum = 1;
  for (int j = 1; j <= n / 2; ++j) {
    const int multiplicity = 2 * j == n ? 1 : 2;
    sum -= multiplicity * std::cos(2 * pi * j * k / n) / (4 * j * j - 1);
  }
  const bool is_pole = k == 0 || k == n;
  return (is_pole ? 1 : 2) * sum / n;
}

/// Sets the axial ratio and the polarisation, from the field's right-hand and left-hand circular components.
void describe_polarisation(const FarFieldVector& field, FarField& result) {
  constexpr double largest_axial_ratio = 1e6;    // Stands for infinity.
  constexpr double linear_above = 10;            // 20 dB
  const double circular_below = std::sqrt(2.0);  // 3 dB
  const double right = std::abs(field[0] + Complex(0, 1) * field[1]);
  const double left = std::abs(field[0] - Complex(0, 1) * field[1]);
  result.axial_ratio = std::min((right + left) / std::abs(right - left), largest_axial_ratio);
  if (result.axial_ratio > linear_above) {
    result.polarisation = "linear";
    return;
  }
  result.polarisation = right > left ? "right-hand " : "left-hand ";
  result.polarisation += result.axial_ratio < circular_below ? "circular" : "elliptical";
}

/// The strongest field among the directions that have been considered. Angles are in radians.
struct PatternPeak {
  FarFieldVector field{};
  double theta = 0;
  double phi = 0;

  void consider(const PatternPeak& candidate, const std::vector<ImagePlane>& image_planes) {
    constexpr double least_gain = 1 + 1e-9;  // Round-off must not decide between equally strong directions.
    const bool is_stronger = intensity_of(candidate.field) > least_gain * intensity_of(field);
    if (is_stronger && !is_behind_ground(image_planes, candidate.theta, candidate.phi)) *this = candidate;
  }
};

/// Locates the peak between the samples of the pattern, which are `step` apart, on ever finer 3 by 3 grids.
void refine_peak(const CurrentLattice& lattice, const std::vector<ImagePlane>& image_planes, double impedance,
                 double step, PatternPeak& peak) {
  for (int halving = 1; halving <= peak_refinements; ++halving) {
    const double spacing = std::ldexp(step, -halving);
    const PatternPeak centre = peak;
    for (int i = -1; i <= 1; ++i) {
      const double theta = std::clamp(centre.theta + i * spacing, 0.0, pi);
      const std::vector<Moments> plane = lattice.sum_along_z(theta);
      for (int j = -1; j <= 1; ++j) {
        const double phi = centre.phi + j * spacing;
        peak.consider({lattice.field(plane, theta, phi, impedance), theta, phi}, image_planes);
      }
    }
  }
}

/// The field at theta = i pi / n for i from 0 to n, and phi = j pi / n for j below 2 n, at the index 2 n i +
/// j.
std::vector<FarFieldVector> sample_pattern(const CurrentLattice& lattice, int n, double impedance) {
  const double step = pi / n;
  std::vector<FarFieldVector> fields(2 * n * (n + 1));
  const auto sample_cone = [&](int i) {
    const std::vector<Moments> plane = lattice.sum_along_z(i * step);
    for (int j = 0; j < 2 * n; ++j)
      fields[2 * n * i + j] = lattice.field(plane, i * step, j * step, impedance);
  };
  parallel_for(n + 1, sample_cone, 1);
  return fields;
}

}  // namespace

FarField far_field_pattern(std::vector<CurrentElement> currents, const std::vector<ImagePlane>& image_planes,
                           double wavenumber, double impedance) {
  for (const ImagePlane& mirror : image_planes) add_images(mirror, currents);
  const CurrentLattice lattice(currents, wavenumber);
  const int n =
      theta_steps_per_block * (1 + static_cast<int>(lattice.electrical_radius() / radius_per_theta_block));
  const double step = pi / n;
  const std::vector<FarFieldVector> fields = sample_pattern(lattice, n, impedance);

  double total = 0;  // The integral of the intensity over all directions.
  PatternPeak peak;
  for (int i = 0; i <= n; ++i) {
    const double weight = clenshaw_curtis_weight(i, n) * step;
    for (int j = 0; j < 2 * n; ++j) {
      const FarFieldVector& field = fields[2 * n * i + j];
      total += weight * intensity_of(field);
      peak.consider({field, i * step, j * step}, image_planes);
    }
  }
  refine_peak(lattice, image_planes, impedance, step, peak);
  // Each ground plane halves the space into which the structure radiates.
  const auto ground_planes = static_cast<int>(std::ranges::count(image_planes, false, &ImagePlane::symmetry));
  total = std::ldexp(total, -ground_planes);

  FarField result;
  result.thetas = evenly_spaced(0, 180, n + 1);
  result.phis = evenly_spaced(0, 360 - 180.0 / n, 2 * n);
  result.pattern_power = square(wavenumber / (4 * pi)) * total / (2 * impedance);
  result.directivity = 4 * pi * intensity_of(peak.field) / total;
  result.theta = peak.theta * 180 / pi;
  result.phi = std::fmod(peak.phi * 180 / pi + 360, 360);
  describe_polarisation(peak.field, result);
  // This factor restores the phase 1 / j, and makes the intensity equal to the directivity.
  const Complex normalisation(0, -std::sqrt(4 * pi / total));
  for (int i = 0; i <= n; ++i) {
    for (int j = 0; j < 2 * n; ++j) {
      const Complex scale = is_behind_ground(image_planes, i * step, j * step) ? 0 : normalisation;
      result.e_theta.push_back(scale * fields[2 * n * i + j][0]);
      result.e_phi.push_back(scale * fields[2 * n * i + j][1]);
    }
  }
  return result;
}

}  // namespace barywave
