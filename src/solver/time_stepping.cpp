#include "solver/time_stepping.hpp"

#include <algorithm>

#include "core/errors.hpp"
#include "core/machine.hpp"
#include "physics/boundaries/pml.hpp"
#include "solver/results/responses.hpp"

namespace barywave {
namespace {

/// Measuring the energy costs as much as several steps.
constexpr int steps_between_energies = 200;

Matrix source_currents(const RunContext& bench, const PulseExcitation& drive, std::int64_t first_step,
                       std::int64_t steps) {
  Matrix currents = Matrix::Zero(count_of(bench.rig.wiring.sources), steps);
  for (int n = 0; n < steps; ++n) {
    const double value = drive.pulse((static_cast<double>(first_step + n) + 0.5) * bench.pace.time_step);
    for (const auto& [source, amplitude] : drive.amplitudes) currents(source, n) = amplitude * value;
  }
  return currents;
}

/// The integral of |V I| over the sources: more than the work that they did.
double work_bound(const RunContext& bench, const Matrix& currents, const Matrix& readings) {
  double work = 0;
  for (int source = 0; source < currents.rows() && readings.cols() > 0; ++source) {
    work += currents.row(source).cwiseAbs().sum() *
            readings.row(bench.rig.source_probes[source]).cwiseAbs().maxCoeff();
  }
  return work * bench.pace.time_step;
}

void measure_energy(const RunContext& bench, int copy, double work, Recording& recording) {
  recording.energy = bench.engine.energy(copy);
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
        : std::ranges::any_of(bench.description.boundaries, has_pml_regions)
            ? "A PML can feed a mode that is trapped close to it. Move the open walls further from the part, "
              "or make them of the type absorbing, which cannot."
            : "This engine should never grow. Please report the case; a smaller solver.time_step may get "
              "around it.");
  }
  if (!recording.energy_at_pulse_end && recording.time() >= recording.drive->pulse.end())
    recording.energy_at_pulse_end = recording.energy;
  if (recording.energy_at_pulse_end &&
      recording.energy < square(10 * bench.description.solver.settle) * recording.peak_energy)
    recording.faint_from = std::min(recording.faint_from, recording.time());
}

void take_batch(const RunContext& bench, int copy, const Matrix& currents, const Matrix& readings,
                ExcitationRun& course) {
  Recording& recording = course.recording;
  const PulseExcitation& drive = *recording.drive;
  const std::optional<std::int64_t> given_steps = bench.description.solver.steps;
  const double before = recording.time();
  recording.steps += currents.cols();
  recording.probes.append(readings);
  course.work += work_bound(bench, currents, readings);
  if (currents.cols() == bench.pace.batch) {
    if (!given_steps || drive.kind == PulseExcitation::Kind::resonances)
      recording.witnesses.append(bench.engine.read(bench.rig.witnesses, copy));
    for (Monitor* listener : bench.listeners) listener->sample(bench.engine, copy, recording);
  }
  // The energy is always measured at the pulse's middle, and at its end.
  const auto passed = [&](double time) { return before < time && time <= recording.time(); };
  const bool last = recording.steps == given_steps;
  if (!last && recording.steps < course.measured_at + steps_between_energies && !passed(drive.pulse.delay) &&
      !passed(drive.pulse.end()))
    return;
  course.measured_at = recording.steps;
  measure_energy(bench, copy, course.work, recording);
  if (last) course.state = course.ending.judge_once(recording);
  if (!given_steps && course.state == StopCriterion::State::running)
    course.state = course.ending.judge(recording);
}

void show_progress(const RunContext& bench, std::span<const ExcitationRun> courses, double seconds) {
  const std::int64_t steps = courses[0].recording.steps;
  Progress progress{courses[0].recording.drive->name, steps, steps, seconds};
  for (const ExcitationRun& course : courses) {
    if (&course != courses.data()) progress.task += ", " + course.recording.drive->name;
    if (course.state != StopCriterion::State::running) continue;
    const std::int64_t guess = bench.description.solver.steps.value_or(
        std::llround(course.ending.expected_time(course.recording) / bench.pace.time_step));
    progress.expected_steps = std::max({progress.expected_steps, guess, steps + 1});
  }
  progress.signals = [&] { return readings_so_far(courses[0].recording); };
  bench.options.on_progress(progress);
}

}  // namespace

SamplingSchedule choose_sampling_schedule(const Case& description, const Instrumentation& rig,
                                          double time_step) {
  double highest = 0;
  for (const PulseExcitation& drive : rig.drives)
    highest = std::max(highest, drive.pulse.highest_frequency());
  const double longest_batch =
      std::min(1 / (2.5 * highest), description.output.snapshot_interval.value_or(infinity));
  const auto steps_in = [&](double time) {
    return static_cast<int>(std::clamp(time / time_step, 1.0, 2000.0));
  };
  const int record_every = steps_in(std::min(1 / (12 * highest), longest_batch));
  return {time_step, record_every, steps_in(longest_batch) / record_every * record_every};
}

ExcitationRun::ExcitationRun(const RunContext& bench, const PulseExcitation& drive,
                             const SpaceProperties& facts)
    : recording{&bench.rig, &drive, bench.pace, History(count_of(bench.rig.wiring.probes)),
                History(count_of(bench.rig.wiring.samplers[bench.rig.witnesses].indices))},
      ending(bench.description, facts, drive) {}

std::span<ExcitationRun> next_together(const Engine& engine, std::span<ExcitationRun> courses) {
  int count = 1;
  while (count < std::min(engine.copies(), count_of(courses)) &&
         courses[count].recording.drive->kind == PulseExcitation::Kind::port)
    ++count;
  return courses.first(count);
}

// Courses that have ended go on beside the others. Records of one length make S reciprocal to round-off.
void excite(const RunContext& bench, std::span<ExcitationRun> courses) {
  const int sources = count_of(bench.rig.wiring.sources), probes = count_of(bench.rig.wiring.probes);
  const Stopwatch watch;
  while (std::ranges::count(courses, StopCriterion::State::running, &ExcitationRun::state) > 0) {
    const std::int64_t done = courses[0].recording.steps;
    const std::int64_t steps = std::min<std::int64_t>(
        bench.pace.batch, bench.description.solver.steps.value_or(done + bench.pace.batch) - done);
    Matrix currents = Matrix::Zero(sources * bench.engine.copies(), steps);
    for (int copy = 0; copy < count_of(courses); ++copy)
      currents.middleRows(copy * sources, sources) =
          source_currents(bench, *courses[copy].recording.drive, done, steps);
    const Matrix readings = bench.engine.advance(currents);
    for (int copy = 0; copy < count_of(courses); ++copy)
      take_batch(bench, copy, currents.middleRows(copy * sources, sources),
                 readings.middleRows(copy * probes, probes), courses[copy]);
    if (bench.options.on_progress) show_progress(bench, courses, watch.seconds());
    if (bench.after_batch) bench.after_batch();
  }
  double faint_from = 0;
  for (const ExcitationRun& course : courses) faint_from = std::max(faint_from, course.recording.faint_from);
  for (ExcitationRun& course : courses) course.recording.faint_from = faint_from;
}

}  // namespace barywave
