#include "solver/checkpoints/resumable_run.hpp"

#include "core/mpi.hpp"

namespace barywave {
namespace {

/// A single run that took longer than this is saved before its results are written, in case that fails.
constexpr double seconds_worth_saving = 10;

class ResumableRun {
 public:
  ResumableRun(const RunContext& bench, std::vector<ExcitationRun>& courses, const CheckpointSlot& slot)
      : bench_(bench), courses_(courses), slot_(slot) {
    if (slot.workspace.keeps_files()) labels_ = new_stored_run(slot.description, slot.mesh);
  }

  double seconds() const { return earlier_seconds_ + watch_.seconds(); }

  void restore(const StoredRun& stored) {
    require_same_geometry(stored, labels_);
    if (is_from_this_version(stored)) {
      continue_from(stored);
    } else {
      migrate(stored);
    }
  }

  void save(bool with_fields) {
    StoredRun run = labels_;
    run.layout = bench_.engine.state_layout();
    run.progress = progress_bytes(seconds());
    if (with_fields) {
      Archive fields;
      serialize_fields(fields);
      run.fields = gather_on_first(std::move(fields.bytes));
    }
    slot_.workspace.save(slot_.name, std::move(run));
  }

 private:
  void continue_from(const StoredRun& stored) {
    if (!stored.fields.empty() && stored.layout != bench_.engine.state_layout()) {
      throw CheckpointRefused(fmt::format(
          "--resume: the checkpoint's fields are laid out for '{}', and this run's for '{}'. Use the same "
          "--threads and ranks, on a like processor.",
          stored.layout, bench_.engine.state_layout()));
    }
    const bool fits = read_progress(stored.progress) && (stored.fields.empty() || read_fields(stored));
    if (!fits) throw CheckpointRefused("--resume: the checkpoint does not fit this run. Leave --resume out.");
  }

  /// Another version's fields are never continued, since nothing in them shows whether its coefficients were
  /// the same as ours. A finished run's records need no fields, but are tied to the mesh and the time step.
  void migrate(const StoredRun& stored) {
    if (!stored.fields.empty()) {
      slot_.workspace.note(fmt::format(
          "Another version of Barywave wrote the checkpoint, and its fields may not fit this one's mesh or "
          "kernel. The unfinished run ('{}') is replayed from its start.",
          slot_.name));
      return;
    }
    const std::string fresh = progress_bytes(0);
    if (stored.mesh == slot_.mesh && read_progress(stored.progress)) {
      slot_.workspace.warn(fmt::format(
          "The finished run '{}' is kept from a checkpoint of another version of Barywave, whose numbers may "
          "differ from this one's. Leave --resume out to compute everything with one version.",
          slot_.name));
      return;
    }
    read_progress(fresh);
    slot_.workspace.note(fmt::format(
        "Another version of Barywave finished the run '{}', but with another mesh, time step or probes, so "
        "its records cannot be used. It is replayed from its start.",
        slot_.name));
  }

  std::string progress_bytes(double seconds) {
    Archive archive;
    double time_step = bench_.pace.time_step;
    serialize_progress(archive, seconds, time_step);
    return std::move(archive.bytes);
  }

  /// Returns whether the bytes are those of a run with this one's time step and probes.
  bool read_progress(const std::string& bytes) {
    Archive archive(bytes);
    double time_step = 0;
    try {
      serialize_progress(archive, earlier_seconds_, time_step);
    } catch (const InputError&) {
      return false;
    }
    return archive.is_used_up() && time_step == bench_.pace.time_step &&
           std::ranges::all_of(courses_, has_whole_record);
  }

  static bool has_whole_record(const ExcitationRun& course) {
    const Recording& recording = course.recording;
    const auto samples = recording.probes.matrix();
    return samples.rows() == 0 || samples.cols() == recording.steps / recording.pace.record_every;
  }

  bool read_fields(const StoredRun& stored) {
    Archive fields(stored.fields.at(own_rank()));
    try {
      serialize_fields(fields);
    } catch (const InputError&) {
      return false;
    }
    return fields.is_used_up();
  }

  void serialize_progress(Archive& archive, double& seconds, double& time_step) {
    archive(seconds, time_step);
    for (ExcitationRun& course : courses_) archive(course);
    for (Monitor* listener : bench_.listeners) archive(*listener);
  }

  void serialize_fields(Archive& archive) const {
    bench_.engine.visit_state([&](std::span<std::byte> bytes) { archive.pass_bytes(bytes); });
  }

  const RunContext& bench_;
  std::vector<ExcitationRun>& courses_;
  const CheckpointSlot& slot_;
  StoredRun labels_;
  Stopwatch watch_;
  double earlier_seconds_ = 0;
};

}  // namespace

double step_all(RunContext bench, std::vector<ExcitationRun>& courses, const CheckpointSlot& slot) {
  ResumableRun run(bench, courses, slot);
  if (const StoredRun* stored = slot.workspace.find(slot.name, slot.description)) run.restore(*stored);
  bool stepped = false;
  bench.after_batch = [&] {
    stepped = true;
    const Workspace::Pause pause = slot.workspace.pause();
    if (pause.save) run.save(true);
    if (pause.stop)
      throw Interrupted(pause.save ? "stopped, and wrote a checkpoint. Add --resume to go on from it."
                                   : "stopped.");
  };
  for (std::span<ExcitationRun> left = courses; !left.empty();
       left = left.subspan(next_together(bench.engine, left).size())) {
    if (left[0].recording.steps == 0) bench.engine.reset();
    excite(bench, next_together(bench.engine, left));
  }
  // A study's runs are always saved, so that it can go on from its next one.
  if (stepped && slot.workspace.keeps_files() &&
      least_over_ranks(slot.name != "run" || run.seconds() > seconds_worth_saving ? 1 : 0) == 1)
    run.save(false);
  return run.seconds();
}

}  // namespace barywave
