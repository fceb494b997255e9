#include "solver/checkpoints/workspace.hpp"

#include "core/errors.hpp"
#include "core/mpi.hpp"
#include "solver/lumped_parts.hpp"

namespace barywave {

namespace {

/// The part of a run's name that tells which command made it, such as "level" in "level-2".
std::string command_prefix(const std::string& run_name) { return run_name.substr(0, run_name.find('-')); }

}  // namespace

Workspace::Workspace(const RunOptions& options) : options_(options) {
  if (!keeps_files()) return;
  const std::filesystem::path file = options.out / checkpoint_name;
  std::error_code ignored;  // OutputFolder reports a folder that cannot be used.
  const bool has_checkpoint = std::filesystem::exists(file, ignored);
  const bool resumes = options.resume && has_checkpoint;
  if (own_rank() == 0) folder_ = std::make_unique<OutputFolder>(options.out, resumes);
  if (resumes) runs_ = read_checkpoint(file);
  if (!options.on_note || resumes) return;
  if (has_checkpoint) {
    options.on_note(
        "This run starts afresh and replaces the folder's checkpoint. --resume would go on from it.");
  } else if (options.resume) {
    options.on_note("There is no checkpoint, so the run starts afresh.");
  }
}

const StoredRun* Workspace::find(const std::string& name, const Case& description) const {
  const auto found = runs_.find(name);
  if (found == runs_.end() && !runs_.empty() && command_prefix(name) != command_prefix(runs_.begin()->first))
    throw CheckpointRefused(fmt::format(
        "--resume: the checkpoint in {} is of another command. Use that one, or leave --resume out.",
        options_.out.string()));
  if (found == runs_.end()) return nullptr;
  check_part_paths(description, options_.confine_to);  // The comparison reads these files.
  require_same_case(found->second, description);
  return &found->second;
}

void Workspace::note(const std::string& text) {
  notes_.push_back(text);
  if (options_.on_note) options_.on_note(text);
}

void Workspace::add_remarks_to(Results& results) const {
  results.notes.insert(results.notes.end(), notes_.begin(), notes_.end());
  results.warnings.insert(results.warnings.end(), warnings_.begin(), warnings_.end());
}

Workspace::Requests Workspace::poll_requests() const {
  // The most urgent request of any rank wins, so these are in order of falling urgency.
  enum class Request { stop, save, none };
  Request own = Request::none;
  if (options_.interrupted && options_.interrupted()) {
    own = Request::stop;
  } else if (since_saved_.seconds() > options_.checkpoint_interval) {
    own = Request::save;
  }
  const auto agreed = static_cast<Request>(min_over_ranks(static_cast<int>(own)));
  return {.save = agreed != Request::none && keeps_files(), .stop = agreed == Request::stop};
}

void Workspace::save(const std::string& name, StoredRun run) {
  StoredRun& stored = runs_[name];
  stored = std::move(run);
  if (folder_) folder_->write_checkpoint(checkpoint_image(runs_));
  stored.fields = {};  // They are large, and out of date by the next checkpoint.
  min_over_ranks(0);   // A barrier: no rank may exit before the file is complete.
  since_saved_ = {};
}

}  // namespace barywave
