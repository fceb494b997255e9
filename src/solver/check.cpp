// `barywave check`: sets a case up without running it, and describes its mesh, ports, time step, memory and
// expected run time.
#include <fmt/format.h>

#include "core/machine.hpp"
#include "core/mpi.hpp"
#include "core/names.hpp"
#include "core/parallel.hpp"
#include "model/key_location.hpp"
#include "physics/ports/port_kinds.hpp"
#include "physics/probes/huygens_surface.hpp"
#include "solver/preview.hpp"
#include "solver/setup.hpp"
#include "solver/stop_criterion.hpp"

namespace barywave {
namespace {

/// The engine's speed is measured over this much wall time, in batches of this many steps.
constexpr double timing_seconds = 0.2;
constexpr int timing_batch_steps = 16;

/// The wall time for one time step of one excitation.
double seconds_per_step(Engine& engine, const EngineCoupling& coupling) {
  const Matrix currents = Matrix::Zero(count_of(coupling.sources) * engine.copies(), timing_batch_steps);
  engine.advance(currents);  // The first batch warms up the caches, and is not timed.
  const Stopwatch watch;
  double steps = 0;
  // All ranks must take the same number of steps, so they stop as soon as the time is up on any of them.
  while (min_over_ranks(watch.seconds() < timing_seconds ? 1 : 0) == 1) {
    engine.advance(currents);
    steps += static_cast<double>(currents.cols() * engine.copies());
  }
  return watch.seconds() / steps;
}

/// The number of time steps of all excitations together.
double expected_steps(const Setup& setup) {
  const Solver& solver = setup.resolved.solver;
  double steps = 0;
  for (const PulseExcitation& excitation : setup.instrumentation.excitations) {
    const StopCriterion criterion(setup.resolved.frequency, solver,
                                  setup.discretisation->space().properties(), excitation);
    const double estimate = criterion.expected_end_time() / setup.schedule.time_step;
    steps += solver.steps ? static_cast<double>(*solver.steps) : estimate;
  }
  return steps;
}

std::string port_summary(const DiscretePort& port, PortType type, const LengthUnit& unit) {
  std::string line =
      fmt::format("port '{}': Z0 {:.6g} ohm, eps_eff {:.5g}", port.name, port.mode.z0, port.mode.eps_eff);
  if (port.refined)
    line += fmt::format(" ({:.2f} % from a much finer 2-D mesh)", 100 * port.refined->mesh_error);
  line += port_kind(type).describe_mode(port.mode, unit);
  return line;
}

}  // namespace

std::string check(const Case& description, const RunOptions& options) {
  return inspect(description, options).text;
}

Inspection inspect(const Case& description, const RunOptions& options) {
  const ThreadCount threads(options.threads);
  RunOptions without_warnings = options;  // The warnings become part of the text instead.
  without_warnings.on_warning = [](const std::string&) {};
  const Stopwatch set_up_watch;
  const Setup setup = set_up(description, without_warnings);
  const Space& space = setup.discretisation->space();
  const LengthUnit& unit = space.properties().unit;
  const Box& bounds = space.properties().bounds_without_absorbers;
  const Discretisation::Description cells = setup.discretisation->describe();

  std::vector<std::string> lines = {
      fmt::format("extent: {} to {}", unit.text(bounds.min()), unit.text(bounds.max()))};
  lines.insert(lines.end(), setup.part_listing.begin(), setup.part_listing.end());
  lines.insert(lines.end(), cells.lines.begin(), cells.lines.end());
  if (!description.far_field.frequencies.empty()) {
    const HuygensSurface surface =
        huygens_surface(space, setup.resolved.far_field, description.frequency, setup.resolved.ports,
                        setup.resolved.sources, {}, key_location(description, "far_field"));
    for (const std::string& warning : surface.warnings) lines.push_back("warning: " + warning);
  }
  lines.push_back("time step: " + format_with_si_prefix(setup.schedule.time_step, "s"));
  for (std::size_t i = 0; i < description.ports.size(); ++i)
    lines.push_back(port_summary(setup.instrumentation.ports[i], description.ports[i].type, unit));

  // The engine is built before the peak memory is read.
  const EngineCoupling& coupling = setup.instrumentation.coupling;
  const std::unique_ptr<Engine> engine =
      setup.discretisation->make_engine(setup.schedule.time_step, coupling);
  const double set_up_seconds = set_up_watch.seconds();
  const double steps = expected_steps(setup);
  const double seconds = set_up_seconds + steps * seconds_per_step(*engine, coupling);
  lines.push_back(fmt::format("memory: {} of {}", format_with_si_prefix(peak_memory(), "B", 3),
                              format_with_si_prefix(usable_memory(), "B", 3)));
  lines.push_back(fmt::format("run time: about {:.1f} s for {:.0f} steps, including {:.1f} s of set-up{}",
                              seconds, steps, set_up_seconds,
                              description.solver.steps ? "" : "; more if the structure rings"));
  for (const std::string& warning : setup.discretisation->warnings) lines.push_back("warning: " + warning);

  std::string text;
  for (const std::string& line : lines) text += one_line(line) + "\n";
  return {text, cells.limiting_place};
}

}  // namespace barywave
