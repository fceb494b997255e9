#pragma once

#include "barywave/analysis/results.hpp"
#include "engine/engine.hpp"
#include "physics/probes/line_probe.hpp"
#include "physics/sources/pulse.hpp"

namespace barywave {

/// One run of the engine from rest.
struct PulseExcitation {
  enum class Kind { port, sources, resonances };

  Kind kind = Kind::port;
  std::string name;
  Pulse pulse;
  std::map<int, double> amplitudes;  ///< by source of the wiring
};

/// Port i is source i, load i and probe i of the wiring, and drive i.
struct DiscretePort {
  std::string name;
  PortMode mode;
  double reference = 0;
  std::optional<RefinedPortMode> refined{};
};

/// Its voltages, then its currents, are the probes from `first_probe` on. Their offsets follow.
struct DiscreteLineProbe {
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

/// A case's ports, sources and probes as stencils, and what each of them stands for.
struct Instrumentation {
  EngineCoupling wiring;
  std::vector<DiscretePort> ports;
  std::vector<DiscreteLineProbe> lines;
  std::vector<Channel> channels;
  std::vector<PulseExcitation> drives;
  std::vector<int> source_probes;  ///< for each source, the probe that reads its voltage
  int witnesses = 0;               ///< a sampler of edges all over the space, which shows what still rings
};

Instrumentation make_instrumentation(const Case& description, const Space& space);

/// Adds a sampler for the distinct indices, in ascending order, and returns its number.
int add_sampler(EngineCoupling& wiring, Field field, std::vector<int> indices);

/// Where an index stands among those of a sampler that `add_sampler` made.
int place_in(const FieldSampler& sampler, int index);

/// Stencils of one field that are read through a sampler, between calls of `advance`.
class SampledStencils {
 public:
  SampledStencils(EngineCoupling& wiring, Field field, const std::vector<Stencil>& stencils);
  Vector read(const Engine& engine, int copy) const { return weights_ * engine.read(sampler_, copy); }

 private:
  int sampler_;
  Sparse weights_;
};

}  // namespace barywave
