#include "engine/dsi/dsi_engine.hpp"

#include <fmt/format.h>

#include "core/parallel.hpp"
#include "engine/dsi/part_coupling.hpp"
#include "engine/dsi/sheet_sides.hpp"
#include "engine/load_currents.hpp"
#include "engine/thread_team.hpp"

namespace barywave {
namespace {

/// How many excitations to step together: 1, 2 or 4. The gain comes from sharing the gathers, so a layered
/// mesh, which has none, uses 1.
int dsi_copy_count(const DsiLayout& layout, const EngineCoupling& coupling, int lanes) {
  if (layout.layers() != nullptr) return 1;
  const int supported = coupling.copies > 2 ? 4 : coupling.copies;
  return std::min(supported, lanes);
}

template <class Real>
class DsiEngine final : public Engine {
 public:
  DsiEngine(const BlockScheme& scheme, const WorkPartition& partition, const FineNodes& fine,
            const EngineCoupling& coupling)
      : fields_(scheme, partition, dsi_copy_count(scheme.layout(), coupling, pack_kernels<Real>().lanes)),
        dt_(scheme.time_step()),
        record_every_(coupling.record_every),
        source_count_(count_of(coupling.sources)),
        load_count_(count_of(coupling.loads)),
        circuits_(fields_.threads()),
        team_(fields_.threads()) {
    if (fine.any()) local_steps_ = std::make_unique<LocalSteps<Real>>(scheme, partition, fine, fields_);
    sheet_sides_ = std::make_unique<SheetSides<Real>>(scheme, partition, fields_, local_steps_.get());
    parallel_for(
        fields_.threads(),
        [&](int thread) {
          circuits_[thread] = std::make_unique<PartCircuit>(
              PartCircuit{{scheme, partition, fields_, local_steps_.get(), thread, coupling}});
        },
        1);
    const Matrix load_coupling =
        sum_over_parts([](const PartCircuit& circuit) { return circuit.stencils.load_coupling; });
    const LoadCurrents loads(coupling.loads, load_coupling.sparseView(), dt_);
    for (const auto& circuit : circuits_) {
      circuit->stencils.load_coupling.resize(0, 0);  // It is dense, and no longer needed.
      circuit->loads.assign(copies(), loads);
      circuit->injected.setZero(source_count_ + load_count_, copies());
      circuit->open_voltages.setZero(load_count_, copies());
    }
  }

  int copies() const override { return fields_.copies(); }

  Matrix advance(const Matrix& currents) override {
    const int probes = circuits_[0]->stencils.probes.size();
    for (const auto& circuit : circuits_)
      circuit->record.resize(probes * copies(), currents.cols() / record_every_);
    team_.repeat(static_cast<int>(currents.cols()), 1, [&](int step) {
      sheet_sides_->add_magnetic_currents();
      fields_.run(HalfStep::cells);
      if (local_steps_) local_steps_->run();
      sheet_sides_->advance();
      inject(currents.col(step).data());
      fields_.run(HalfStep::nodes);
      if ((step + 1) % record_every_ == 0) record_probes(step / record_every_);
    });
    return sum_over_parts([](const PartCircuit& circuit) { return circuit.record; });
  }

  Vector read(int sampler, int copy) const override {
    return sum_over_parts(
        [&](const PartCircuit& circuit) { return circuit.stencils.samplers[sampler].read_all(copy); });
  }

  // The magnetic term needs the next b, which is eliminated by Faraday's law:
  //   b(n-1/2) . M b(n+1/2) = b . M b - dt e . C' h,   with the last step's b and h.
  // The array `current` holds C' h - j, so e . j is accounted for separately.
  double energy(int copy) const override {
    const ThreadCount threads(team_.size());
    Vector stored(fields_.threads());
    parallel_for(
        fields_.threads(),
        [&](int thread) {
          const FlushDenormals flush;
          const PartCircuit& circuit = *circuits_[thread];
          stored[thread] = fields_.part(thread).nodes->energy(copy) +
                           fields_.part(thread).cells->energy(copy) -
                           circuit.stencils.injection_voltages.read_all(copy).dot(circuit.injected.col(copy));
        },
        1);
    const double exchange = fields_.dot_product(copy, [&](int thread) {
      return std::pair(fields_.part(thread).e.data(), fields_.part(thread).current.data());
    });
    const double local_correction = local_steps_ ? local_steps_->energy(copy) : 0;
    return dt_ / 2 * sum_over_ranks(stored.sum() - exchange + local_correction);
  }

  void visit_state(const StateVisitor& visit) override {
    const auto visit_reals = [&](std::span<Real> values) { visit_values(values, visit); };
    for (int thread = 0; thread < fields_.threads(); ++thread) {
      const auto& part = fields_.part(thread);
      part.cells->visit_state(visit_reals);
      part.nodes->visit_state(visit_reals);
      visit_reals(part.e);
      visit_reals(part.current);
      visit_values(circuits_[thread]->injected, visit);
      for (LoadCurrents& loads : circuits_[thread]->loads) loads.visit_state(visit);
    }
    if (local_steps_) local_steps_->visit_state(visit_reals);
    sheet_sides_->visit_state(visit_reals);
  }

