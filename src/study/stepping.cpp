#include "study/stepping.hpp"

#include <algorithm>

#include "core/fail.hpp"
#include "core/machine.hpp"

namespace barywave {
namespace {

/// Measuring the energy costs as much as several steps.
constexpr int steps_between_energies = 200;

Matrix source_currents(const Bench& bench, const Drive& drive, std::int64_t first_step, std::int64_t steps) {
  Matrix currents = Matrix::Zero(count_of(bench.rig.wiring.sources), steps);
  for (int n = 0; n < steps; ++n) {
    const double value = drive.pulse((static_cast<double>(first_step + n) + 0.5) * bench.pace.time_step);
    for (const auto& [source, amplitude] : drive.amplitudes) currents(source, n) = amplitude * value;
  }
  return currents;
}

/// The integral of |V I| over the sources: more than the work that they did.
double work_bound(const Bench& bench, const Matrix& currents, const Matrix& readings) {
  double work = 0;
  for (int source = 0; source < currents.rows() && readings.cols() > 0; ++source) {
    work += currents.row(source).cwiseAbs().sum() *
            readings.row(bench.rig.source_probes[source]).cwiseAbs().maxCoeff();
  }
  return work * bench.pace.time_step;
}

void measure_energy(const Bench& bench, double work, Recording& recording) {
  recording.energy = bench.engine.energy();
  recording.peak_energy = std::max(recording.peak_energy, recording.energy);
  // Capacitors and poles hold energy that is not counted here and may give it back, so the tighter bound is
  // not for all.
  const bool classic = bench.description.solver.engine == EngineType::dsi_classic;
  const double allowed = classic && bench.description.lumped.empty() && recording.energy_at_pulse_end
                             ? std::max(std::abs(*recording.energy_at_pulse_end), 1e-6 * work)
                             : work;
  if (!std::isfinite(recording.energy) || (allowed > 0 && std::abs(recording.energy) > 4 * allowed)) {
    run_failed(
        "the run is unstable: by step {} the fields hold far more energy than their sources gave them. {}",
        recording.steps,
        classic ? "dsi-classic has growing modes on most meshes that are not orthogonal. Use --engine dsi, "
                  "which has none; or raise "
                  "solver.damping or solver.smoothing."
                : "This engine should never grow. Please report the case; a smaller solver.time_step may get "
                  "around it.");
  }
  if (!recording.energy_at_pulse_end && recording.time() >= recording.drive->pulse.end())
    recording.energy_at_pulse_end = recording.energy;
  if (recording.energy_at_pulse_end &&
      recording.energy < square(10 * bench.description.solver.settle) * recording.peak_energy)
    recording.faint_from = std::min(recording.faint_from, recording.time());
}

}  // namespace

Pace choose_pace(const Case& description, const Rig& rig, double time_step) {
  double highest = 0;
  for (const Drive& drive : rig.drives) highest = std::max(highest, drive.pulse.highest_frequency());
  const double longest_batch =
      std::min(1 / (2.5 * highest), description.output.snapshot_interval.value_or(infinity));
  const auto steps_in = [&](double time) {
    return static_cast<int>(std::clamp(time / time_step, 1.0, 2000.0));
  };
  const int record_every = steps_in(std::min(1 / (12 * highest), longest_batch));
  return {time_step, record_every, steps_in(longest_batch) / record_every * record_every};
}

Outcome excite(const Bench& bench, const Drive& drive, Ending& ending) {
  const Wiring& wiring = bench.rig.wiring;
  const std::optional<std::int64_t> given_steps = bench.description.solver.steps;
  Recording recording{&bench.rig, &drive, bench.pace, History(count_of(wiring.probes)),
                      History(count_of(wiring.gauges[bench.rig.witnesses].indices))};
  const Stopwatch watch;
  bench.engine.reset();
  double work = 0;
  std::int64_t measured_at = 0;
  Ending::State state = Ending::State::running;
  while (state == Ending::State::running) {
    const std::int64_t steps = given_steps
                                   ? std::min<std::int64_t>(bench.pace.batch, *given_steps - recording.steps)
                                   : bench.pace.batch;
    const Matrix currents = source_currents(bench, drive, recording.steps, steps);
    const Matrix readings = bench.engine.advance(currents);
    recording.steps += steps;
    recording.probes.append(readings);
    work += work_bound(bench, currents, readings);
    if (steps == bench.pace.batch) {
      if (!given_steps || drive.kind == Drive::Kind::resonances)
        recording.witnesses.append(bench.engine.read(bench.rig.witnesses));
      for (Listener* listener : bench.listeners) listener->hear(bench.engine, recording);
    }
    // The energy is always measured at the pulse's middle, and at its end.
    const double before = recording.time() - static_cast<double>(steps) * bench.pace.time_step;
    const auto passed = [&](double time) { return before < time && time <= recording.time(); };
    const bool last = recording.steps == given_steps;
    if (last || recording.steps >= measured_at + steps_between_energies || passed(drive.pulse.delay) ||
        passed(drive.pulse.end())) {
      measured_at = recording.steps;
      measure_energy(bench, work, recording);
      state = last ? ending.judge_once(recording) : given_steps ? state : ending.judge(recording);
    }
    if (bench.options.on_progress) {
      const auto expected =
          given_steps.value_or(std::llround(ending.expected_time(recording) / bench.pace.time_step));
      bench.options.on_progress(
          {drive.name, recording.steps,
           state == Ending::State::running ? std::max(expected, recording.steps + 1) : recording.steps,
           watch.seconds()});
    }
  }
  for (Listener* listener : bench.listeners) listener->drive_ended();
  return {std::move(recording), state};
}

}  // namespace barywave
