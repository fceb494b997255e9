#include "cli/progress.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>

#include "core/mpi.hpp"
#include "core/names.hpp"

namespace barywave {
namespace {

/// The time between updates: short for a bar on a terminal, and long for lines that go to a log.
constexpr double seconds_between_bars = 0.1;
constexpr double seconds_between_lines = 10;

constexpr int bar_columns = 10;
constexpr std::size_t default_terminal_columns = 80;

/// In the smallest unit that needs no more than about two digits.
std::string duration_text(double seconds) {
  if (seconds < 100) return fmt::format("{:.0f} s", std::ceil(seconds));
  if (seconds < 100 * 60) return fmt::format("{:.0f} min", seconds / 60);
  return fmt::format("{:.1f} h", seconds / 3600);
}

/// The share of the steps, if their number is fixed. Otherwise it is the share of the decades by which the
/// change must fall from 1 to its target.
double fraction_done(const Progress& progress) {
  if (progress.target == 0)
    return static_cast<double>(progress.steps) / static_cast<double>(progress.expected_steps);
  return std::clamp(std::log(progress.change.value_or(1)) / std::log(progress.target), 0.0, 1.0);
}

/// A run that ends by itself shows what decides its end. It has no percentage, since its length is not known.
std::string state_text(const Progress& progress) {
  const auto steps_left = static_cast<double>(progress.expected_steps - progress.steps);
  const std::string time_left =
      duration_text(progress.seconds * steps_left / static_cast<double>(progress.steps));
  if (progress.target == 0)
    return fmt::format("{:3.0f} %, about {} left", 100 * fraction_done(progress), time_left);
  if (!progress.change) return fmt::format("about {} left, more if it rings", time_left);
  return fmt::format("change {:.1e}, target {:.2g}, about {} left", *progress.change, progress.target,
                     time_left);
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
  const std::string state = state_text(progress);
  if (!is_terminal_) {
    print_line(fmt::format("{}: step {}, {}", task_, progress.steps, state));
    return;
  }
  const std::string filled(static_cast<std::size_t>(bar_columns * fraction_done(progress)), '#');
  const std::string bar = fmt::format("{} [{:<{}}] {}", one_line(task_), filled, bar_columns, state);
  fmt::print(stderr, "\r{}\033[K", bar.substr(0, terminal_width() - 1));
  bar_shown_ = true;
}

}  // namespace barywave
