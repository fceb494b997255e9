// The probe of the type `line`. It measures the voltage, current and power on a TEM port's transmission line,
// on several planes near a given distance from the port. The line's impedance and propagation constant are
// computed from those readings.
#pragma once

#include "physics/ports/port.hpp"

namespace barywave {

/// Reads a line's voltage or current, averaged over a short length of the line.
struct LineSampler {
  Stencil stencil;
  double position = 0;  ///< the centre of that average, in metres along the line from the probe's plane
  double variance = 0;  ///< the spread of the average about `position`, in square metres
  /// `stencil`, with each weight multiplied by its distance from `position`. That position comes from a rough
  /// estimate of the mode. The reading of `offset` over that of `stencil` corrects it for the true mode.
  Stencil offset;
};

/// The power that flows along the line through a layer of cells is the sum of `weight * e[edge] * h[face]`.
struct PowerTerm {
  int edge;
  int face;
  double weight;
};

/// The voltages on up to five planes one cell apart, and the current and the power between each two of them.
/// Each is exact for a static field on any mesh. On a mesh made of layers it is the scheme's own value on one
/// plane or layer.
///
/// Unstructured cells blur the position of a sampler. On such a mesh `voltages` and `currents` end with more
/// samplers further along the line, which give a longer baseline for the derivatives along it.
struct LineProbe {
  std::vector<LineSampler> voltages;
  std::vector<LineSampler> currents;
  std::vector<std::vector<PowerTerm>> powers;
};

/// The probe at `distance` metres from a port. Throws an InputError that starts with `where` unless the
/// port's line runs straight through that plane.
LineProbe line_probe(const Space& space, const PortMode& port, double distance, const std::string& where);

}  // namespace barywave
