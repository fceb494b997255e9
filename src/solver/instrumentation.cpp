#include "solver/instrumentation.hpp"

#include <algorithm>

#include "core/errors.hpp"
#include "model/key_location.hpp"
#include "physics/ports/port_signs.hpp"
#include "physics/probes/probes.hpp"

namespace barywave {
namespace {

int add_probe(Instrumentation& rig, Stencil stencil) {
  rig.wiring.probes.push_back(std::move(stencil));
  return count_of(rig.wiring.probes) - 1;
}

int add_source(Instrumentation& rig, const Stencil& stencil) {
  rig.wiring.sources.push_back(stencil);
  rig.source_probes.push_back(add_probe(rig, stencil));
  return count_of(rig.wiring.sources) - 1;
}

void add_lumped(Instrumentation& rig, const Lumped& part, const Space& space, const std::string& where) {
  const Stencil stencil = lumped_stencil(space, part.surface, part.direction, where);
  const RlcBranch all{part.resistance.value_or(0), part.inductance.value_or(0),
                      1 / part.capacitance.value_or(infinity)};
  if (part.topology == Topology::series) return rig.wiring.loads.push_back({stencil, all});
  if (part.resistance) rig.wiring.loads.push_back({stencil, {all.resistance, 0, 0}});
  if (part.inductance) rig.wiring.loads.push_back({stencil, {0, all.inductance, 0}});
  if (part.capacitance) rig.wiring.loads.push_back({stencil, {0, 0, all.elastance}});
}

void add_ports(Instrumentation& rig, const Case& description, const Space& space) {
  std::vector<PortMode> modes;
  for (const Port& port : description.ports)
    modes.push_back(port_mode(space, port, description.frequency,
                              key_location(description, entry_key("ports", modes.size()))));
  align_waveguide_signs(description.ports, modes);
  for (std::size_t i = 0; i < description.ports.size(); ++i) {
    const Port& port = description.ports[i];
    const PortMode& mode = modes[i];
    const double reference = port.impedance.value_or(mode.z0);
    rig.ports.push_back({port.name, mode, reference});
    rig.wiring.loads.push_back({mode.stencil, {reference}});
    // Twice the matched current, beside the resistor, launches a wave of 1 V.
    rig.drives.push_back({PulseExcitation::Kind::port,
                          fmt::format("port '{}'", port.name),
                          choose_pulse(description),
                          {{add_source(rig, mode.stencil), -2 / reference}}});
  }
}

void add_dipoles(Instrumentation& rig, const Case& description, const Space& space) {
  if (description.sources.empty()) return;
  PulseExcitation drive{PulseExcitation::Kind::sources, "sources", choose_pulse(description), {}};
  for (std::size_t i = 0; i < description.sources.size(); ++i) {
    const Source& source = description.sources[i];
    drive.amplitudes[add_source(
        rig, dipole_stencil(space, source, key_location(description, entry_key("sources", i))))] =
        source.moment;
  }
  rig.drives.push_back(drive);
}

void add_ringing(Instrumentation& rig, const Case& description, const Space& space) {
  const Stencil stencil = random_source_stencil(space, description.frequency.max);
  rig.drives.push_back({PulseExcitation::Kind::resonances,
                        "resonances",
                        resonance_pulse(description.frequency),
                        {{add_source(rig, stencil), 1e-3}}});
}

void add_line(Instrumentation& rig, const Probe& probe, const Space& space, const std::string& where) {
  const auto port = std::ranges::find(rig.ports, probe.port, &DiscretePort::name);
  DiscreteLineProbe line{probe.name, static_cast<int>(port - rig.ports.begin()), probe.distance,
                         line_probe(space, port->mode, probe.distance, where), count_of(rig.wiring.probes)};
  for (const auto stencil : {&LineSampler::stencil, &LineSampler::offset}) {
    for (const LineSampler& station : line.stations.voltages) add_probe(rig, station.*stencil);
    for (const LineSampler& station : line.stations.currents) add_probe(rig, station.*stencil);
  }
  rig.lines.push_back(std::move(line));
}

void add_point(Instrumentation& rig, const Probe& probe, const Space& space, const std::string& where) {
  for (const Field field : {Field::e, Field::h}) {
    const std::array<Stencil, 3> stencils = point_stencils(space, to_vec(probe.position), field, where);
    for (int axis = 0; axis < 3; ++axis) {
      const bool electric = field == Field::e;
      rig.channels.push_back({probe.name,
                              {electric ? 'e' : 'h', "xyz"[axis]},
                              electric ? "V/m" : "A/m",
                              add_probe(rig, stencils[axis])});
    }
  }
}

}  // namespace

Instrumentation make_instrumentation(const Case& description, const Space& space) {
  Instrumentation rig;
  add_ports(rig, description, space);
  for (std::size_t i = 0; i < description.lumped.size(); ++i)
    add_lumped(rig, description.lumped[i], space, key_location(description, entry_key("lumped", i)));
  add_dipoles(rig, description, space);
  if (description.resonances) add_ringing(rig, description, space);
  for (std::size_t i = 0; i < description.probes.size(); ++i) {
    const Probe& probe = description.probes[i];
    const std::string where = key_location(description, entry_key("probes", i));
    switch (probe.type) {
      case ProbeType::line:
        add_line(rig, probe, space, where + ".distance");
        break;
      case ProbeType::point:
        add_point(rig, probe, space, where + ".position");
        break;
      case ProbeType::voltage:
        rig.channels.push_back(
            {probe.name, "v", "V", add_probe(rig, voltage_stencil(space, probe.path, where + ".path"))});
        break;
      case ProbeType::current:
        rig.channels.push_back(
            {probe.name, "i", "A", add_probe(rig, current_stencil(space, probe.path, where + ".path"))});
    }
  }
  rig.wiring.copies = std::max(count_of(rig.ports), 1);
  rig.witnesses = add_sampler(rig.wiring, Field::e, random_edges(space, 48, 1));
  return rig;
}

SampledStencils::SampledStencils(EngineCoupling& wiring, Field field, const std::vector<Stencil>& stencils) {
  std::vector<int> indices;
  for (const Stencil& stencil : stencils) {
    for (const StencilTerm& term : stencil.terms) indices.push_back(term.index);
  }
  sampler_ = add_sampler(wiring, field, std::move(indices));
  Triplets entries;
  for (int row = 0; row < count_of(stencils); ++row) {
    for (const StencilTerm& term : stencils[row].terms)
      entries.emplace_back(row, place_in(wiring.samplers[sampler_], term.index), term.weight);
  }
  weights_ = sparse_from(count_of(stencils), count_of(wiring.samplers[sampler_].indices), entries);
}

int add_sampler(EngineCoupling& wiring, Field field, std::vector<int> indices) {
  std::ranges::sort(indices);
  indices.erase(std::unique(indices.begin(), indices.end()), indices.end());
  wiring.samplers.push_back({field, std::move(indices)});
  return count_of(wiring.samplers) - 1;
}

int place_in(const FieldSampler& sampler, int index) {
  return static_cast<int>(std::ranges::lower_bound(sampler.indices, index) - sampler.indices.begin());
}

}  // namespace barywave
