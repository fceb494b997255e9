#include <fmt/format.h>

#include "core/machine.hpp"
#include "core/mpi.hpp"
#include "core/names.hpp"
#include "physics/probes/huygens_surface.hpp"
#include "solver/preview.hpp"
#include "solver/setup.hpp"
#include "solver/stop_criterion.hpp"

namespace barywave {
namespace {

double seconds_per_step(const Setup& setup) {
  const std::unique_ptr<Engine> engine =
      setup.discretisation->make_engine(setup.pace.time_step, setup.rig.wiring);
  const Matrix currents = Matrix::Zero(count_of(setup.rig.wiring.sources) * engine->copies(), 16);
  engine->advance(currents);
  const Stopwatch watch;
  double steps = 0;
  for (; least_over_ranks(watch.seconds() < 0.2 ? 1 : 0) == 1;
       steps += static_cast<double>(currents.cols() * engine->copies()))
    engine->advance(currents);
  return watch.seconds() / steps;
}

double expected_steps(const Setup& setup) {
  double steps = 0;
  for (const PulseExcitation& drive : setup.rig.drives) {
    const StopCriterion ending(setup.resolved, setup.discretisation->space().facts(), drive);
    const double guess =
        ending.expected_time({&setup.rig, &drive, setup.pace, History(0), History(0)}) / setup.pace.time_step;
    steps += setup.resolved.solver.steps ? static_cast<double>(*setup.resolved.solver.steps) : guess;
  }
  return steps;
}

}  // namespace

std::string check(const Case& description, const RunOptions& options) {
  return inspect(description, options).text;
}

Inspection inspect(const Case& description, const RunOptions& options) {
  const ThreadCount threads(options.threads);
  RunOptions without_warnings = options;  // They are part of the text.
  without_warnings.on_warning = [](const std::string&) {};
  const Setup setup = set_up(description, without_warnings);
  const SpaceProperties& facts = setup.discretisation->space().facts();
  auto [lines, place] = setup.discretisation->describe();
  if (!description.far_field.frequencies.empty()) {
    for (const std::string& warning :
         huygens_surface(description, setup.discretisation->space(), {}).warnings)
      lines.push_back("warning: " + warning);
  }
  lines.insert(lines.begin(), fmt::format("extent: {} to {}", facts.unit.text(facts.own_bounds.min()),
                                          facts.unit.text(facts.own_bounds.max())));
  lines.push_back("time step: " + with_prefix(setup.pace.time_step, "s"));
  for (const DiscretePort& port : setup.rig.ports) {
    std::string& line = lines.emplace_back(
        fmt::format("port '{}': Z0 {:.6g} ohm, eps_eff {:.5g}", port.name, port.mode.z0, port.mode.eps_eff));
    if (port.refined)
      line += fmt::format(" ({:.2f} % from a much finer 2-D mesh)", 100 * port.refined->mesh_error);
    const PortType type = description.ports[&port - setup.rig.ports.data()].type;
    if (type == PortType::tem) line += ", signal conductor at " + facts.unit.text(port.mode.signal_point);
    if (type == PortType::waveguide)
      line += fmt::format(", a {} mode cut off at {}", port.mode.transverse_electric ? "TE" : "TM",
                          with_prefix(port.mode.cutoff, "Hz", 6));
  }
  const double steps = expected_steps(setup), seconds = steps * seconds_per_step(setup);
  lines.push_back(fmt::format("memory: {} of {}", with_prefix(peak_memory(), "B", 3),
                              with_prefix(usable_memory(), "B", 3)));
  lines.push_back(fmt::format("run time: about {:.1f} s for {:.0f} steps{}", seconds, steps,
                              description.solver.steps ? "" : "; more if the structure rings"));
  for (const std::string& warning : setup.discretisation->warnings) lines.push_back("warning: " + warning);
  std::string text;
  for (const std::string& line : lines) text += one_line(line) + "\n";
  return {text, place};
}

}  // namespace barywave
