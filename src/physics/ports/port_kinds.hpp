// The table of port kinds: the properties and the functions of each `type` of [[ports]]. A new kind needs a
// row here, a row for its keyword in model/keywords.cpp, and one source file.
#pragma once

#include "physics/ports/port.hpp"

namespace barywave {

struct SectionMesh;

/// A port's mode as solved on a much finer 2-D mesh of its cross-section. The members mean what they do in
/// PortMode.
struct FineModeSolution {
  double z0 = 0;
  double eps_eff = 0;
  double cutoff = 0;
};

struct PortKind {
  /// It is a wave port: its surface is the cross-section of a line or guide, on the outside of the model.
  /// Otherwise it is a lumped port across a gap.
  bool has_cross_section = false;
  /// Its mode is that of a signal conductor against ground, and `PortMode::signal_point` is set.
  bool has_signal_conductor = false;
  /// Its mode has a cutoff, so its impedance depends on frequency. The mode's sign comes from its field.
  bool has_cutoff = false;

  /// Computes the mode of a wave port on the engine's own mesh or grid. `where` locates the port for error
  /// messages.
  PortMode (*build_wave_mode)(const Space& space, const PortSection& section, const Port& port,
                              const Band& band, const std::string& where) = nullptr;
  /// The same for a port without a cross-section.
  PortMode (*build_mode)(const Space& space, const Port& port, const Band& band,
                         const std::string& where) = nullptr;
  /// Solves the same mode again accurately, refining `section` as it goes. Null without a cross-section.
  FineModeSolution (*solve_finely)(SectionMesh&& section, const PortMode& mode, const Band& band) = nullptr;
  /// What `check` appends to the port's line, such as ", a TE mode cut off at 6.557 GHz". It may be empty.
  std::string (*describe_mode)(const PortMode& mode, const LengthUnit& unit) = nullptr;
};

const PortKind& port_kind(PortType type);

}  // namespace barywave
