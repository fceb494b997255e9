// The choice of the number of threads, on simulated machines, and the loop that follows that choice.
#include "engine/thread_team.hpp"

#include <gtest/gtest.h>
#include <omp.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <thread>
#include <vector>

namespace barywave::test {
namespace {

/// Runs the policy for 10 s on a machine with some free cores, and returns the mean speed in units of one
/// thread's. A team with more threads than that nearly stops. `busy` is the fraction of its time that a
/// thread does not sleep.
double simulated_team_speed(TeamSizePolicy& policy, int free_cores, double busy = 1) {
  constexpr int samples = 400;
  constexpr double seconds = 0.025;
  double sum = 0;
  for (int k = 0; k < samples; ++k) {
    const int threads = policy.size();
    const double speed = threads <= free_cores ? threads : 0.05;
    const double cores_used = busy * std::min<double>(threads, free_cores + 0.5);
    policy.update({speed * seconds, seconds, cores_used * seconds});
    sum += speed;
  }
  return sum / samples;
}

}  // namespace

TEST(ThreadTeam, AnIdleMachineLosesNothing) {
  TeamSizePolicy policy(8);
  EXPECT_EQ(simulated_team_speed(policy, 8), 8);
}

TEST(ThreadTeam, SleepingThreadsDoNotShrinkTheTeam) {
  TeamSizePolicy policy(2);
  EXPECT_GT(simulated_team_speed(policy, 2, 0.7), 0.98 * 2);
}

TEST(ThreadTeam, GivesUpATakenCoreAndTakesItBack) {
  for (const int cores : {2, 4, 16}) {
    TeamSizePolicy policy(cores);
    EXPECT_GT(simulated_team_speed(policy, cores - 1), 0.95 * (cores - 1));
    simulated_team_speed(policy, cores);
    EXPECT_EQ(policy.size(), cores);
  }
}

TEST(ThreadTeam, ACollapseEndsThePauseBetweenTrials) {
  TeamSizePolicy policy(2);
  simulated_team_speed(policy, 2, 0.7);
  policy.update({.work = 0.001, .seconds = 0.025, .processor_seconds = 0.03});
  EXPECT_EQ(policy.size(), 1);
}

TEST(ThreadTeam, RunsEachIterationOnceWhileItsSizeChanges) {
  constexpr int count = 200;
  const int default_threads = omp_get_max_threads();
  ThreadTeam team(3);
  std::vector<std::atomic<int>> calls(count);
  std::vector<int> sizes(count);
  team.repeat(count, 1, [&](int i) {
    ++calls[i];
    if (omp_get_thread_num() == 0) sizes[i] = omp_get_num_threads();
    // Sleeping threads use no processor time, which makes the team try fewer.
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
#pragma omp barrier
  });
  for (int i = 0; i < count; ++i) EXPECT_EQ(calls[i], sizes[i]) << i;
  EXPECT_EQ(sizes.front(), 3);
  EXPECT_EQ(std::ranges::min(sizes), 1);
  EXPECT_EQ(omp_get_max_threads(), default_threads);
}

}  // namespace barywave::test
