#include "workbench/job.hpp"

#include "core/errors.hpp"
#include "core/machine.hpp"

namespace barywave {

BackgroundJob::~BackgroundJob() {
  cancel();
  if (thread_.joinable()) thread_.join();
}

void BackgroundJob::start(const std::string& command, const CaseSource& source, RunOptions options,
                          nlohmann::json facts) {
  if (command != "run" && command != "converge" && command != "crosscheck")
    bad_input("'{}' is not a command.", command);
  source.load();  // Mistakes show at once.
  const std::scoped_lock lock(mutex_);
  if (status_["state"] == "running") bad_input("a job is running. Wait for it, or cancel it.");
  if (thread_.joinable()) thread_.join();
  cancelled_ = false;
  status_ = std::move(facts);
  status_.update(
      {{"state", "running"}, {"command", command}, {"task", "starting"}, {"notes", nlohmann::json::array()}});
  thread_ = std::thread(&BackgroundJob::work, this, command, source, std::move(options));
}

nlohmann::json BackgroundJob::status() const {
  const std::scoped_lock lock(mutex_);
  return status_;
}

void BackgroundJob::update(const nlohmann::json& changes) {
  const std::scoped_lock lock(mutex_);
  status_.update(changes);
}

void BackgroundJob::work(const std::string& command, const CaseSource& source, RunOptions options) {
  Stopwatch since_shown;
  options.interrupted = [this] { return cancelled_.load(); };
  options.on_note = [this](const std::string& note) {
    const std::scoped_lock lock(mutex_);
    status_["notes"].push_back(note);
  };
  options.on_progress = [&](const Progress& progress) {
    if (progress.steps < progress.expected_steps && since_shown.seconds() < 0.2) return;
    since_shown = {};
    nlohmann::json signals = nlohmann::json::array();
    for (const Signal& signal : progress.signals ? progress.signals() : std::vector<Signal>())
      signals.push_back({{"name", signal.name},
                         {"unit", signal.unit},
                         {"start", signal.start},
                         {"step", signal.step},
                         {"values", signal.values}});
    update({{"task", progress.task},
            {"steps", progress.steps},
            {"expected", progress.expected_steps},
            {"signals", signals}});
  };
  try {
    if (command == "run") run(source.load(), options);
    if (command == "converge") converge(source, {}, options);
    if (command == "crosscheck") crosscheck(source.load(), {}, options);
    update({{"state", "done"}});
  } catch (const std::exception& error) {
    update({{"state", cancelled_ ? "cancelled" : "failed"}, {"error", error.what()}});
  }
}

}  // namespace barywave
