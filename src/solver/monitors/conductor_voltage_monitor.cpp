#include "solver/monitors/conductor_voltage_monitor.hpp"

#include "solver/field_samplers.hpp"

namespace barywave {
namespace {

/// The frames start this many pulse widths before the pulse's peak.
constexpr double voltage_frames_lead_widths = 2;

/// They end when the energy has fallen to this fraction of its peak, or when there are this many.
constexpr double voltage_frames_energy_fraction = 1e-3;
constexpr std::size_t most_voltage_frames = 100;

}  // namespace

ConductorVoltageMonitor::ConductorVoltageMonitor(EngineCoupling& coupling, const Space& space,
                                                 const SignalSurface& surface) {
  // The planar engine offers the voltage of each point as an extra edge, numbered after those of the mesh.
  std::vector<int> edges;
  for (int point = 0; point < count_of(surface.points); ++point) {
    edges.push_back(space.properties().edges + point);
    frames_.points.push_back(to_array(surface.points[point]));
  }
  for (const int polygon : surface.polygons.ids())
    frames_.polygons.emplace_back(surface.polygons[polygon].begin(), surface.polygons[polygon].end());
  sampler_ = add_sampler(coupling, Field::e, edges);
}

void ConductorVoltageMonitor::sample(const Engine& engine, int copy, const Recording& recording) {
  if (recording.excitation_index() > 0 || frames_.times.size() == most_voltage_frames) return;
  const Pulse& pulse = recording.excitation->pulse;
  const bool too_early = recording.time() < pulse.delay - voltage_frames_lead_widths * pulse.width;
  const bool has_decayed = recording.energy_at_pulse_end &&
                           recording.energy < voltage_frames_energy_fraction * recording.peak_energy;
  if (too_early || has_decayed) return;
  const Vector voltages = engine.read(sampler_, copy);
  frames_.times.push_back(recording.time());
  frames_.voltages.emplace_back(voltages.begin(), voltages.end());
}

void ConductorVoltageMonitor::report(const Recording& recording, Results& results) {
  if (recording.excitation_index() == 0) results.conductor = frames_;
}

}  // namespace barywave
