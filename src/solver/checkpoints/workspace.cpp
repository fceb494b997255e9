#include "solver/checkpoints/workspace.hpp"

#include "core/errors.hpp"
#include "core/mpi.hpp"

namespace barywave {

Workspace::Workspace(const RunOptions& options) : options_(options) {
  if (!keeps_files()) return;
  const std::filesystem::path file = options.out / checkpoint_name;
  std::error_code reported_by_the_folder;
  const bool found = std::filesystem::exists(file, reported_by_the_folder);
  if (own_rank() == 0) folder_ = std::make_unique<OutputFolder>(options.out, options.resume && found);
  if (options.resume && found) runs_ = read_checkpoint(file);
  if (options.on_note && options.resume != found)
    options.on_note(
        found ? "This run starts afresh and replaces the folder's checkpoint. --resume would go on from it."
              : "There is no checkpoint, so the run starts afresh.");
}

const StoredRun* Workspace::find(const std::string& name, const Case& description) const {
  const auto found = runs_.find(name);
  if (found == runs_.end() && !runs_.empty() &&
      name.substr(0, name.find('-')) != runs_.begin()->first.substr(0, runs_.begin()->first.find('-')))
    throw CheckpointRefused(fmt::format(
        "--resume: the checkpoint in {} is of another command. Use that one, or leave --resume out.",
        options_.out.string()));
  if (found == runs_.end()) return nullptr;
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

Workspace::Pause Workspace::pause() const {
  const int calm = least_over_ranks(options_.interrupted && options_.interrupted()          ? 0
                                    : since_saved_.seconds() > options_.checkpoint_interval ? 1
                                                                                            : 2);
  return {calm < 2 && keeps_files(), calm == 0};
}

void Workspace::save(const std::string& name, StoredRun run) {
  StoredRun& stored = runs_[name] = std::move(run);
  if (folder_) folder_->write_checkpoint(checkpoint_image(runs_));
  stored.fields = {};
  least_over_ranks(0);  // No rank may end the job before the file is whole.
  since_saved_ = {};
}

}  // namespace barywave
