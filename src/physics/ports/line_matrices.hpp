// Coupled transmission lines by the telegrapher's equations, dV/dz = -Z I and dI/dz = -Y V. The modes of a
// waveguide are described in the same way.
#pragma once

#include "hodge/complex_algebra.hpp"

namespace barywave {

struct LineMatrices {
  ComplexMatrix series;  ///< Z = R + j omega L, in ohms per metre
  ComplexMatrix shunt;   ///< Y = G + j omega C, in siemens per metre
};

struct SingleLine {
  std::complex<double> gamma;      ///< the propagation constant, in 1/m
  std::complex<double> impedance;  ///< in ohms
};

/// One of the lines, with all others held at zero volts.
SingleLine line_among_grounded(const LineMatrices& lines, int line);

/// Moves voltages and currents, with a row for each line, along the lines by `distances` in metres. Lines
/// that are coupled must have equal distances.
void move_along(const LineMatrices& lines, const Vector& distances, ComplexMatrix& voltages,
                ComplexMatrix& currents);

}  // namespace barywave
