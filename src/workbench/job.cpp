#include "workbench/job.hpp"

#include "core/errors.hpp"
#include "core/machine.hpp"

namespace barywave {
namespace {

/// The least time between two updates of the progress, in seconds. Each update copies all signals.
constexpr double progress_update_interval = 0.2;

nlohmann::json signals_json(const Progress& progress) {
  nlohmann::json signals = nlohmann::json::array();
  if (!progress.signals) return signals;
  for (const Signal& signal : progress.signals())
    signals.push_back({{"name", signal.name},
                       {"unit", signal.unit},
                       {"start", signal.start},
                       {"step", signal.step},
                       {"values", signal.values}});
  return signals;
}

}  // namespace

BackgroundJob::~BackgroundJob() {
  cancel();
  if (thread_.joinable()) thread_.join();
}

void BackgroundJob::start(const std::string& command, const CaseSource& source, RunOptions options,
                          nlohmann::json extra_status) {
  if (command != "run" && command != "converge" && command != "crosscheck")
    bad_input("'{}' is not a command.", command);
  source.load();  // Reports a mistake in the case at once, before the job starts.
  const std::scoped_lock lock(mutex_);
  if (status_["state"] == "running") bad_input("a job is running. Wait for it, or cancel it.");
  if (thread_.joinable()) thread_.join();
  cancelled_ = false;
  status_ = std::move(extra_status);
  status_.update(
      {{"state", "running"}, {"command", command}, {"task", "starting"}, {"notes", nlohmann::json::array()}});
  thread_ = std::thread(&BackgroundJob::execute, this, command, source, std::move(options));
}

nlohmann::json BackgroundJob::status() const {
  const std::scoped_lock lock(mutex_);
  return status_;
}

void BackgroundJob::update_status(const nlohmann::json& changes) {
  const std::scoped_lock lock(mutex_);
  status_.update(changes);
}

void BackgroundJob::execute(const std::string& command, const CaseSource& source, RunOptions options) {
  Stopwatch since_update;
  options.interrupted = [this] { return cancelled_.load(); };
  options.on_note = [this](const std::string& note) {
    const std::scoped_lock lock(mutex_);
    status_["notes"].push_back(note);
  };
  options.on_progress = [&](const Progress& progress) {
    if (progress.steps < progress.expected_steps && since_update.seconds() < progress_update_interval) return;
    since_update = {};
    update_status({{"task", progress.task},
                   {"steps", progress.steps},
                   {"expected", progress.expected_steps},
                   {"signals", signals_json(progress)}});
  };
  try {
    if (command == "run") run(source.load(), options);
    if (command == "converge") converge(source, {}, options);
    if (command == "crosscheck") crosscheck(source.load(), {}, options);
    update_status({{"state", "done"}});
  } catch (const std::exception& error) {
    update_status({{"state", cancelled_ ? "cancelled" : "failed"}, {"error", error.what()}});
  }
}

}  // namespace barywave
