// The wavelength and the loss of the lines that have closed forms. The dielectric loss follows from the
// filling factor, and the conductor loss from the incremental inductance rule (Wheeler, Proc. IRE 30, 1942).
#pragma once

#include "analysis/closed_forms.hpp"

namespace barywave {

struct LineMaterials {
  double loss_tangent = 0;
  std::optional<double> sigma;  ///< of all the metal, in S/m; absent for perfect conductors
};

struct LinePropagation {
  std::string name;            ///< "odd" or "even" for a pair, and otherwise empty
  double wavelength = 0;       ///< in metres
  double dielectric_loss = 0;  ///< in Np/m
  double conductor_loss = 0;   ///< in Np/m
};

/// One entry for each wave of the line. Takes all dimensions. Throws an InputError if lossy metal has no
/// thickness, where its loss is unbounded.
std::vector<LinePropagation> line_propagation(const LineKind& kind, const Dimensions& dimensions,
                                              const LineMaterials& materials, double frequency);

/// A warning if the metal is too few skin depths thick for Wheeler's rule.
std::optional<std::string> thin_metal_warning(const Dimensions& dimensions, const LineMaterials& materials,
                                              double frequency);

}  // namespace barywave
