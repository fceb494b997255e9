#include "engine/dsi/dsi_engine.hpp"

#include <fmt/format.h>

#include "core/parallel.hpp"
#include "engine/dsi/part_coupling.hpp"

namespace barywave {
namespace {

/// Copies share the gathers. Layers have none to share.
int copies_for(const DsiLayout& layout, const EngineCoupling& wiring, int lanes) {
  return layout.layers() != nullptr ? 1 : std::min(wiring.copies > 2 ? 4 : wiring.copies, lanes);
}

template <class Real>
class DsiEngine final : public Engine {
 public:
  DsiEngine(const BlockScheme& scheme, const WorkPartition& shares, const FineNodes& fine,
            const EngineCoupling& wiring)
      : f_(scheme, shares, copies_for(scheme.layout(), wiring, pack_kernels<Real>().lanes)),
        dt_(scheme.time_step()),
        record_every_(wiring.record_every),
        sources_(count_of(wiring.sources)),
        loads_(count_of(wiring.loads)),
        servers_(f_.threads()) {
    if (fine.any()) local_ = std::make_unique<LocalSteps<Real>>(scheme, shares, fine, f_);
    parallel_for(
        f_.threads(),
        [&](int thread) {
          servers_[thread] =
              std::make_unique<Server>(Server{{scheme, shares, f_, local_.get(), thread, wiring}});
        },
        1);
    const Matrix coupling = total([](const Server& server) { return server.wiring.load_coupling; });
    for (const auto& server : servers_) {
      server->loads.assign(copies(), LoadCurrents(wiring.loads, coupling, dt_));
      server->injected.setZero(sources_ + loads_, copies());
      server->open_voltages.setZero(loads_, copies());
    }
  }

  int copies() const override { return f_.copies(); }

  Matrix advance(const Matrix& currents) override {
    const int probes = servers_[0]->wiring.probes.size();
    for (const auto& server : servers_)
      server->record.resize(probes * copies(), currents.cols() / record_every_);
#pragma omp parallel num_threads(f_.threads())
    {
      const FlushDenormals flush;
      for (int n = 1; n <= currents.cols(); ++n) {
        f_.run(Half::cells);
        if (local_) local_->run();
        inject(currents.col(n - 1).data());
        f_.run(Half::nodes);
        if (n % record_every_ != 0) continue;
        f_.for_own_parts([&](int thread, const auto&) {
          Server& server = *servers_[thread];
          for (int row = 0; row < probes * copies(); ++row)
            server.record(row, n / record_every_ - 1) = server.wiring.probes.read(row % probes, row / probes);
        });
      }
    }
    return total([](const Server& server) { return server.record; });
  }

  Vector read(int sampler, int copy) const override {
    return total([&](const Server& server) { return server.wiring.samplers[sampler].read_all(copy); });
  }

  // b(n-1/2) . M b(n+1/2) = b . M b - dt e . C' h, with the last step's b and h.
  double energy(int copy) const override {
    Vector stored(f_.threads());
    parallel_for(
        f_.threads(),
        [&](int thread) {
          const FlushDenormals flush;
          const Server& server = *servers_[thread];
          stored[thread] = f_.part(thread).nodes->energy(copy) + f_.part(thread).cells->energy(copy) -
                           server.wiring.injection_voltages.read_all(copy).dot(server.injected.col(copy));
        },
        1);
    const double exchange = f_.product(copy, [&](int thread) {
      return std::pair(f_.part(thread).e.data(), f_.part(thread).current.data());
    });
    return dt_ / 2 * sum_over_ranks(stored.sum() - exchange + (local_ ? local_->energy(copy) : 0));
  }

