// The loss of a waveguide's mode in its walls, by perturbation: the surface impedance times the integral of
// the square of the tangential magnetic field around the cross-section.
#pragma once

#include <functional>
#include <vector>

#include "physics/ports/line_matrices.hpp"
#include "physics/ports/port.hpp"

namespace barywave {

/// What lossy metal adds to the matrices of a face's lines, at a frequency in hertz.
using MetalLoss = std::function<LineMatrices(double frequency)>;

/// `faces` are those of the port in `model`. The result is empty if no lossy metal borders them.
MetalLoss wall_loss(const Domain& model, const std::vector<Face>& faces, const PortSection& section,
                    const std::vector<const PortMode*>& modes);

}  // namespace barywave
