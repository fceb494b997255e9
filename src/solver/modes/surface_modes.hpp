// The modes of the ports on one surface, for `barywave modes`.
#pragma once

#include "analysis/line_modes.hpp"
#include "hodge/domain.hpp"

namespace barywave {

struct PortSurface {
  const Domain& model;
  std::vector<Face> faces;
  std::vector<Port> ports;
  std::string where;  ///< locates the first port, for messages
};

struct SurfaceModes {
  std::vector<ModeResult> ports;
  CoupledLines lines;            ///< empty for a waveguide
  LineWaves lossless;            ///< at the frequency at which the wavenumber of free space is 1 rad/m
  std::vector<LineWaves> waves;  ///< with loss, at each frequency
  std::vector<ModePicture> pictures;
  std::vector<std::string> notes;
  std::vector<std::string> warnings;
};

/// The quasi-static solution for one or more tem ports. The frequencies are positive, in hertz.
SurfaceModes solve_tem_surface(const PortSurface& surface, const std::vector<double>& frequencies);

/// The cutoff of one waveguide port. A uniformly filled guide also gets its impedance at `centre_frequency`.
SurfaceModes solve_waveguide_surface(const PortSurface& surface, double centre_frequency);

}  // namespace barywave
