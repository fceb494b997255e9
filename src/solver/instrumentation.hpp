// Turns the ports, sources and probes of a case into stencils (weighted sums of edge or face
// values) that any engine can drive and read, and remembers what each stencil stands for. The loads of
// lumped parts are added by lumped_parts.hpp.
#pragma once

#include "barywave/analysis/results.hpp"
#include "engine/engine.hpp"
#include "physics/ports/port_faces.hpp"
#include "physics/probes/line_probe.hpp"
#include "physics/sources/pulse.hpp"

namespace barywave {

/// One excitation: a pulse that is applied to some sources, starting from zero fields.
struct PulseExcitation {
  enum class Kind {
    port,        ///< one port is driven, which gives one column of the S-matrix
    sources,     ///< all the dipoles of the case are driven at once
    resonances,  ///< randomly placed currents excite the modes of a cavity
  };

  Kind kind = Kind::port;
  std::string name;  ///< for messages and results, such as "port 'in'"
  Pulse pulse;
  /// The factor on the pulse for each driven source, by its index in `EngineCoupling::sources`.
  std::map<int, double> amplitudes;

  /// The index of the port that is driven. Only for `Kind::port`.
  int driven_port() const { return amplitudes.begin()->first; }
};

/// A port as the engine sees it: a current source in parallel with a terminating resistor. Port i is source
/// i, load i and probe i of the engine's coupling, and is driven by excitation i.
struct DiscretePort {
  std::string name;
  PortMode mode;
  double termination = 0;                    ///< the resistor, in ohms
  std::optional<RefinedPortMode> refined{};  ///< the mode on a much finer 2-D mesh, to judge this one
};

/// A line probe, which reads the voltage and the current of a transmission line at several stations along it.
/// From `first_probe` on, the engine's probes are: the voltages, the currents, and then the `offset` stencils
/// of both in the same order.
struct DiscreteLineProbe {
  std::string name;
  int port = 0;         ///< the index of the port whose line it is
  double distance = 0;  ///< from that port, in metres
  LineProbe stations;
  int first_probe = 0;
};

/// One recorded quantity of a point, voltage or current probe.
struct Channel {
  std::string probe;     ///< the probe's name in the case
  std::string quantity;  ///< "v", "i", or one of "ex" to "hz"
  std::string unit;
  int row = 0;  ///< its index in `EngineCoupling::probes`, and so its row in the recording
};

/// Everything through which a run drives and observes the fields.
struct Instrumentation {
  EngineCoupling coupling;  ///< the stencils themselves, which are all that the engine knows
  std::vector<DiscretePort> ports;
  std::vector<PortFace> port_faces;
  std::vector<DiscreteLineProbe> lines;
  std::vector<Channel> channels;
  std::vector<PulseExcitation> excitations;  ///< the ports first, then the dipoles, then the resonance search
  std::vector<int> source_probes;            ///< for each source, the probe that reads its voltage
  /// The index of the sampler that reads E on the sample edges. These are random edges all over the model,
  /// from which the stop criterion sees whether anything still rings, and finds the resonances.
  int sample_edge_sampler = 0;
};

/// Solves the port modes and builds all the stencils. Throws an InputError for one that cannot be placed.
Instrumentation make_instrumentation(const Case& description, const Space& space);

}  // namespace barywave
