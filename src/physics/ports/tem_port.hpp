// The port of the type `tem`: a wave port on a line of two or more conductors. Its quasi-TEM mode comes from
// the electrostatic and magnetostatic fields of the cross-section. port_kinds.hpp describes the arguments.
#pragma once

#include "physics/ports/port_kinds.hpp"

namespace barywave {

/// The static fields of several signal conductors in one cross-section, with a column for each.
struct StaticLines {
  Matrix voltages;     ///< on the edges, for 1 V on that conductor and none on the others
  Matrix weights;      ///< the magnetic field on the edges' duals, for 1 A in that signal conductor alone
  Matrix capacitance;  ///< in F/m
  Matrix inductance;   ///< in H/m
};

/// `signals` are conductors as `conductors_of` numbers them. All others are ground.
StaticLines static_lines(const PortSection& section, const std::vector<int>& signals);

/// One conductor carries the signal, and all others are ground. The mode does not depend on the band.
PortMode tem_port_mode(const Space& space, const PortSection& section, const Port& port, const Band& band,
                       const std::string& where);

FineModeSolution solve_tem_mode_finely(SectionMesh&& section, const PortMode& mode, const Band& band);

/// Says where the signal conductor is.
std::string describe_tem_mode(const PortMode& mode, const LengthUnit& unit);

}  // namespace barywave
