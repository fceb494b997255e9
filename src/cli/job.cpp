#include "cli/job.hpp"

#include <fmt/format.h>

#include "cli/signals.hpp"
#include "model/keywords.hpp"

namespace barywave {

void Job::add_options_to(CLI::App& command) {
  const std::string engine_names = fmt::format("{}", fmt::join(keywords(choices_of(EngineType())), ", "));
  command.add_option("CASE", file_, "The case file (TOML)")->required()->type_name("");
  command.add_option("--out", out_, "The folder for the results (default: beside the case)")
      ->type_name("DIR");
  command.add_option("--engine", engine_, engine_names)->type_name("NAME");
  command.add_option("--threads", threads_, "How many threads to use (default: all)")
      ->check(CLI::Range(1, 4096).description(""))
      ->type_name("N");
  command.add_option("--set", settings_, "Overrides a dotted key of the case; may be repeated")
      ->type_name("KEY=VALUE")
      ->allow_extra_args(false);
  command.add_flag("--allow-commands", allow_commands_, "Lets a .geo script run programs and write files");
  if (command.get_name() != "check" && command.get_name() != "modes") {
    command.add_flag("--resume", resume_, "Go on from the checkpoint in the results' folder");
    command.add_option("--checkpoint", checkpoint_interval_, "The time between checkpoints (default: 300)")
        ->check(CLI::Range(0.0, 1e9).description(""))
        ->type_name("SECONDS");
  }
  command.add_flag("--quiet", quiet_, "No progress or notes; warnings and results still show");
}

CaseSource Job::source() const {
  CaseSource result{file_, settings_};
  if (!engine_.empty()) result.overrides.push_back("solver.engine=" + engine_);
  return result;
}

RunOptions Job::options(const std::string& folder_extension) {
  RunOptions result;
  result.out = out_.empty() ? std::filesystem::path(file_).replace_extension(folder_extension) : out_;
  result.threads = threads_;
  result.resume = resume_;
  result.checkpoint_interval = checkpoint_interval_;
  result.allow_commands = allow_commands_;
  result.interrupted = watch_signals();
  result.on_warning = [this](const std::string& warning) { warn({warning}); };
  if (quiet_) return result;
  result.on_progress = [this](const Progress& progress) { display_.show(progress); };
  result.on_note = [this](const std::string& note) { display_.print_line(note); };
  return result;
}

void Job::warn(const std::vector<std::string>& warnings) {
  std::fflush(stdout);
  for (const std::string& warning : warnings) {
    const bool is_new = warnings_shown_.insert(warning).second;
    if (is_new) display_.print_line("warning: " + warning);
  }
}

void Job::print_report_path(const RunOptions& options) {
  std::fflush(stdout);
  if (!quiet_) display_.print_line(fmt::format("results: {}", (options.out / "report.html").string()));
}

}  // namespace barywave