  void visit_state(const StateVisitor& visit) override {
    const auto visit_reals = [&](std::span<Real> values) { visit_values(values, visit); };
    for (int thread = 0; thread < f_.threads(); ++thread) {
      const auto& part = f_.part(thread);
      part.cells->visit_state(visit_reals);
      part.nodes->visit_state(visit_reals);
      visit_reals(part.e);
      visit_reals(part.current);
      visit_values(servers_[thread]->injected, visit);
      for (LoadCurrents& loads : servers_[thread]->loads) loads.visit_state(visit);
    }
    if (local_) local_->visit_state(visit_reals);
  }

  std::string state_layout() const override {
    return fmt::format("dsi 2, {} lanes, {} threads, {} ranks", pack_kernels<Real>().lanes, f_.threads(),
                       rank_count());
  }

  std::size_t streamed_bytes() const { return f_.streamed_bytes(); }

 private:
  /// What one part keeps beside its fields. All parts find the loads' currents for themselves.
  struct Server {
    PartWiring<Real> wiring;
    std::vector<LoadCurrents> loads{};
    Matrix injected{};  ///< the sources' and the loads' currents in the last step, a column for each copy
    Matrix open_voltages{};
    Matrix record{};
  };

  /// The sum over all parts of all ranks.
  template <class PartOf>
  Matrix total(const PartOf& part_of) const {
    Matrix sum = part_of(*servers_[0]);
    for (int thread = 1; thread < f_.threads(); ++thread) sum += part_of(*servers_[thread]);
    sum_over_ranks({sum.data(), static_cast<std::size_t>(sum.size())});
    return sum;
  }

  void inject(const double* currents) {
    f_.for_own_parts([&](int thread, const auto&) {
      Server& server = *servers_[thread];
      for (int copy = 0; copy < copies(); ++copy) {
        for (int i = 0; i < sources_; ++i)
          server.wiring.injections.add_to(i, copy,
                                          -(server.injected(i, copy) = currents[copy * sources_ + i]));
        for (int i = 0; i < loads_; ++i)
          server.open_voltages(i, copy) = server.wiring.open_voltages.read(i, copy);
      }
    });
    if (loads_ == 0) return;
    const auto open_voltages = [&] {
      return total([](const Server& server) -> const Matrix& { return server.open_voltages; });
    };
#pragma omp barrier
    if (rank_count() > 1) {
#pragma omp single
      open_voltages_ = open_voltages();
    }
    f_.for_own_parts([&](int thread, const auto&) {
      Server& server = *servers_[thread];
      const Matrix open = rank_count() > 1 ? open_voltages_ : open_voltages();
      for (int copy = 0; copy < copies(); ++copy) {
        server.injected.col(copy).tail(loads_) = server.loads[copy].draw(open.col(copy));
        for (int i = sources_; i < sources_ + loads_; ++i)
          server.wiring.injections.add_to(i, copy, -server.injected(i, copy));
      }
    });
  }

  Fields<Real> f_;
  std::unique_ptr<LocalSteps<Real>> local_;
  double dt_;
  int record_every_;
  int sources_;
  int loads_;
  std::vector<std::unique_ptr<Server>> servers_;
  Matrix open_voltages_;
};

template <class Real>
std::unique_ptr<Engine> make_engine(const BlockScheme& scheme, const FineNodes& fine,
                                    const EngineCoupling& wiring, std::size_t* streamed_bytes) {
  auto engine = std::make_unique<DsiEngine<Real>>(
      scheme, scheme.layout().shares(scheme.layout().useful_threads(), true), fine, wiring);
  if (streamed_bytes != nullptr) *streamed_bytes = engine->streamed_bytes();
  return engine;
}

}  // namespace

std::unique_ptr<Engine> make_dsi_engine(const DsiLayout& layout, const SymmetricOperators& operators,
                                        double time_step, const EngineCoupling& wiring, Precision precision,
                                        const FineNodes& fine, std::size_t* streamed_bytes) {
  return (precision == Precision::float32
              ? make_engine<float>
              : make_engine<double>)(BlockScheme(layout, operators, time_step, {}), fine, wiring,
                                     streamed_bytes);
}

}  // namespace barywave
