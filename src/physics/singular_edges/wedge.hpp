// The exact static field near the edge of a conducting wedge, which may lie among several dielectrics
// (Meixner, IEEE Transactions on Antennas and Propagation 20, 1972), and the field around a thin wire.
#pragma once

#include <vector>

#include "core/constants.hpp"
#include "core/vectors.hpp"

namespace barywave {

/// The leading term of the static field at an edge along z, whose two walls are at the angles 0 and
/// `angle()`:
///
///     f = r^lambda g(theta),   div(a grad f) = 0,   f = 0 on metal.
///
/// For the electric field, f is the potential and a is the relative permittivity. For the magnetic field, f
/// is the vector potential along the edge and a is the inverse of the relative permeability. Angles are in
/// radians.
class Wedge {
 public:
  /// A range of angles that one material fills. It starts where the sector before it ends.
  struct Sector {
    double end;          ///< its last angle
    double coefficient;  ///< a
  };

  /// A wall that is not metal is a magnetic wall. At least one must be metal.
  Wedge(std::vector<Sector> sectors, bool first_is_metal, bool last_is_metal);

  /// The field around a thin wire, f = ln(r / radius).
  Wedge(double coefficient, double radius)
      : sectors_{{2 * pi, coefficient}}, first_phase_(0), radius_(radius) {}

  /// Zero unless it is a wire.
  double radius() const { return radius_; }
  bool is_wire() const { return radius_ > 0; }

  /// The exponent. The fields vary as r^(lambda - 1), so they are singular if it is under one.
  double lambda() const { return lambda_; }
  /// The angle that the field fills.
  double angle() const { return sectors_.back().end; }
  /// The coefficient a at an angle.
  double coefficient(double theta) const { return sectors_[sector_at(theta)].coefficient; }

  /// The potential f.
  double value(double r, double theta) const;
  /// The flux density a grad f, in Cartesian components.
  Vec3 flux(double r, double theta) const;

 private:
  /// Within one sector, g = amplitude sin(phase + lambda (theta - the sector's first angle)).
  struct Sinusoid {
    double amplitude;
    double phase;
  };

  std::vector<Sinusoid> sinusoids_for(double lambda) const;
  std::size_t sector_at(double theta) const;
  double sector_start(std::size_t k) const { return k > 0 ? sectors_[k - 1].end : 0; }
  /// The argument of g's sine at an angle.
  double phase_at(double theta, double lambda, const std::vector<Sinusoid>& sinusoids) const;

  std::vector<Sector> sectors_;
  double first_phase_;  ///< at the first wall
  double radius_ = 0;
  double lambda_ = 0;
  std::vector<Sinusoid> sinusoids_;  ///< one for each sector
};

}  // namespace barywave
