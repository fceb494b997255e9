#include "cli/progress.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "core/mpi.hpp"
#include "core/names.hpp"

namespace barywave {
namespace {

std::string duration_text(double seconds) {
  if (seconds < 100) return fmt::format("{:.0f} s", std::ceil(seconds));
  return seconds < 6000 ? fmt::format("{:.0f} min", seconds / 60) : fmt::format("{:.1f} h", seconds / 3600);
}

std::size_t terminal_width() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

}  // namespace

ProgressDisplay::ProgressDisplay() : terminal_(own_rank() == 0 && isatty(STDERR_FILENO) != 0) {}

void ProgressDisplay::clear() {
  if (bar_shown_) fmt::print(stderr, "\r\033[K");
  bar_shown_ = false;
}

void ProgressDisplay::say(const std::string& line) {
  clear();
  if (own_rank() == 0) fmt::print(stderr, "{}\n", one_line(line));
}

void ProgressDisplay::show(const Progress& progress) {
  if (progress.task == task_ && progress.expected_steps == 0) return;
  if (progress.task != task_) since_shown_ = {};
  task_ = progress.task;
  if (progress.expected_steps == 0) return say(task_);
  if (progress.steps == progress.expected_steps)
    return say(fmt::format("{}: {} steps in {:.1f} s", task_, progress.steps, progress.seconds));
  if (since_shown_.seconds() < (terminal_ ? 0.1 : 10)) return;
  since_shown_ = {};
  const double share = static_cast<double>(progress.steps) / static_cast<double>(progress.expected_steps);
  const std::string state = fmt::format("{:3.0f} %, step {}, about {} left", 100 * share, progress.steps,
                                        duration_text(progress.seconds * (1 / share - 1)));
  if (!terminal_) return say(fmt::format("{}: {}", task_, state));
  const std::string bar = fmt::format("{} [{:<24}] {}", one_line(task_),
                                      std::string(static_cast<std::size_t>(24 * share), '#'), state);
  fmt::print(stderr, "\r{}\033[K", bar.substr(0, terminal_width() - 1));
  bar_shown_ = true;
}

}  // namespace barywave
