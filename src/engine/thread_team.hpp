// Chooses how many threads share a loop, from the speed that is measured while it runs.
//
// Threads meet at barriers several times in each time step. If another program takes one of their cores, all
// of them wait at each barrier until the operating system runs the displaced thread again, and the loop can
// be many times slower than on a single thread. A team notices that its threads are getting too little
// processor time, tries fewer, and keeps whichever number is faster. It later tries more again. As long as
// every thread has a core, nothing is tried and nothing is lost.
//
// The work must be divided in a way that does not depend on the number of threads, so that the results do
// not.
#pragma once

#include <functional>

namespace barywave {

/// The decisions of a `ThreadTeam`, apart from its clocks and threads.
class TeamSizePolicy {
 public:
  /// What was measured over some time.
  struct Sample {
    double work = 0;               ///< in any unit, such as time steps
    double seconds = 0;            ///< of wall-clock time
    double processor_seconds = 0;  ///< summed over the threads

    double speed() const { return work / seconds; }
  };

  explicit TeamSizePolicy(int most_threads) : most_(most_threads), size_(most_threads), best_(most_threads) {}

  /// The number of threads to use next.
  int size() const { return size_; }

  /// Takes what was measured with `size()` threads, and chooses the next size.
  void update(const Sample& sample);

 private:
  void finish_trial(const Sample& sample);

  int most_;
  int size_;                        ///< it differs from `best_` during a trial
  int best_;                        ///< the size that won the last trial
  Sample latest_{};                 ///< the last sample with `best_` threads
  double pause_ = 0;                ///< seconds of work that must pass before the next trial
  double backoff_ = 1;              ///< the last pause, as a multiple of the duration of a sample
  double speed_with_fewer_ = 0;     ///< work per second, when fewer threads than `best_` were last used
  bool fewer_were_slower_ = false;  ///< in the last trial
};

class ThreadTeam {
 public:
  /// A team of at most OpenMP's default number of threads.
  ThreadTeam();
  explicit ThreadTeam(int most_threads) : most_(most_threads), policy_(most_threads) {}

  int size() const { return policy_.size(); }

  /// Has all threads of the team call `iteration(i)` together, for i from 0 to `count` - 1, with denormal
  /// numbers flushed to zero. The team may change between iterations. Each iteration must contain a barrier,
  /// and counts as `work_each` units of work.
  void repeat(int count, double work_each, const std::function<void(int)>& iteration);

  /// Calls `iteration(i)` on this thread, for i from 0 to `count` - 1, with the team's size as OpenMP's
  /// default number of threads. It is for iterations that open their own parallel regions, as Eigen's
  /// products do.
  void repeat_on_caller(int count, const std::function<void(int)>& iteration);

  /// Calls `task` on this thread, with the team's size as OpenMP's default number of threads. The task opens
  /// its own parallel regions, and returns the amount of work that it has done.
  void measure(const std::function<double()>& task);

 private:
  /// When the sample in progress will be long enough, on OpenMP's clock.
  double sample_deadline() const;

  int most_;
  TeamSizePolicy policy_;
  TeamSizePolicy::Sample sample_{};  ///< so far; it may span several calls
};

}  // namespace barywave
