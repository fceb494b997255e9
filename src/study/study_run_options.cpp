#include "study/study_run_options.hpp"

namespace barywave {

RunOptions study_run_options(const RunOptions& options, const std::string& label, bool with_notes) {
  RunOptions result = options;
  result.out.clear();
  if (!with_notes) result.on_note = nullptr;
  // A study reports the warnings that still matter when it ends, each with the run that it belongs to.
  if (options.on_warning) result.on_warning = [](const std::string&) {};
  if (!options.on_progress) return result;
  result.on_progress = [&options, label](Progress progress) {
    progress.task = label + ": " + progress.task;
    options.on_progress(progress);
  };
  return result;
}

}  // namespace barywave
