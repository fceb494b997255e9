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
}

const Vector& LoadCurrents::draw(const Eigen::Ref<const Vector>& open_voltages) {
  if (system_ == nullptr) return currents_;
  driving_voltages_ = voltages_ + open_voltages + 2 * (inductor_history_ - capacitor_voltages_).matrix();
  system_->solve(driving_voltages_, currents_);
  voltages_ = open_voltages;
  voltages_.noalias() -= system_->coupling() * currents_;
  inductor_history_ = inductor_gains_ * currents_.array() - inductor_history_;
  capacitor_voltages_ += capacitor_gains_ * currents_.array();
  return currents_;
}

}  // namespace barywave
