#include "engine/sparse_engine.hpp"

#include "core/parallel.hpp"
#include "engine/load_currents.hpp"
#include "engine/thread_team.hpp"

namespace barywave {
namespace {

/// A matrix with one row for each stencil. The rows of stencils on other fields than `field` are empty.
Sparse stencil_matrix(const std::vector<Stencil>& stencils, Field field, Eigen::Index columns) {
  Triplets entries;
  for (int row = 0; row < count_of(stencils); ++row) {
    if (stencils[row].field != field) continue;
    for (const StencilTerm& term : stencils[row].terms) entries.emplace_back(row, term.index, term.weight);
  }
  return sparse_from(count_of(stencils), static_cast<int>(columns), entries);
}

/// The factors of x(n+1) = keep x(n) + gain y, which is dx/dt = y - rate x by central differences.
struct LossyUpdateFactors {
  Vector keep;
  Vector gain;
  bool has_loss;

  LossyUpdateFactors(const Vector& rates, double dt)
      : keep((2 - dt * rates.array()) / (2 + dt * rates.array())),
        gain(2 * dt / (2 + dt * rates.array())),
        has_loss(!rates.isZero(0)) {}
};

class SparseEngine final : public Engine {
 public:
  SparseEngine(const AssembledOperators& operators, double dt, const EngineCoupling& coupling, double damping)
      : operators_(operators),
        curl_transposed_(operators.curl.transpose()),
        dt_(dt),
        damping_(damping),
        electric_(operators.electric_rates, dt),
        magnetic_(operators.magnetic_rates, dt),
        sources_(stencil_matrix(coupling.sources, Field::e, operators_.q.rows())),
        samplers_(coupling.samplers),
        record_every_(coupling.record_every) {
    std::vector<Stencil> load_stencils;
    for (const Load& load : coupling.loads) load_stencils.push_back(load.stencil);
    loads_ = stencil_matrix(load_stencils, Field::e, operators_.q.rows());
    load_voltages_ = loads_ * operators_.q;
    loads_ = (loads_ * electric_.gain.asDiagonal()).eval();
    load_currents_ = LoadCurrents(coupling.loads, Sparse(load_voltages_ * loads_.transpose()), dt);
    sources_ = (sources_ * electric_.gain.asDiagonal()).eval();
    e_probes_ = stencil_matrix(coupling.probes, Field::e, operators_.q.rows());
    h_probes_ = stencil_matrix(coupling.probes, Field::h, operators_.m.rows());
    b_probes_ = stencil_matrix(coupling.probes, Field::b, operators_.m.rows());
    for (Vector* on_edges : {&e_, &d_, &previous_e_}) on_edges->setZero(operators_.q.rows());
    for (Vector* on_faces : {&h_, &b_}) on_faces->setZero(operators_.m.rows());
  }

  Matrix advance(const Matrix& currents) override {
    Matrix record(e_probes_.rows(), currents.cols() / record_every_);
    const FlushDenormals flush;
    team_.repeat_on_caller(static_cast<int>(currents.cols()), [&](int n) {
      step(currents.col(n));
      if ((n + 1) % record_every_ == 0)
        record.col(n / record_every_) = e_probes_ * e_ + h_probes_ * h_ + b_probes_ * b_;
    });
    return record;
  }

  Vector read(int sampler, int) const override {
    return values_of(samplers_[sampler].field)(samplers_[sampler].indices);
  }

  double energy(int) const override {
    const ThreadCount threads(team_.size());
    return (e_.dot(d_) + h_.dot(b_ - dt_ * (operators_.curl * e_))) / 2;
  }

  void visit_state(const StateVisitor& visit) override {
    for (Vector* field : {&e_, &d_, &h_, &b_, &previous_e_}) visit_values(*field, visit);
    load_currents_.visit_state(visit);
  }

  std::string state_layout() const override { return "sparse 1"; }

 private:
  const Vector& values_of(Field field) const {
    if (field == Field::e) return e_;
    return field == Field::h ? h_ : b_;
  }

  void step(const Vector& currents) {
    if (damping_ > 0) {
      const Vector change = e_ - previous_e_;
      previous_e_ = e_;
      e_ += damping_ * change;
    }
    // Faraday's law.
    if (magnetic_.has_loss) {
      b_ = magnetic_.keep.cwiseProduct(b_) - magnetic_.gain.cwiseProduct(operators_.curl * e_);
    } else {
      b_.noalias() -= dt_ * (operators_.curl * e_);
    }
    h_.noalias() = operators_.m * b_;
    // Ampere's law, with the currents of the sources and the loads.
    if (electric_.has_loss) {
      d_ = electric_.keep.cwiseProduct(d_) + electric_.gain.cwiseProduct(curl_transposed_ * h_);
    } else {
      d_.noalias() += dt_ * (curl_transposed_ * h_);
    }
    d_.noalias() -= sources_.transpose() * currents;
    const Vector& drawn = load_currents_.draw(load_voltages_ * d_);
    d_.noalias() -= loads_.transpose() * drawn;
    e_.noalias() = operators_.q * d_;
  }

  const AssembledOperators& operators_;
  Sparse curl_transposed_;
  double dt_;
  double damping_;
  LossyUpdateFactors electric_;
  LossyUpdateFactors magnetic_;
  Sparse sources_;        ///< (sources, edges): the fall of d for one ampere during one step
  Sparse loads_;          ///< (loads, edges): the same for the loads
  Sparse load_voltages_;  ///< (loads, edges): maps d to the voltages of the loads
  LoadCurrents load_currents_;
  Sparse e_probes_, h_probes_, b_probes_;
  std::vector<FieldSampler> samplers_;
  int record_every_;
  Vector e_, d_, h_, b_, previous_e_;
  ThreadTeam team_;
};

}  // namespace

std::unique_ptr<Engine> make_sparse_engine(const AssembledOperators& operators, double time_step,
                                           const EngineCoupling& coupling, double damping) {
  return std::make_unique<SparseEngine>(operators, time_step, coupling, damping);
}

WaveOperator wave_operator(const AssembledOperators& operators) {
  return {static_cast<int>(operators.q.rows()),
          [&operators](const Vector& d, Vector& e) { e = operators.q * d; },
          [&operators](const Vector& e, Vector& j) {
            j = operators.curl.transpose() * (operators.m * (operators.curl * e));
          }};
}

}  // namespace barywave
