// Shows progress and notes on standard error: one moving bar on a terminal, and plain lines elsewhere. Only
// the first MPI rank prints.
#pragma once

#include "barywave/study/run.hpp"
#include "core/machine.hpp"

namespace barywave {

class ProgressDisplay {
 public:
  ProgressDisplay();
  ProgressDisplay(const ProgressDisplay&) = delete;
  ProgressDisplay& operator=(const ProgressDisplay&) = delete;
  ~ProgressDisplay() { clear(); }

  /// May be called at any rate; the display is updated only now and then.
  void show(const Progress& progress);
  void print_line(const std::string& line);
  /// Erases the bar, if one is shown.
  void clear();

 private:
  void show_fraction_done(const Progress& progress);

  bool is_terminal_;
  bool bar_shown_ = false;
  std::string task_;
  Stopwatch since_shown_;
};

}  // namespace barywave
