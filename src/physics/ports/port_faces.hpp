// Solves the modes of all ports. The wave ports that share a surface are solved together, as the coupled
// lines or the several modes of one cross-section.
#pragma once

#include <optional>
#include <vector>

#include "model/key_location.hpp"
#include "physics/ports/higher_modes.hpp"
#include "physics/ports/mode_table.hpp"
#include "physics/ports/wall_loss.hpp"

namespace barywave {

/// A surface with one or more wave ports. Matrices have a row for each of them, in the order of `ports`.
/// Frequencies are in hertz.
struct PortFace {
  std::vector<int> ports;  ///< indices into the case's
  std::vector<HigherMode> higher_modes;
  Matrix
      static_impedance;  ///< the characteristic impedance matrix, in ohms; of a guide, at the band's centre
  bool has_conducting_medium = false;
  /// The lines with their dielectric loss, if their fields did not change with frequency. That is exact for
  /// one material.
  SimpleLineModel simple_lines;
  std::optional<ModeTable> true_modes;  ///< where the fields do change
  MetalLoss metal_loss;                 ///< empty for perfect metal

  bool is_dispersive() const { return true_modes.has_value(); }
  LineMatrices line_with_ideal_metal(double frequency) const;
  LineMatrices line_at(double frequency) const;

  /// Turns the voltages and currents that the engine measured at the ports, with any number of columns, into
  /// those of the true modes.
  void calibrate(double frequency, ComplexMatrix& voltages, ComplexMatrix& currents) const;
};

struct SolvedPorts {
  std::vector<PortMode> modes;  ///< in the order of the ports
  std::vector<PortFace> faces;
};

/// Unless `is_full_wave`, the faces get neither true modes nor terminations for their higher modes. Throws an
/// InputError for a port that cannot work.
SolvedPorts solve_ports(const Space& space, const std::vector<Port>& ports, const Band& band,
                        bool is_full_wave, const KeyLocator& locate);

}  // namespace barywave
