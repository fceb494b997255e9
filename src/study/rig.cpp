#include "study/rig.hpp"

#include <algorithm>

#include "core/fail.hpp"
#include "model/keywords.hpp"
#include "physics/port_signs.hpp"
#include "physics/probes.hpp"

namespace barywave {
namespace {

int add_probe(Rig& rig, Tap tap) {
  rig.wiring.probes.push_back(std::move(tap));
  return count_of(rig.wiring.probes) - 1;
}

int add_source(Rig& rig, const Tap& tap) {
  rig.wiring.sources.push_back(tap);
  rig.source_probes.push_back(add_probe(rig, tap));
  return count_of(rig.wiring.sources) - 1;
}

void add_lumped(Rig& rig, const Lumped& part, const Space& space, const std::string& where) {
  const Tap tap = lumped_tap(space, part.surface, part.direction, where);
  const Branch all{part.resistance.value_or(0), part.inductance.value_or(0),
                   1 / part.capacitance.value_or(infinity)};
  if (part.topology == Topology::series) return rig.wiring.loads.push_back({tap, all});
  if (part.resistance) rig.wiring.loads.push_back({tap, {all.resistance, 0, 0}});
  if (part.inductance) rig.wiring.loads.push_back({tap, {0, all.inductance, 0}});
  if (part.capacitance) rig.wiring.loads.push_back({tap, {0, 0, all.elastance}});
}

void add_ports(Rig& rig, const Case& description, const Space& space) {
  std::vector<PortMode> modes;
  for (const Port& port : description.ports)
    modes.push_back(
        port_mode(space, port, description.frequency, place(description, entry_key("ports", modes.size()))));
  align_waveguide_signs(description.ports, modes);
  for (std::size_t i = 0; i < description.ports.size(); ++i) {
    const Port& port = description.ports[i];
    const PortMode& mode = modes[i];
    const double reference = port.impedance.value_or(mode.z0);
    rig.ports.push_back({port.name, mode, reference});
    rig.wiring.loads.push_back({mode.tap, {reference}});
    // Twice the matched current, beside the resistor, launches a wave of 1 V.
    rig.drives.push_back({Drive::Kind::port,
                          fmt::format("port '{}'", port.name),
                          choose_pulse(description),
                          {{add_source(rig, mode.tap), -2 / reference}}});
  }
}

void add_dipoles(Rig& rig, const Case& description, const Space& space) {
  if (description.sources.empty()) return;
  Drive drive{Drive::Kind::sources, "sources", choose_pulse(description), {}};
  for (std::size_t i = 0; i < description.sources.size(); ++i) {
    const Source& source = description.sources[i];
    drive
        .amplitudes[add_source(rig, dipole_tap(space, source, place(description, entry_key("sources", i))))] =
        source.moment;
  }
  rig.drives.push_back(drive);
}

void add_ringing(Rig& rig, const Case& description, const Space& space) {
  const Tap tap = stirring_tap(space, description.frequency.max);
  rig.drives.push_back({Drive::Kind::resonances,
                        "resonances",
                        ringing_pulse(description.frequency),
                        {{add_source(rig, tap), 1e-3}}});
}

void add_line(Rig& rig, const Probe& probe, const Space& space, const std::string& where) {
  const auto port = std::ranges::find(rig.ports, probe.port, &RiggedPort::name);
  RiggedLine line{probe.name, static_cast<int>(port - rig.ports.begin()), probe.distance,
                  line_probe(space, port->mode, probe.distance, where), count_of(rig.wiring.probes)};
  for (const auto tap : {&Station::tap, &Station::offset}) {
    for (const Station& station : line.stations.voltages) add_probe(rig, station.*tap);
    for (const Station& station : line.stations.currents) add_probe(rig, station.*tap);
  }
  rig.lines.push_back(std::move(line));
}

void add_point(Rig& rig, const Probe& probe, const Space& space, const std::string& where) {
  for (const Field field : {Field::e, Field::h}) {
    const std::array<Tap, 3> taps = point_taps(space, to_vec(probe.position), field, where);
    for (int axis = 0; axis < 3; ++axis) {
      const bool electric = field == Field::e;
      rig.channels.push_back({probe.name,
                              {electric ? 'e' : 'h', "xyz"[axis]},
                              electric ? "V/m" : "A/m",
                              add_probe(rig, taps[axis])});
    }
  }
}

}  // namespace

Rig make_rig(const Case& description, const Space& space) {
  Rig rig;
  add_ports(rig, description, space);
  for (std::size_t i = 0; i < description.lumped.size(); ++i)
    add_lumped(rig, description.lumped[i], space, place(description, entry_key("lumped", i)));
  add_dipoles(rig, description, space);
  if (description.resonances) add_ringing(rig, description, space);
  for (std::size_t i = 0; i < description.probes.size(); ++i) {
    const Probe& probe = description.probes[i];
    const std::string where = place(description, entry_key("probes", i));
    switch (probe.type) {
      case ProbeType::line:
        add_line(rig, probe, space, where + ".distance");
        break;
      case ProbeType::point:
        add_point(rig, probe, space, where + ".position");
        break;
      case ProbeType::voltage:
        rig.channels.push_back(
            {probe.name, "v", "V", add_probe(rig, voltage_tap(space, probe.path, where + ".path"))});
        break;
      case ProbeType::current:
        rig.channels.push_back(
            {probe.name, "i", "A", add_probe(rig, current_tap(space, probe.path, where + ".path"))});
    }
  }
  rig.wiring.copies = std::max(count_of(rig.ports), 1);
  rig.witnesses = add_gauge(rig.wiring, Field::e, random_edges(space, 48, 1));
  return rig;
}

GaugedTaps::GaugedTaps(Wiring& wiring, Field field, const std::vector<Tap>& taps) {
  std::vector<int> indices;
  for (const Tap& tap : taps) {
    for (const Term& term : tap.terms) indices.push_back(term.index);
  }
  gauge_ = add_gauge(wiring, field, std::move(indices));
  Triplets entries;
  for (int row = 0; row < count_of(taps); ++row) {
    for (const Term& term : taps[row].terms)
      entries.emplace_back(row, place_in(wiring.gauges[gauge_], term.index), term.weight);
  }
  weights_ = sparse_from(count_of(taps), count_of(wiring.gauges[gauge_].indices), entries);
}

int add_gauge(Wiring& wiring, Field field, std::vector<int> indices) {
  std::ranges::sort(indices);
  indices.erase(std::unique(indices.begin(), indices.end()), indices.end());
  wiring.gauges.push_back({field, std::move(indices)});
  return count_of(wiring.gauges) - 1;
}

int place_in(const Gauge& gauge, int index) {
  return static_cast<int>(std::ranges::lower_bound(gauge.indices, index) - gauge.indices.begin());
}

}  // namespace barywave
