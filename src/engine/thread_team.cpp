#include "engine/thread_team.hpp"

#include <omp.h>

#include <algorithm>
#include <atomic>
#include <ctime>

#include "core/parallel.hpp"
#include "engine/engine.hpp"

namespace barywave {
namespace {

/// The least duration of a sample, in seconds. It spans several of the operating system's time slices.
constexpr double team_sample_seconds = 0.025;

/// A team is short of processor time if it lacks more than this fraction of one core. A thread that shares
/// its core equally with another program lacks half.
constexpr double tolerated_core_shortage = 0.3;

/// The pause between trials grows by this factor while they keep showing that the most threads are not the
/// best. The limit keeps the time spent in trials under 2 %, and a freed core is still found in about 2 s.
constexpr double trial_pause_growth = 4;
constexpr double greatest_trial_backoff = 64;

/// The factor by which the backoff falls with each sample in which all threads have a core. It falls slowly,
/// so that one lucky sample does not restart frequent trials.
constexpr double trial_backoff_decay = 0.8;

/// A team that is slower than this fraction of a smaller team's speed does not wait for the pause to end.
constexpr double collapsed_speed_ratio = 0.7;

}  // namespace

void TeamSizePolicy::update(const Sample& sample) {
  if (size_ != best_) {
    finish_trial(sample);
    return;
  }
  latest_ = sample;
  pause_ -= sample.seconds;
  const double cores_used = sample.processor_seconds / sample.seconds;
  const bool is_short_of_cores = best_ > 1 && cores_used < best_ - tolerated_core_shortage;
  const bool can_grow = best_ < most_;
  if (!is_short_of_cores && !can_grow) {
    backoff_ = std::max(backoff_ * trial_backoff_decay, 1.0);
    return;
  }
  const bool has_collapsed = is_short_of_cores && sample.speed() < collapsed_speed_ratio * speed_with_fewer_;
  if (pause_ > 0 && !has_collapsed) return;
  // Threads that sleep at barriers also use little processor time, so a shortage must not prevent growth.
  const bool should_grow = can_grow && !has_collapsed && (!is_short_of_cores || fewer_were_slower_);
  if (should_grow) {
    size_ = std::min(2 * best_, most_);
  } else {
    size_ = std::clamp(static_cast<int>(cores_used), best_ / 2, best_ - 1);
  }
}

void TeamSizePolicy::finish_trial(const Sample& sample) {
  const bool is_faster = sample.speed() > latest_.speed();
  const bool tried_more = size_ > best_;
  fewer_were_slower_ = !tried_more && !is_faster;
  if (fewer_were_slower_) speed_with_fewer_ = sample.speed();
  if (is_faster) {
    speed_with_fewer_ = tried_more ? latest_.speed() : 0;
    best_ = size_;
  }
  size_ = best_;
  // After growing, the team must be free to shrink at once, in case the trial was lucky.
  if (tried_more && is_faster) return;
  backoff_ = std::min(backoff_ * trial_pause_growth, greatest_trial_backoff);
  pause_ = backoff_ * std::max(sample.seconds, latest_.seconds);
}

ThreadTeam::ThreadTeam() : ThreadTeam(omp_get_max_threads()) {}

double ThreadTeam::sample_deadline() const { return omp_get_wtime() + team_sample_seconds - sample_.seconds; }

void ThreadTeam::measure(const std::function<double()>& task) {
  const ThreadCount threads(size());
  const double start = omp_get_wtime();
  const std::clock_t processor_start = std::clock();
  sample_.work += task();
  sample_.seconds += omp_get_wtime() - start;
  sample_.processor_seconds += static_cast<double>(std::clock() - processor_start) / CLOCKS_PER_SEC;
  if (sample_.seconds < team_sample_seconds) return;
  policy_.update(sample_);
  sample_ = {};
}

// The first thread ends a parallel region when the sample is long enough. It announces the last iteration
// before it starts it, so that iteration's barrier makes all threads see the same end.
void ThreadTeam::repeat(int count, double work_each, const std::function<void(int)>& iteration) {
  int first = 0;
  const auto run_until_sampled = [&] {
    const double deadline = sample_deadline();
    std::atomic<int> end = count;
#pragma omp parallel
    {
      const FlushDenormals flush;
      const bool keeps_time = most_ > 1 && omp_get_thread_num() == 0;
      for (int i = first; i < end; ++i) {
        if (keeps_time && omp_get_wtime() > deadline) end = i + 1;
        iteration(i);
      }
    }
    const int done = end - first;
    first = end;
    return done * work_each;
  };
  while (first < count) measure(run_until_sampled);
}

void ThreadTeam::repeat_on_caller(int count, const std::function<void(int)>& iteration) {
  int next = 0;
  const auto run_until_sampled = [&] {
    const double deadline = sample_deadline();
    const int first = next;
    while (next < count) {
      iteration(next++);
      if (most_ > 1 && omp_get_wtime() > deadline) break;
    }
    return static_cast<double>(next - first);
  };
  while (next < count) measure(run_until_sampled);
}

}  // namespace barywave
