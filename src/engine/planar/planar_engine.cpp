#include "engine/planar/planar_engine.hpp"

namespace barywave {
namespace {

/// Takes stencils of the mesh to the network's voltages, and then its fluxes.
Sparse on_network(const PlanarNetwork& network, const std::vector<Stencil>& stencils) {
  const int points = static_cast<int>(network.capacitance.size());
  Triplets entries;
  for (int row = 0; row < count_of(stencils); ++row) {
    const bool electric = stencils[row].field == Field::e;
    const auto add = [&](Eigen::Index index, double weight) {
      for (Sparse::InnerIterator entry(electric ? network.electric : network.flux, index); entry; ++entry)
        entries.emplace_back(row, entry.col() + (electric ? 0 : points), weight * entry.value());
    };
    for (const StencilTerm& term : stencils[row].terms) {
      if (stencils[row].field != Field::h) add(term.index, term.weight);
      for (Sparse::InnerIterator entry(network.reluctance, stencils[row].field == Field::h ? term.index : 0);
           stencils[row].field == Field::h && entry; ++entry)
        add(entry.col(), term.weight * entry.value());
    }
  }
  return sparse_from(count_of(stencils), 2 * points, entries);
}

///   F(n+1/2) = F(n-1/2) + dt V(n),    V(n+1) = V(n) - dt (K F(n+1/2) + j) / C.
/// The current in the inductor between two points is their entry of K times the difference of their F.
class PlanarEngine final : public Engine {
 public:
  PlanarEngine(const PlanarNetwork& network, double time_step, const EngineCoupling& wiring)
      : points_(network.capacitance.size()),
        dt_(time_step),
        record_every_(wiring.record_every),
        capacitance_(network.capacitance),
        pull_(Vector(dt_ * capacitance_.cwiseInverse()).asDiagonal() * network.stiffness),
        probes_(on_network(network, wiring.probes)),
        state_(Vector::Zero(2 * points_)) {
    std::vector<Stencil> stencils;
    for (const Load& load : wiring.loads) stencils.push_back(load.stencil);
    load_voltages_ = on_network(network, stencils).leftCols(points_);
    from_loads_ = load_voltages_ * Vector(dt_ * capacitance_.cwiseInverse()).asDiagonal();
    from_sources_ = Sparse(on_network(network, wiring.sources).leftCols(points_)) *
                    Vector(dt_ * capacitance_.cwiseInverse()).asDiagonal();
    loads_ = LoadCurrents(wiring.loads, Matrix(load_voltages_ * from_loads_.transpose()), dt_);
    for (const FieldSampler& sampler : wiring.samplers) {
      stencils.clear();
      for (const int index : sampler.indices) stencils.push_back({sampler.field, {{index, 1}}});
      samplers_.push_back(on_network(network, stencils));
    }
  }

  Matrix advance(const Matrix& currents) override {
    Matrix record(probes_.rows(), currents.cols() / record_every_);
    const FlushDenormals flush;
    auto voltages = state_.head(points_), fluxes = state_.tail(points_);
    Vector open(load_voltages_.rows());
    for (int n = 1; n <= currents.cols(); ++n) {
      fluxes += dt_ * voltages;
      voltages.noalias() -= pull_ * fluxes;
      voltages.noalias() -= from_sources_.transpose() * currents.col(n - 1);
      open.noalias() = load_voltages_ * voltages;
      voltages.noalias() -= from_loads_.transpose() * loads_.draw(open);
      if (n % record_every_ == 0) record.col(n / record_every_ - 1).noalias() = probes_ * state_;
    }
    return record;
  }

  Vector read(int sampler, int) const override { return samplers_[sampler] * state_; }

  double energy(int) const override {
    const Vector voltages = state_.head(points_), fluxes = state_.tail(points_).array() - state_[points_];
    return capacitance_.dot(voltages.cwiseAbs2() + (fluxes / dt_ + voltages).cwiseProduct(pull_ * fluxes)) /
           2;
  }

  void visit_state(const StateVisitor& visit) override {
    visit_values(state_, visit);
    loads_.visit_state(visit);
  }

  std::string state_layout() const override { return "planar 1"; }

 private:
  Eigen::Index points_;
  double dt_;
  int record_every_;
  Vector capacitance_;
  Sparse pull_;  ///< dt K / C
  Sparse probes_, load_voltages_, from_loads_, from_sources_;
  std::vector<Sparse> samplers_;
  LoadCurrents loads_;
  Vector state_;
};

}  // namespace

std::unique_ptr<Engine> make_planar_engine(const PlanarNetwork& network, double time_step,
                                           const EngineCoupling& wiring) {
  return std::make_unique<PlanarEngine>(network, time_step, wiring);
}

StepLimit planar_step_limit(const PlanarNetwork& network, bool find_point) {
  return symmetric_step_limit({static_cast<int>(network.capacitance.size()),
                               [&](const Vector& d, Vector& e) { e = d.cwiseQuotient(network.capacitance); },
                               [&](const Vector& e, Vector& j) { j = network.stiffness * e; }},
                              find_point);
}

}  // namespace barywave
