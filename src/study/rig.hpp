#pragma once

#include "barywave/analysis/results.hpp"
#include "engine/engine.hpp"
#include "physics/line_probe.hpp"
#include "physics/pulse.hpp"

namespace barywave {

/// One run of the engine from rest.
struct Drive {
  enum class Kind { port, sources, resonances };

  Kind kind = Kind::port;
  std::string name;
  Pulse pulse;
  std::map<int, double> amplitudes;  ///< by source of the wiring
};

/// Port i is source i, load i and probe i of the wiring, and drive i.
struct RiggedPort {
  std::string name;
  PortMode mode;
  double reference = 0;
  std::optional<RefinedPortMode> refined{};
};

/// Its voltages, then its currents, are the probes from `first_probe` on. Their offsets follow.
struct RiggedLine {
  std::string name;
  int port = 0;
  double distance = 0;
  LineProbe stations;
  int first_probe = 0;
};

/// One recorded quantity of a point, voltage or current probe.
struct Channel {
  std::string probe;
  std::string quantity;  ///< "v", "i", "ex" .. "hz"
  std::string unit;
  int row = 0;
};

/// A case's ports, sources and probes as taps, and what each of them stands for.
struct Rig {
  Wiring wiring;
  std::vector<RiggedPort> ports;
  std::vector<RiggedLine> lines;
  std::vector<Channel> channels;
  std::vector<Drive> drives;
  std::vector<int> source_probes;  ///< for each source, the probe that reads its voltage
  int witnesses = 0;               ///< a gauge of edges all over the space, which shows what still rings
};

Rig make_rig(const Case& description, const Space& space);

/// Adds a gauge for the distinct indices, in ascending order, and returns its number.
int add_gauge(Wiring& wiring, Field field, std::vector<int> indices);

/// Where an index stands among those of a gauge that `add_gauge` made.
int place_in(const Gauge& gauge, int index);

/// Taps of one field that are read through a gauge, between calls of `advance`.
class GaugedTaps {
 public:
  GaugedTaps(Wiring& wiring, Field field, const std::vector<Tap>& taps);
  Vector read(const Engine& engine, int copy) const { return weights_ * engine.read(gauge_, copy); }

 private:
  int gauge_;
  Sparse weights_;
};

}  // namespace barywave
