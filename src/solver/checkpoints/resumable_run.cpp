#include "solver/checkpoints/resumable_run.hpp"

#include "core/mpi.hpp"
#include "solver/early_stopping.hpp"

namespace barywave {
namespace {

/// A single run that took longer than this is saved before its results are written, in case that fails.
constexpr double seconds_worth_saving = 10;

/// Saves and restores the state of a run. That has two parts: the progress (recordings, stop criteria and
/// monitors), and the engine's fields with the state of early stopping, which a finished run no longer needs.
class ResumableRun {
 public:
  ResumableRun(const RunContext& context, std::vector<ExcitationRun>& excitations, const CheckpointSlot& slot)
      : context_(context), excitations_(excitations), slot_(slot) {
    if (slot.workspace.keeps_files()) identity_ = new_stored_run(slot.description, slot.mesh_fingerprint);
  }

  /// The wall time of the stepping, including that before the run was resumed.
  double seconds() const { return earlier_seconds_ + watch_.seconds(); }

  void restore(const StoredRun& stored) {
    require_same_geometry(stored, identity_);
    if (is_from_this_version(stored)) {
      continue_from(stored);
    } else {
      restore_from_other_version(stored);
    }
  }

  void save(bool with_fields) {
    StoredRun run = identity_;
    run.layout = context_.engine.state_layout();
    run.progress = progress_bytes(seconds());
    if (with_fields) {
      Archive fields;
      serialize_fields(fields);
      run.fields = gather_on_rank_zero(std::move(fields.bytes));
    }
    slot_.workspace.save(slot_.name, std::move(run));
  }

 private:
  void continue_from(const StoredRun& stored) {
    if (!stored.fields.empty() && stored.layout != context_.engine.state_layout()) {
      throw CheckpointRefused(fmt::format(
          "--resume: the checkpoint's fields are laid out for '{}', and this run's for '{}'. Use the same "
          "--threads and ranks, on a like processor.",
          stored.layout, context_.engine.state_layout()));
    }
    const bool fits = read_progress(stored.progress) && (stored.fields.empty() || read_fields(stored));
    if (!fits) throw CheckpointRefused("--resume: the checkpoint does not fit this run. Leave --resume out.");
  }

  /// Another version's fields are never continued, since nothing in them shows whether its coefficients were
  /// the same as ours. A finished run's records need no fields, but are tied to the mesh and the time step.
  void restore_from_other_version(const StoredRun& stored) {
    if (!stored.fields.empty()) {
      slot_.workspace.note(fmt::format(
          "Another version of Barywave wrote the checkpoint, and its fields may not fit this one's mesh or "
          "kernel. The unfinished run ('{}') is replayed from its start.",
          slot_.name));
      return;
    }
    const std::string fresh = progress_bytes(0);
    const bool has_same_pulse = slot_.only_restores || !used_longer_pulse(stored, slot_.description);
    if (has_same_pulse && stored.mesh == slot_.mesh_fingerprint && read_progress(stored.progress)) {
      slot_.workspace.warn(fmt::format(
          "The finished run '{}' is kept from a checkpoint of another version of Barywave, whose numbers may "
          "differ from this one's. Leave --resume out to compute everything with one version.",
          slot_.name));
      return;
    }
    if (slot_.only_restores) throw RecordsDoNotFit();
    read_progress(fresh);  // A failed attempt may have overwritten part of the state.
    slot_.workspace.note(
        fmt::format("Another version of Barywave finished the run '{}', but with another mesh, time step or "
                    "probes, so its records cannot be used. It is replayed from its start.",
                    slot_.name));
  }

  std::string progress_bytes(double seconds) {
    Archive archive;
    double time_step = context_.schedule.time_step;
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
    return archive.is_fully_read() && time_step == context_.schedule.time_step &&
           std::ranges::all_of(excitations_, has_whole_record);
  }

  static bool has_whole_record(const ExcitationRun& excitation) {
    const Recording& recording = excitation.recording;
    const auto samples = recording.probes.matrix();
    return samples.rows() == 0 || samples.cols() == recording.steps / recording.schedule.record_every;
  }

  /// Returns whether the stored fields have exactly the size of this engine's.
  bool read_fields(const StoredRun& stored) {
    Archive fields(stored.fields.at(own_rank()));
    try {
      serialize_fields(fields);
    } catch (const InputError&) {
      return false;
    }
    return fields.is_fully_read();
  }

  /// This order is the layout of a checkpoint, and must not change.
  void serialize_progress(Archive& archive, double& seconds, double& time_step) {
    archive(seconds, time_step);
    for (ExcitationRun& excitation : excitations_) archive(excitation);
    for (const auto& monitor : context_.monitors) archive(*monitor);
  }

  void serialize_fields(Archive& archive) const {
    context_.engine.visit_state([&](std::span<std::byte> bytes) { archive.pass_bytes(bytes); });
    if (context_.early_stopping != nullptr) archive(*context_.early_stopping);
  }

  const RunContext& context_;
  std::vector<ExcitationRun>& excitations_;
  const CheckpointSlot& slot_;
  StoredRun identity_;  ///< the case, the mesh and the program's version, without any state
  Stopwatch watch_;
  double earlier_seconds_ = 0;
};

}  // namespace

bool used_longer_pulse(const StoredRun& stored, const Case& description) {
  return !knows_early_stopping(stored) && shortens_default_pulse(description);
}

double step_all_excitations(RunContext context, std::vector<ExcitationRun>& excitations,
                            const CheckpointSlot& slot) {
  ResumableRun run(context, excitations, slot);
  if (const StoredRun* stored = slot.workspace.find(slot.name, slot.description)) run.restore(*stored);
  bool stepped = false;
  context.after_batch = [&] {
    stepped = true;
    const Workspace::Requests requests = slot.workspace.poll_requests();
    if (requests.save) run.save(/*with_fields=*/true);
    if (requests.stop && requests.save)
      throw Interrupted("stopped, and wrote a checkpoint. Add --resume to go on from it.");
    if (requests.stop) throw Interrupted("stopped.");
  };
  std::span<ExcitationRun> remaining = excitations;
  while (!remaining.empty()) {
    const std::span<ExcitationRun> group = next_simultaneous_runs(context.engine, remaining);
    if (group[0].recording.steps == 0) context.engine.reset();
    run_time_loop(context, group);
    remaining = remaining.subspan(group.size());
  }
  if (stepped && slot.workspace.keeps_files()) {
    // The runs of a study are always saved, so that it can be resumed at its next run.
    const bool worth_saving = slot.name != single_run_name || run.seconds() > seconds_worth_saving;
    const bool all_ranks_agree = min_over_ranks(worth_saving ? 1 : 0) == 1;
    if (all_ranks_agree) run.save(/*with_fields=*/false);
  }
  return run.seconds();
}

}  // namespace barywave
