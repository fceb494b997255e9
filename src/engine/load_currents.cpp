#include "engine/load_currents.hpp"

#include <Eigen/OrderingMethods>
#include <Eigen/SparseCholesky>
#include <Eigen/SparseLU>
#include <stdexcept>

namespace barywave {
namespace {

using LoadMatrix = Eigen::SparseMatrix<double>;

/// Whether the matrix is symmetric to round-off. Each entry is judged against its own row and column, because
/// the loads' impedances may differ by many orders of magnitude.
bool is_symmetric_coupling(const Sparse& coupling) {
  constexpr double round_off = 1e-14;
  const Vector diagonal = coupling.diagonal();
  const Sparse asymmetry = coupling - Sparse(coupling.transpose());
  for (int row = 0; row < asymmetry.rows(); ++row) {
    for (Sparse::InnerIterator entry(asymmetry, row); entry; ++entry) {
      const double scale = std::sqrt(std::abs(diagonal[row] * diagonal[entry.col()]));
      if (std::abs(entry.value()) > round_off * scale) return false;
    }
  }
  return true;
}

}  // namespace

/// The system (coupling + diag(impedances)) I = V, factorised once. It is symmetric and positive definite,
/// except in the classic DSI scheme, which needs the slower LU factorisation.
class LoadCurrents::System {
 public:
  System(const Sparse& coupling, const Vector& impedances)
      : coupling_(coupling), is_symmetric_(is_symmetric_coupling(coupling)) {
    const LoadMatrix matrix = LoadMatrix(coupling) + LoadMatrix(impedances.asDiagonal());
    if (is_symmetric_) {
      cholesky_.compute(matrix);
    } else {
      lu_.compute(matrix);
    }
    const Eigen::ComputationInfo outcome = is_symmetric_ ? cholesky_.info() : lu_.info();
    if (outcome != Eigen::Success)
      throw std::runtime_error("The equations of the lumped loads are singular.");
  }

  void solve(const Vector& voltages, Vector& currents) const {
    if (is_symmetric_) {
      currents = cholesky_.solve(voltages);
    } else {
      currents = lu_.solve(voltages);
    }
  }

  const Sparse& coupling() const { return coupling_; }

 private:
  Sparse coupling_;  ///< in ohms
  bool is_symmetric_;
  Eigen::SimplicialLDLT<LoadMatrix> cholesky_;
  Eigen::SparseLU<LoadMatrix> lu_;
};

// By the trapezoidal rule, the mean current I of a load during one step satisfies
//   (R + 2 L / dt + dt / (2 C)) I = (V(n) + V(n+1)) / 2 + inductor_history - capacitor_voltage,
// and the field responds with V(n+1) = V_open - coupling I.
LoadCurrents::LoadCurrents(const std::vector<Load>& loads, const Sparse& coupling, double time_step)
    : inductor_gains_(count_of(loads)),
      capacitor_gains_(count_of(loads)),
      voltages_(Vector::Zero(count_of(loads))),
      inductor_history_(Eigen::ArrayXd::Zero(count_of(loads))),
      capacitor_voltages_(Eigen::ArrayXd::Zero(count_of(loads))) {
  Vector impedances(count_of(loads));
  for (int i = 0; i < count_of(loads); ++i) {
    if (const std::optional<PoleResidueModel>& model = loads[i].model) {
      ModelLoad& load = model_loads_.emplace_back();
      load.index = i;
      load.model = *model;
      load.time_step = time_step;
      load.conductance = model->at(2 / time_step).real();
      for (const auto& term : model->terms) load.gains.push_back(1.0 / (1.0 - term.pole * time_step / 2.0));
      load.states.resize(model->terms.size());
      impedances[i] = 2 / load.conductance;
      inductor_gains_[i] = 0;
      capacitor_gains_[i] = 0;
      continue;
    }
    impedances[i] = 2 / loads[i].branch.step_conductance(time_step);
    inductor_gains_[i] = 4 * loads[i].branch.inductance / time_step;
    capacitor_gains_[i] = loads[i].branch.elastance * time_step;
  }
  if (!loads.empty()) system_ = std::make_shared<const System>(coupling, impedances);
}

void LoadCurrents::visit_state(const StateVisitor& visit) {
  visit_values(voltages_, visit);
  visit_values(inductor_history_, visit);
  visit_values(capacitor_voltages_, visit);
  for (ModelLoad& load : model_loads_) {
    visit_values(load.states, visit);
    visit(std::as_writable_bytes(std::span(&load.capacitor_voltage, 1)));
    visit(std::as_writable_bytes(std::span(&load.history_current, 1)));
  }
}

// The trapezoidal rule gives the mean of a state during a step as gain * (x(n) + V dt / 2), where V is the
// mean voltage. The rule is the bilinear transform, so a passive model stays passive at any time step.
void LoadCurrents::ModelLoad::advance(double current) {
  const double voltage = (current - history_current) / conductance;
  capacitor_voltage = 2 * voltage - capacitor_voltage;
  history_current = -2 * model.capacitance / time_step * capacitor_voltage;
  for (std::size_t k = 0; k < states.size(); ++k) {
    const std::complex<double> mean_state = gains[k] * (states[k] + voltage * time_step / 2);
    states[k] = 2.0 * mean_state - states[k];
    history_current += (model.terms[k].residue * gains[k] * states[k]).real();
  }
}

const Vector& LoadCurrents::draw(const Eigen::Ref<const Vector>& open_voltages) {
  if (system_ == nullptr) return currents_;
  driving_voltages_ = voltages_ + open_voltages + 2 * (inductor_history_ - capacitor_voltages_).matrix();
  for (const ModelLoad& load : model_loads_)
    driving_voltages_[load.index] += 2 * load.history_current / load.conductance;
  system_->solve(driving_voltages_, currents_);
  for (ModelLoad& load : model_loads_) load.advance(currents_[load.index]);
  voltages_ = open_voltages;
  voltages_.noalias() -= system_->coupling() * currents_;
  inductor_history_ = inductor_gains_ * currents_.array() - inductor_history_;
  capacitor_voltages_ += capacitor_gains_ * currents_.array();
  return currents_;
}

}  // namespace barywave
