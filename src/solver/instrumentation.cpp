#include "solver/instrumentation.hpp"

#include <algorithm>

#include "core/errors.hpp"
#include "model/key_location.hpp"
#include "physics/probes/probes.hpp"
#include "solver/field_samplers.hpp"

namespace barywave {
namespace {

/// The number of sample edges, and the seed that makes their choice repeatable.
constexpr int sample_edge_count = 48;
constexpr int sample_edge_seed = 1;

/// The strength of the currents that excite resonances. The problem is linear, so it only scales the fields.
constexpr double resonance_source_amplitude = 1e-3;

/// Returns the index of the new probe.
int add_probe(Instrumentation& instrumentation, Stencil stencil) {
  instrumentation.coupling.probes.push_back(std::move(stencil));
  return count_of(instrumentation.coupling.probes) - 1;
}

/// Adds a current source and a probe of the voltage across it. Returns the index of the source.
int add_source(Instrumentation& instrumentation, const Stencil& stencil) {
  instrumentation.coupling.sources.push_back(stencil);
  const int probe = add_probe(instrumentation, stencil);
  instrumentation.source_probes.push_back(probe);
  return count_of(instrumentation.coupling.sources) - 1;
}

void add_port(Instrumentation& instrumentation, const Port& port, const PortMode& mode, const Pulse& pulse) {
  const double termination = port.impedance.value_or(mode.z0);
  instrumentation.ports.push_back({port.name, mode, termination});
  instrumentation.coupling.loads.push_back({mode.stencil, {termination}});
  // A Norton source of 2 / R amperes in parallel with R launches an incident wave of 1 V.
  const int source = add_source(instrumentation, mode.stencil);
  instrumentation.excitations.push_back({PulseExcitation::Kind::port,
                                         fmt::format("port '{}'", port.name),
                                         pulse,
                                         {{source, -2 / termination}}});
}

void add_dipoles(Instrumentation& instrumentation, const std::vector<Source>& dipoles, const Pulse& pulse,
                 const Space& space, const KeyLocator& locate) {
  PulseExcitation excitation{PulseExcitation::Kind::sources, "sources", pulse, {}};
  for (std::size_t i = 0; i < dipoles.size(); ++i) {
    const Stencil stencil = dipole_stencil(space, dipoles[i], locate(entry_key("sources", i)));
    const int source = add_source(instrumentation, stencil);
    excitation.amplitudes[source] = dipoles[i].moment;
  }
  instrumentation.excitations.push_back(excitation);
}

void add_resonance_search(Instrumentation& instrumentation, const Band& band, const Space& space) {
  const int source = add_source(instrumentation, random_source_stencil(space, band.max));
  instrumentation.excitations.push_back({PulseExcitation::Kind::resonances,
                                         "resonances",
                                         resonance_pulse(band),
                                         {{source, resonance_source_amplitude}}});
}

void add_line_probe(Instrumentation& instrumentation, const Probe& probe, const Space& space,
                    const std::string& where) {
  const auto port = std::ranges::find(instrumentation.ports, probe.port, &DiscretePort::name);
  const int port_index = static_cast<int>(port - instrumentation.ports.begin());
  const int first_probe = count_of(instrumentation.coupling.probes);
  DiscreteLineProbe line{probe.name, port_index, probe.distance,
                         line_probe(space, port->mode, probe.distance, where), first_probe};
  for (const LineSampler& station : line.stations.voltages) add_probe(instrumentation, station.stencil);
  for (const LineSampler& station : line.stations.currents) add_probe(instrumentation, station.stencil);
  for (const LineSampler& station : line.stations.voltages) add_probe(instrumentation, station.offset);
  for (const LineSampler& station : line.stations.currents) add_probe(instrumentation, station.offset);
  instrumentation.lines.push_back(std::move(line));
}

void add_channel(Instrumentation& instrumentation, const std::string& probe, const std::string& quantity,
                 const std::string& unit, Stencil stencil) {
  const int row = add_probe(instrumentation, std::move(stencil));
  instrumentation.channels.push_back({probe, quantity, unit, row});
}

/// Adds six channels: the three components of E, then those of H.
void add_point_probe(Instrumentation& instrumentation, const Probe& probe, const Space& space,
                     const std::string& where) {
  for (const Field field : {Field::e, Field::h}) {
    const std::array<Stencil, 3> stencils = point_stencils(space, to_vec(probe.position), field, where);
    const std::string letter = field == Field::e ? "e" : "h";
    const std::string unit = field == Field::e ? "V/m" : "A/m";
    for (int axis = 0; axis < 3; ++axis)
      add_channel(instrumentation, probe.name, letter + "xyz"[axis], unit, stencils[axis]);
  }
}

void add_case_probe(Instrumentation& instrumentation, const Probe& probe, const Space& space,
                    const std::string& where) {
  switch (probe.type) {
    case ProbeType::line:
      add_line_probe(instrumentation, probe, space, where + ".distance");
      break;
    case ProbeType::point:
      add_point_probe(instrumentation, probe, space, where + ".position");
      break;
    case ProbeType::voltage:
      add_channel(instrumentation, probe.name, "v", "V", voltage_stencil(space, probe.path, where + ".path"));
      break;
    case ProbeType::current:
      add_channel(instrumentation, probe.name, "i", "A", current_stencil(space, probe.path, where + ".path"));
      break;
  }
}

}  // namespace

Instrumentation make_instrumentation(const Case& description, const Space& space) {
  const KeyLocator locate(description);
  Instrumentation instrumentation;
  EngineCoupling& coupling = instrumentation.coupling;

  // The ports come first, so that port i is source i, load i and probe i.
  // The planar network is static, and the classic scheme has other operators than the ports' cross-sections.
  const EngineType engine = description.solver.engine;
  const bool is_full_wave = engine != EngineType::planar && engine != EngineType::dsi_classic;
  auto [modes, faces] = solve_ports(space, description.ports, description.frequency, is_full_wave, locate);
  instrumentation.port_faces = std::move(faces);
  for (std::size_t i = 0; i < modes.size(); ++i)
    add_port(instrumentation, description.ports[i], modes[i],
             choose_pulse(description.excitation, description.frequency, locate));
  for (const PortFace& face : instrumentation.port_faces) {
    for (const HigherMode& mode : face.higher_modes) {
      for (const RlcBranch& branch : mode.termination.branches)
        coupling.loads.push_back({mode.stencil, branch});
    }
  }
  if (!description.sources.empty())
    add_dipoles(instrumentation, description.sources,
                choose_pulse(description.excitation, description.frequency, locate), space, locate);
  if (description.resonances) add_resonance_search(instrumentation, description.frequency, space);
  for (std::size_t i = 0; i < description.probes.size(); ++i)
    add_case_probe(instrumentation, description.probes[i], space, locate(entry_key("probes", i)));

  coupling.copies = std::max(count_of(instrumentation.ports), 1);
  instrumentation.sample_edge_sampler =
      add_sampler(coupling, Field::e, random_edges(space, sample_edge_count, sample_edge_seed));
  return instrumentation;
}

}  // namespace barywave