  std::string state_layout() const override {
    return fmt::format("dsi 4, {} lanes, {} threads, {} ranks", pack_kernels<Real>().lanes, fields_.threads(),
                       rank_count());
  }

  std::size_t streamed_bytes() const { return fields_.streamed_bytes(); }

 private:
  /// The sources, loads and probes of one part. Every part solves for the currents of all loads itself, which
  /// saves a broadcast.
  struct PartCircuit {
    PartCoupling<Real> stencils;
    std::vector<LoadCurrents> loads{};  ///< one for each copy of the fields
    Matrix injected{};                  ///< currents of the last step, shape (sources + loads, copies)
    Matrix open_voltages{};             ///< this part's contribution, shape (loads, copies)
    Matrix record{};                    ///< this part's contribution to the result of `advance`
  };

  /// The sum of `part_of(circuit)` over all parts of all ranks.
  template <class PartOf>
  Matrix sum_over_parts(const PartOf& part_of) const {
    Matrix sum = part_of(*circuits_[0]);
    for (int thread = 1; thread < fields_.threads(); ++thread) sum += part_of(*circuits_[thread]);
    sum_over_ranks({sum.data(), static_cast<std::size_t>(sum.size())});
    return sum;
  }

  /// Stores each part's contribution to the probes in one column of its record. Every thread calls it.
  void record_probes(int column) {
    fields_.for_own_parts([&](int thread, const auto&) {
      PartCircuit& circuit = *circuits_[thread];
      const int probes = circuit.stencils.probes.size();
      for (int row = 0; row < probes * copies(); ++row)
        circuit.record(row, column) = circuit.stencils.probes.read(row % probes, row / probes);
    });
  }

  /// Subtracts the currents of the sources and the loads from C' h, between the two half steps. Every thread
  /// calls it.
  void inject(const double* currents) {
    fields_.for_own_parts([&](int thread, const auto&) {
      PartCircuit& circuit = *circuits_[thread];
      for (int copy = 0; copy < copies(); ++copy) {
        for (int i = 0; i < source_count_; ++i) {
          const double current = currents[copy * source_count_ + i];
          circuit.injected(i, copy) = current;
          circuit.stencils.injections.add_to(i, copy, -current);
        }
        for (int i = 0; i < load_count_; ++i)
          circuit.open_voltages(i, copy) = circuit.stencils.open_voltages.read(i, copy);
      }
    });
    if (load_count_ == 0) return;
    const auto open_voltages = [&] {
      return sum_over_parts(
          [](const PartCircuit& circuit) -> const Matrix& { return circuit.open_voltages; });
    };
#pragma omp barrier
    if (rank_count() > 1) {
#pragma omp single
      open_voltages_ = open_voltages();
    }
    fields_.for_own_parts([&](int thread, const auto&) {
      PartCircuit& circuit = *circuits_[thread];
      const Matrix open = rank_count() > 1 ? open_voltages_ : open_voltages();
      for (int copy = 0; copy < copies(); ++copy) {
        circuit.injected.col(copy).tail(load_count_) = circuit.loads[copy].draw(open.col(copy));
        for (int i = source_count_; i < source_count_ + load_count_; ++i)
          circuit.stencils.injections.add_to(i, copy, -circuit.injected(i, copy));
      }
    });
  }

  Fields<Real> fields_;
  std::unique_ptr<LocalSteps<Real>> local_steps_;  ///< null without local time stepping
  std::unique_ptr<SheetSides<Real>> sheet_sides_;
  double dt_;
  int record_every_;
  int source_count_;
  int load_count_;
  std::vector<std::unique_ptr<PartCircuit>> circuits_;
  ThreadTeam team_;
  Matrix open_voltages_;  ///< the sum over all parts; only used with several ranks
};

template <class Real>
std::unique_ptr<Engine> make_dsi_engine_in_precision(const BlockScheme& scheme, const FineNodes& fine,
                                                     const EngineCoupling& coupling,
                                                     std::size_t* streamed_bytes) {
  const DsiLayout& layout = scheme.layout();
  const WorkPartition partition = layout.partition(layout.useful_threads(), true);
  auto engine = std::make_unique<DsiEngine<Real>>(scheme, partition, fine, coupling);
  if (streamed_bytes != nullptr) *streamed_bytes = engine->streamed_bytes();
  return engine;
}

}  // namespace

std::unique_ptr<Engine> make_dsi_engine(const DsiLayout& layout, const SymmetricOperators& operators,
                                        double time_step, const EngineCoupling& coupling, Precision precision,
                                        const FineNodes& fine, std::size_t* streamed_bytes) {
  const BlockScheme scheme(layout, operators, time_step, {.update_once = true});
  if (precision == Precision::float32)
    return make_dsi_engine_in_precision<float>(scheme, fine, coupling, streamed_bytes);
  return make_dsi_engine_in_precision<double>(scheme, fine, coupling, streamed_bytes);
}

}  // namespace barywave
