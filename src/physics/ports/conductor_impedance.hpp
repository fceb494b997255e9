// The series impedance that lossy metal adds to a transmission line, from DC to the skin effect.
//
// The axial vector potential is solved on the cross-section with the metal's surface impedance on its walls
// (the effective internal impedance of Tuncer, Lee, Islam and Neikirk, IEEE Trans. MTT 42, 1994). At high
// frequencies this tends to the integral of Zs |J|^2, which is Wheeler's rule. At low ones the current
// spreads evenly and gives the DC resistance.
#pragma once

#include "physics/ports/section_mesh.hpp"

namespace barywave {

/// The added impedance per metre, N x N in ohm/m, as a function of the frequency in hertz, which may be zero.
/// The line's cross-section is `faces`. It has one signal conductor at each of the N points, and all other
/// conductors are ground. The function is empty if no lossy metal meets the faces. It does not refer to
/// `model`.
std::function<Eigen::MatrixXcd(double frequency)> conductor_impedance(const Domain& model,
                                                                      const std::vector<Face>& faces,
                                                                      const std::vector<Vec3>& signal_points);

/// The same for a cross-section that is already meshed. `admittances` are those of its domain.
std::function<Eigen::MatrixXcd(double frequency)> conductor_impedance(
    SectionMesh mesh, const std::vector<int>& signal_conductors, const std::vector<Admittance>& admittances);

}  // namespace barywave
