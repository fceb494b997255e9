#pragma once

#include <vector>

#include "core/constants.hpp"
#include "core/vectors.hpp"

namespace barywave {

/// The leading static field at an edge along z, whose walls are at the angles 0 and `angle()`:
/// f = r^lambda g(theta) with div(a grad f) = 0. For E, f is the potential and a the permittivity; for H, f
/// is the vector potential along the edge and a the inverse permeability. f vanishes on metal.
class Wedge {
 public:
  struct Sector {
    double end;  ///< its last angle
    double coefficient;
  };

  /// A wall that is not metal is magnetic. At least one must be metal.
  Wedge(std::vector<Sector> sectors, bool first_is_metal, bool last_is_metal);

  /// Around a thin wire, f = ln(r / radius).
  Wedge(double coefficient, double radius)
      : sectors_{{2 * pi, coefficient}}, first_phase_(0), radius_(radius) {}

  double radius() const { return radius_; }

  /// Fields go as r^(lambda - 1), and so are singular where it is under one.
  double lambda() const { return lambda_; }
  double angle() const { return sectors_.back().end; }
  double coefficient(double theta) const { return sectors_[sector_at(theta)].coefficient; }

  double value(double r, double theta) const;
  /// a grad f.
  Vec3 flux(double r, double theta) const;

 private:
  /// g = amplitude sin(phase + lambda (theta - the sector's first angle)).
  struct Swing {
    double amplitude;
    double phase;
  };

  std::vector<Swing> swings_for(double lambda) const;
  std::size_t sector_at(double theta) const;
  double phase_at(double theta, double lambda, const std::vector<Swing>& swings) const;

  std::vector<Sector> sectors_;
  double first_phase_;
  double radius_ = 0;
  double lambda_ = 0;
  std::vector<Swing> swings_;
};

}  // namespace barywave
