#include "engine/dsi/dsi_engine.hpp"

#include <omp.h>

#include <set>

#include "engine/dsi/scheme.hpp"
#include "engine/wires.hpp"

namespace barywave {
namespace {

/// Below a few thousand cells a thread, meeting at the barriers costs more than the work.
int part_count(const Mesh& mesh) {
  return std::clamp(count_of(mesh.shapes) / 2000, 1, omp_get_max_threads());
}

/// Both stages and the two arrays over edges that pass between them.
template <class Real>
struct Fields {
  int parts;
  Stage<Real> cells;
  Stage<Real> nodes;
  Arena arena;
  std::span<Real> e;
  std::span<Real> current;  ///< C' h - j

  explicit Fields(const BlockScheme& scheme)
      : parts(part_count(scheme.mesh())),
        cells(
            count_of(scheme.mesh().shapes), [&](int i) { return scheme.cell_block(Cell{i}); },
            count_of(scheme.slots()), parts),
        nodes(
            count_of(scheme.mesh().points), [&](int i) { return scheme.node_block(Node{i}); },
            count_of(scheme.slots()), parts, scheme.poles<Real>()),
        e(arena.allocate<Real>(scheme.slots().size())),
        current(arena.allocate<Real>(scheme.slots().size())) {}

  /// Every thread of a parallel region calls this.
  void run(Stage<Real>& stage, std::span<Real> in, std::span<Real> out) {
#pragma omp for schedule(static)
    for (int part = 0; part < parts; ++part) stage.sweep_part(part, in.data());
#pragma omp for schedule(static)
    for (int part = 0; part < parts; ++part) stage.collect_part(part, out.data());
  }
};

template <class Real>
class DsiEngine final : public Engine {
 public:
  DsiEngine(const BlockScheme& scheme, const Wiring& wiring)
      : f_(scheme), dt_(scheme.time_step()), record_every_(wiring.record_every) {
    const auto inject_through = [&](const Tap& tap) {
      injections_.add(on_edges(scheme, tap, f_.current));
      injection_voltages_.add(on_edges(scheme, tap, f_.e));
    };
    for (const Tap& tap : wiring.sources) inject_through(tap);
    for (const Load& load : wiring.loads) inject_through(load.tap);
    injected_ = Vector::Zero(injections_.size());
    for (const Tap& tap : wiring.probes) probes_.add(resolve(scheme, tap));
    for (const Gauge& gauge : wiring.gauges) {
      Wires<Real>& wires = gauges_.emplace_back();
      for (const int index : gauge.indices) wires.add(resolve(scheme, {gauge.field, {{index, 1}}}));
    }
    connect_loads(scheme, wiring);
  }

  Matrix advance(const Matrix& currents) override {
    Matrix record(probes_.size(), currents.cols() / record_every_);
#pragma omp parallel num_threads(f_.parts)
    {
      const FlushDenormals flush;
      for (int n = 1; n <= currents.cols(); ++n) {
        f_.run(f_.cells, f_.e, f_.current);
#pragma omp single
        inject(currents.col(n - 1));
        f_.run(f_.nodes, f_.current, f_.e);
        if (n % record_every_ != 0) continue;
#pragma omp for schedule(dynamic)
        for (int probe = 0; probe < probes_.size(); ++probe)
          record(probe, n / record_every_ - 1) = probes_.read(probe);
      }
    }
    return record;
  }

  Vector read(int gauge) const override { return gauges_[gauge].read_all(); }

  // b(n-1/2) . M b(n+1/2) = b . M b - dt e . C' h, with the last step's b and h.
  double energy() const override {
    double exchange = injection_voltages_.read_all().dot(injected_);
    for (std::size_t i = 0; i < f_.e.size(); ++i) exchange += static_cast<double>(f_.e[i]) * f_.current[i];
    return dt_ / 2 * (f_.nodes.quadratic_form(0.5) + f_.cells.quadratic_form(0.5) - exchange);
  }

  void reset() override {
    f_.cells.reset();
    f_.nodes.reset();
    std::ranges::fill(f_.e, 0);
    load_currents_.reset();
  }

  std::size_t streamed_bytes() const {
    return f_.cells.streamed_bytes() + f_.nodes.streamed_bytes() + 4 * f_.e.size_bytes();
  }

 private:
  using Contacts = std::vector<Contact<Real>>;

  void inject(const Vector& currents) {
    const int sources = static_cast<int>(currents.size());
    injected_.head(sources) = currents;
    for (int i = 0; i < sources; ++i) injections_.add_to(i, -injected_[i]);
    injected_.tail(open_voltages_.size()) = load_currents_.draw(open_voltages_.read_all());
    for (int i = sources; i < injections_.size(); ++i) injections_.add_to(i, -injected_[i]);
  }

  static Contacts on_edges(const BlockScheme& scheme, const Tap& tap, std::span<Real> values) {
    Contacts contacts;
    for (const Term& term : tap.terms) {
      if (term.index < count_of(values))
        contacts.push_back({&values[scheme.slots()[term.index]], term.weight});
    }
    return contacts;
  }

