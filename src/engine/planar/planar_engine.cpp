#include "engine/planar/planar_engine.hpp"

#include "core/parallel.hpp"
#include "engine/load_currents.hpp"
#include "engine/thread_team.hpp"

namespace barywave {
namespace {

/// Expresses stencils of the mesh in the state of the network. The matrix has a row for each stencil. Its
/// columns are the voltages of the network's points, followed by their fluxes.
Sparse stencils_on_network(const PlanarNetwork& network, const std::vector<Stencil>& stencils) {
  const int points = static_cast<int>(network.capacitance.size());
  Triplets entries;
  for (int row = 0; row < count_of(stencils); ++row) {
    const Field field = stencils[row].field;
    const Sparse& field_map = field == Field::e ? network.electric : network.flux;
    const int first_column = field == Field::e ? 0 : points;
    // Adds a multiple of the voltage of one edge of the mesh, or of the flux through one face.
    const auto add = [&](Eigen::Index index, double weight) {
      for (Sparse::InnerIterator entry(field_map, index); entry; ++entry)
        entries.emplace_back(row, first_column + entry.col(), weight * entry.value());
    };
    for (const StencilTerm& term : stencils[row].terms) {
      if (field != Field::h) {
        add(term.index, term.weight);
        continue;
      }
      // h = M b, so a term of h is a sum over fluxes.
      for (Sparse::InnerIterator entry(network.reluctance, term.index); entry; ++entry)
        add(entry.col(), term.weight * entry.value());
    }
  }
  return sparse_from(count_of(stencils), 2 * points, entries);
}

/// The leapfrog for the voltages V of the points and their time integrals, the fluxes F:
///   F(n+1/2) = F(n-1/2) + dt V(n),    V(n+1) = V(n) - dt (K F(n+1/2) + j) / C.
/// C holds the capacitances to ground, K the inverse inductances, and j the currents of sources and loads.
/// The current in the inductor between two points is their entry of K times the difference of their F.
class PlanarEngine final : public Engine {
 public:
  PlanarEngine(const PlanarNetwork& network, double time_step, const EngineCoupling& coupling)
      : points_(network.capacitance.size()),
        dt_(time_step),
        record_every_(coupling.record_every),
        capacitance_(network.capacitance),
        probes_(stencils_on_network(network, coupling.probes)),
        state_(Vector::Zero(2 * points_)) {
    const Vector dt_over_capacitance = dt_ * capacitance_.cwiseInverse();
    scaled_stiffness_ = dt_over_capacitance.asDiagonal() * network.stiffness;

    const Sparse source_weights = stencils_on_network(network, coupling.sources).leftCols(points_);
    source_injection_ = source_weights * dt_over_capacitance.asDiagonal();

    std::vector<Stencil> load_stencils;
    for (const Load& load : coupling.loads) load_stencils.push_back(load.stencil);
    load_voltages_ = stencils_on_network(network, load_stencils).leftCols(points_);
    load_injection_ = load_voltages_ * dt_over_capacitance.asDiagonal();
    loads_ = LoadCurrents(coupling.loads, Sparse(load_voltages_ * load_injection_.transpose()), dt_);

    for (const FieldSampler& sampler : coupling.samplers) {
      std::vector<Stencil> single_values;
      for (const int index : sampler.indices) single_values.push_back({sampler.field, {{index, 1}}});
      samplers_.push_back(stencils_on_network(network, single_values));
    }
  }

  Matrix advance(const Matrix& currents) override {
    Matrix record(probes_.rows(), currents.cols() / record_every_);
    const FlushDenormals flush;
    auto voltages = state_.head(points_);
    auto fluxes = state_.tail(points_);
    Vector open_voltages(load_voltages_.rows());
    team_.repeat_on_caller(static_cast<int>(currents.cols()), [&](int n) {
      fluxes += dt_ * voltages;
      voltages.noalias() -= scaled_stiffness_ * fluxes;
      voltages.noalias() -= source_injection_.transpose() * currents.col(n);
      open_voltages.noalias() = load_voltages_ * voltages;
      const Vector& load_currents = loads_.draw(open_voltages);
      voltages.noalias() -= load_injection_.transpose() * load_currents;
      if ((n + 1) % record_every_ == 0) record.col(n / record_every_).noalias() = probes_ * state_;
    });
    return record;
  }

  Vector read(int sampler, int) const override { return samplers_[sampler] * state_; }

  /// (V(n) . C V(n) + F(n+1/2) . K F(n-1/2)) / 2.
  double energy(int) const override {
    const ThreadCount threads(team_.size());
    const Vector voltages = state_.head(points_);
    // Only differences of flux matter. Subtracting that of the first point avoids a loss of precision.
    const Vector fluxes = state_.tail(points_).array() - state_[points_];
    const Vector next_fluxes_over_dt = fluxes / dt_ + voltages;
    return capacitance_.dot(voltages.cwiseAbs2() +
                            next_fluxes_over_dt.cwiseProduct(scaled_stiffness_ * fluxes)) /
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
  Sparse scaled_stiffness_;  ///< dt K / C
  Sparse probes_;            ///< maps the state to the values of the probes
  Sparse load_voltages_;     ///< maps V to the voltages of the loads
  /// A row for each load or source: the fall of V in one step for a current of one ampere.
  Sparse load_injection_;
  Sparse source_injection_;
  std::vector<Sparse> samplers_;  ///< each maps the state to the values of one field sampler
  LoadCurrents loads_;
  Vector state_;  ///< V, followed by F
  ThreadTeam team_;
};

}  // namespace

std::unique_ptr<Engine> make_planar_engine(const PlanarNetwork& network, double time_step,
                                           const EngineCoupling& coupling) {
  return std::make_unique<PlanarEngine>(network, time_step, coupling);
}

StepLimit planar_step_limit(const PlanarNetwork& network, bool find_point) {
  const int points = static_cast<int>(network.capacitance.size());
  const auto divide_by_capacitance = [&](const Vector& in, Vector& out) {
    out = in.cwiseQuotient(network.capacitance);
  };
  const auto apply_stiffness = [&](const Vector& in, Vector& out) { out = network.stiffness * in; };
  return symmetric_step_limit({points, divide_by_capacitance, apply_stiffness}, find_point);
}

}  // namespace barywave
