#include "cli/progress.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "core/mpi.hpp"
#include "core/names.hpp"

namespace barywave {
namespace {

/// The time between updates: short for a bar on a terminal, and long for lines that go to a log.
constexpr double seconds_between_bars = 0.1;
constexpr double seconds_between_lines = 10;

constexpr int bar_columns = 24;
constexpr std::size_t default_terminal_columns = 80;

/// In the smallest unit that needs no more than about two digits.
std::string duration_text(double seconds) {
  if (seconds < 100) return fmt::format("{:.0f} s", std::ceil(seconds));
  if (seconds < 100 * 60) return fmt::format("{:.0f} min", seconds / 60);
  return fmt::format("{:.1f} h", seconds / 3600);
}

std::size_t terminal_width() {
  winsize size{};
  const int status = ioctl(STDERR_FILENO, TIOCGWINSZ, &size);
  return status == 0 && size.ws_col > 0 ? size.ws_col : default_terminal_columns;
}

}  // namespace

ProgressDisplay::ProgressDisplay() : is_terminal_(own_rank() == 0 && isatty(STDERR_FILENO) != 0) {}

void ProgressDisplay::clear() {
  if (bar_shown_) fmt::print(stderr, "\r\033[K");
  bar_shown_ = false;
}

void ProgressDisplay::print_line(const std::string& line) {
  clear();
  if (own_rank() == 0) fmt::print(stderr, "{}\n", one_line(line));
}

void ProgressDisplay::show(const Progress& progress) {
  if (progress.task == task_ && progress.expected_steps == 0) return;
  if (progress.task != task_) since_shown_ = {};
  task_ = progress.task;
  const double update_interval = is_terminal_ ? seconds_between_bars : seconds_between_lines;
  if (progress.expected_steps == 0) {  // A stage of the set-up.
    print_line(task_);
  } else if (progress.steps == progress.expected_steps) {
    print_line(fmt::format("{}: {} steps in {:.1f} s", task_, progress.steps, progress.seconds));
  } else if (since_shown_.seconds() >= update_interval) {
    since_shown_ = {};
    show_fraction_done(progress);
  }
}

void ProgressDisplay::show_fraction_done(const Progress& progress) {
  const double fraction = static_cast<double>(progress.steps) / static_cast<double>(progress.expected_steps);
  const double seconds_left = progress.seconds * (1 / fraction - 1);
  const std::string state = fmt::format("{:3.0f} %, step {}, about {} left", 100 * fraction, progress.steps,
                                        duration_text(seconds_left));
  if (!is_terminal_) {
    print_line(fmt::format("{}: {}", task_, state));
    return;
  }
  const std::string filled(static_cast<std::size_t>(bar_columns * fraction), '#');
  const std::string bar = fmt::format("{} [{:<{}}] {}", one_line(task_), filled, bar_columns, state);
  fmt::print(stderr, "\r{}\033[K", bar.substr(0, terminal_width() - 1));
  bar_shown_ = true;
}

}  // namespace barywave
