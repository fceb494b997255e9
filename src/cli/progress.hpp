#pragma once

#include "barywave/study/run.hpp"
#include "core/machine.hpp"

namespace barywave {

/// Shows progress and notes on standard error: one moving bar on a terminal, and plain lines elsewhere.
class ProgressDisplay {
 public:
  ProgressDisplay();
  ProgressDisplay(const ProgressDisplay&) = delete;
  ProgressDisplay& operator=(const ProgressDisplay&) = delete;
  ~ProgressDisplay() { clear(); }

  void show(const Progress& progress);
  void say(const std::string& line);
  void clear();

 private:
  bool terminal_;
  bool bar_shown_ = false;
  std::string task_;
  Stopwatch since_shown_;
};

}  // namespace barywave
