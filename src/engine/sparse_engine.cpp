#include "engine/sparse_engine.hpp"

namespace barywave {
namespace {

Sparse rows_of(const std::vector<Stencil>& stencils, Field field, Eigen::Index columns) {
  Triplets entries;
  for (int row = 0; row < count_of(stencils); ++row) {
    if (stencils[row].field != field) continue;
    for (const StencilTerm& term : stencils[row].terms) entries.emplace_back(row, term.index, term.weight);
  }
  return sparse_from(count_of(stencils), static_cast<int>(columns), entries);
}

/// x(n+1) = keep x(n) + gain y is dx/dt = y - rate x, centred in time.
struct Decay {
  Vector keep;
  Vector gain;
  bool any;

  Decay(const Vector& rates, double dt)
      : keep((2 - dt * rates.array()) / (2 + dt * rates.array())),
        gain(2 * dt / (2 + dt * rates.array())),
        any(!rates.isZero(0)) {}
};

class SparseEngine final : public Engine {
 public:
  SparseEngine(const AssembledOperators& operators, double dt, const EngineCoupling& wiring, double damping)
      : o_(operators),
        curl_transposed_(operators.curl.transpose()),
        dt_(dt),
        damping_(damping),
        electric_(operators.electric_rates, dt),
        magnetic_(operators.magnetic_rates, dt),
        sources_(rows_of(wiring.sources, Field::e, o_.q.rows())),
        samplers_(wiring.samplers),
        record_every_(wiring.record_every) {
    std::vector<Stencil> load_stencils;
    for (const Load& load : wiring.loads) load_stencils.push_back(load.stencil);
    loads_ = rows_of(load_stencils, Field::e, o_.q.rows());
    load_voltages_ = loads_ * o_.q;
    loads_ = (loads_ * electric_.gain.asDiagonal()).eval();
    load_currents_ = LoadCurrents(wiring.loads, Matrix(load_voltages_ * loads_.transpose()), dt);
    sources_ = (sources_ * electric_.gain.asDiagonal()).eval();
    probes_ = {rows_of(wiring.probes, Field::e, o_.q.rows()), rows_of(wiring.probes, Field::h, o_.m.rows()),
               rows_of(wiring.probes, Field::b, o_.m.rows())};
    e_ = d_ = earlier_e_ = Vector::Zero(o_.q.rows());
    h_ = b_ = Vector::Zero(o_.m.rows());
  }

  Matrix advance(const Matrix& currents) override {
    Matrix record(probes_[0].rows(), currents.cols() / record_every_);
    const FlushDenormals flush;
    for (int n = 1; n <= currents.cols(); ++n) {
      step(currents.col(n - 1));
      if (n % record_every_ == 0)
        record.col(n / record_every_ - 1) = probes_[0] * e_ + probes_[1] * h_ + probes_[2] * b_;
    }
    return record;
  }

  Vector read(int sampler, int) const override {
    const Field field = samplers_[sampler].field;
    return (field == Field::e ? e_ : field == Field::h ? h_ : b_)(samplers_[sampler].indices);
  }

  double energy(int) const override { return (e_.dot(d_) + h_.dot(b_ - dt_ * (o_.curl * e_))) / 2; }

  void visit_state(const StateVisitor& visit) override {
    for (Vector* field : {&e_, &d_, &h_, &b_, &earlier_e_}) visit_values(*field, visit);
    load_currents_.visit_state(visit);
  }

  std::string state_layout() const override { return "sparse 1"; }

 private:
  void step(const Vector& currents) {
    if (damping_ > 0) e_ += damping_ * (e_ - std::exchange(earlier_e_, e_)).eval();
    if (magnetic_.any) {
      b_ = magnetic_.keep.cwiseProduct(b_) - magnetic_.gain.cwiseProduct(o_.curl * e_);
    } else {
      b_.noalias() -= dt_ * (o_.curl * e_);
    }
    h_.noalias() = o_.m * b_;
    if (electric_.any) {
      d_ = electric_.keep.cwiseProduct(d_) + electric_.gain.cwiseProduct(curl_transposed_ * h_);
    } else {
      d_.noalias() += dt_ * (curl_transposed_ * h_);
    }
    d_.noalias() -= sources_.transpose() * currents;
    d_.noalias() -= loads_.transpose() * load_currents_.draw(load_voltages_ * d_);
    e_.noalias() = o_.q * d_;
  }

  const AssembledOperators& o_;
  Sparse curl_transposed_;
  double dt_;
  double damping_;
  Decay electric_;
  Decay magnetic_;
  Sparse sources_;
  Sparse loads_;
  Sparse load_voltages_;
  LoadCurrents load_currents_;
  std::array<Sparse, 3> probes_;
  std::vector<FieldSampler> samplers_;
  int record_every_;
  Vector e_, d_, h_, b_, earlier_e_;
};

}  // namespace

std::unique_ptr<Engine> make_sparse_engine(const AssembledOperators& operators, double time_step,
                                           const EngineCoupling& wiring, double damping) {
  return std::make_unique<SparseEngine>(operators, time_step, wiring, damping);
}

WaveOperator wave_operator(const AssembledOperators& o) {
  return {static_cast<int>(o.q.rows()), [&o](const Vector& d, Vector& e) { e = o.q * d; },
          [&o](const Vector& e, Vector& j) { j = o.curl.transpose() * (o.m * (o.curl * e)); }};
}

}  // namespace barywave
