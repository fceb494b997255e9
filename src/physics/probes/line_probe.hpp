#pragma once

#include "physics/ports/port.hpp"

namespace barywave {

/// A stencil that reads a line's voltage or current, averaged over a short stretch of it.
struct LineSampler {
  Stencil stencil;
  double position = 0;  ///< the mean of that stretch, from the probe's plane
  double variance = 0;
  /// `stencil`, with each weight times its distance from `position`. That rests on a rough guess at the mode;
  /// the ratio of the two stencils' readings is what the true mode adds to it.
  Stencil offset;
};

/// The power through a layer, along the line: the sum of `weight * e[edge] * h[face]`.
struct PowerTerm {
  int edge;
  int face;
  double weight;
};

/// Voltages on a few planes around the probe, and between each two of them the current and the power. Each is
/// exact for a static field on any mesh, and on a layered mesh it is the scheme's own value on one plane or
/// layer.
///
/// Unstructured cells blur where a station is, so outposts further along follow those in both lists. They
/// give the fields' slopes a longer base.
struct LineProbe {
  std::vector<LineSampler> voltages;
  std::vector<LineSampler> currents;
  std::vector<std::vector<PowerTerm>> powers;
};

LineProbe line_probe(const Space& space, const PortMode& port, double distance, const std::string& where);

}  // namespace barywave