  Contacts resolve(const BlockScheme& scheme, const Tap& tap) const {
    if (tap.field == Field::e) return on_edges(scheme, tap, f_.e);
    Contacts contacts;
    for (const Term& term : tap.terms) {
      if (term.index >= count_of(scheme.mesh().face_cells)) continue;
      for (const Cell cell : scheme.mesh().face_cells[Face{term.index}]) {
        if (cell == Cell::none) continue;
        const Vector weights = scheme.face_weights(cell, Face{term.index}, tap.field);
        for (int row = 0; row < weights.size(); ++row)
          contacts.push_back({f_.cells.state(to_int(cell), row), term.weight * weights[row]});
        if (tap.field == Field::b) break;  // Either cell has the whole flux.
      }
    }
    return contacts;
  }

  /// A load's voltage after the node stage is known before it: w . B (y - D y + C' h - j), summed over its
  /// nodes.
  void connect_loads(const BlockScheme& scheme, const Wiring& wiring) {
    const int loads = count_of(wiring.loads);
    Matrix coupling = Matrix::Zero(loads, loads);
    std::vector<std::unordered_map<int, double>> weights(loads);
    std::set<Node> nodes;
    for (int load = 0; load < loads; ++load) {
      for (const Term& term : wiring.loads[load].tap.terms) {
        weights[load][scheme.slots()[term.index]] += term.weight;
        for (const Node node : scheme.mesh().edge_nodes[Edge{term.index}]) nodes.insert(node);
      }
    }
    std::vector<Contacts> contacts(loads);
    for (const Node node : nodes) {
      const Block block = scheme.node_block(node);
      const Matrix w =
          Matrix::NullaryExpr(count_of(block.edges), loads, [&](Eigen::Index i, Eigen::Index load) {
            const auto found = weights[load].find(block.edges[i]);
            return found == weights[load].end() ? 0.0 : found->second;
          });
      const Matrix on_input = block.response.cast<Real>().template cast<double>() * w;
      const Matrix on_state =
          block.decay.size() > 0 ? Matrix(on_input - block.decay.transpose() * on_input) : on_input;
      coupling += w.transpose() * on_input;
      for (int load = 0; load < loads; ++load) {
        for (int i = 0; i < w.rows(); ++i) {
          contacts[load].push_back({&f_.current[block.edges[i]], on_input(i, load)});
          contacts[load].push_back({f_.nodes.state(to_int(node), i), on_state(i, load)});
          if (!block.admittances.empty())
            contacts[load].push_back({f_.nodes.drawn(to_int(node), i), -on_input(i, load)});
        }
      }
    }
    for (Contacts& own : contacts) open_voltages_.add(std::move(own));
    load_currents_ = LoadCurrents(wiring.loads, coupling, dt_);
  }

  Fields<Real> f_;
  double dt_;
  int record_every_;
  Wires<Real> injections_;  ///< the sources, then the loads
  Vector injected_;         ///< their currents in the last step
  Wires<Real> injection_voltages_;
  Wires<Real> open_voltages_;
  LoadCurrents load_currents_;
  Wires<Real> probes_;
  std::vector<Wires<Real>> gauges_;
};

template <class Real>
std::unique_ptr<Engine> make_engine(const BlockScheme& scheme, const Wiring& wiring,
                                    std::size_t* streamed_bytes) {
  auto engine = std::make_unique<DsiEngine<Real>>(scheme, wiring);
  if (streamed_bytes != nullptr) *streamed_bytes = engine->streamed_bytes();
  return engine;
}

}  // namespace

std::unique_ptr<Engine> make_dsi_engine(const Mesh& mesh, const SymmetricOperators& operators,
                                        double time_step, const Wiring& wiring, Precision precision,
                                        std::size_t* streamed_bytes) {
  const BlockScheme scheme(mesh, operators, time_step, true);
  return precision == Precision::float32 ? make_engine<float>(scheme, wiring, streamed_bytes)
                                         : make_engine<double>(scheme, wiring, streamed_bytes);
}

StepLimit dsi_step_limit(const Mesh& mesh, const SymmetricOperators& operators, bool find_edge) {
  // Both halves come out times this trial step, which keeps them near 1 ohm and 1 S whatever the mesh's size.
  const double trial = mesh.vector(Edge{0}).norm() / c0;
  const BlockScheme scheme(mesh, operators, trial, false);
  Fields<float> f(scheme);
  const int size = count_of(f.e);
  const auto apply = [&](Stage<float>& stage, const Vector& in) -> Vector {
    Eigen::VectorXf::Map(f.e.data(), size) = in.cast<float>();
    stage.reset();
#pragma omp parallel num_threads(f.parts)
    f.run(stage, f.e, f.current);
    return Eigen::VectorXf::Map(f.current.data(), size).cast<double>();
  };
  const WaveOperator wave{size, [&](const Vector& d) { return apply(f.nodes, d); },
                          [&](const Vector& e) { return apply(f.cells, -e); }};
  StepLimit limit = symmetric_step_limit(wave, find_edge);
  limit.time_step *= trial;
  if (find_edge) limit.edge = index_of(scheme.slots(), limit.edge);
  return limit;
}

}  // namespace barywave
