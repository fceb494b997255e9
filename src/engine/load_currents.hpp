// Solves for the currents of the lumped loads in each time step, for all engines.
//
// The loads are implicit in time, so they form a linear system. Within one step a load affects only those
// that share an edge or a node with it. The system is therefore sparse, and a step costs time in proportion
// to the number of loads.
#pragma once

#include <memory>

#include "engine/engine.hpp"

namespace barywave {

/// Copies share the factorised system, and each has its own state. Different threads may use different
/// copies.
class LoadCurrents {
 public:
  LoadCurrents() = default;
  /// `coupling(i, j)` is the voltage by which load i falls when load j draws one ampere for one step.
  LoadCurrents(const std::vector<Load>& loads, const Sparse& coupling, double time_step);

  /// Advances the loads by one step and returns their currents in amperes, which stay valid until the next
  /// call. `open_voltages` are the voltages that they would have after the step if they drew no current.
  const Vector& draw(const Eigen::Ref<const Vector>& open_voltages);

  void visit_state(const StateVisitor& visit);

 private:
  class System;

  /// A load that is given by poles and residues. Its mean current during a step is
  /// conductance * (mean voltage) + history_current.
  struct ModelLoad {
    int index = 0;  ///< among all loads
    PoleResidueModel model;
    double time_step = 0;
    double conductance = 0;
    std::vector<std::complex<double>> gains;   ///< 1 / (1 - pole dt / 2), for each term
    std::vector<std::complex<double>> states;  ///< x, with dx/dt = pole x + V, for each term
    double capacitor_voltage = 0;
    double history_current = 0;

    /// Updates the states and the history current after a step with this mean current.
    void advance(double current);
  };

  std::shared_ptr<const System> system_;  ///< null without loads
  Eigen::ArrayXd inductor_gains_;         ///< 4 L / dt
  Eigen::ArrayXd capacitor_gains_;        ///< dt / C
  Vector voltages_;                       ///< across the loads after the last step
  Eigen::ArrayXd inductor_history_;       ///< 2 L i / dt, in volts
  Eigen::ArrayXd capacitor_voltages_;
  std::vector<ModelLoad> model_loads_;
  Vector driving_voltages_;  ///< the right-hand side of the last step
  Vector currents_;          ///< its solution
};

}  // namespace barywave
