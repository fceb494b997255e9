// Multithreaded loops (OpenMP) whose errors and sums do not depend on the number of threads.
#pragma once

#include <algorithm>
#include <exception>
#include <numeric>
#include <vector>

namespace barywave {

/// Sets the number of OpenMP threads, and restores it on destruction. Zero leaves the number as it is.
class ThreadCount {
 public:
  explicit ThreadCount(int threads);
  ThreadCount(const ThreadCount&) = delete;
  ThreadCount& operator=(const ThreadCount&) = delete;
  ~ThreadCount();

 private:
  int previous_;
};

/// Calls `body(id)` for the ids 0 .. count - 1 in parallel. A thread takes `grain` ids at a time. If any
/// calls throw, the exception of the lowest id is rethrown after the loop.
template <class Id = int, class Body>
void parallel_for(int count, const Body& body, int grain = 256) {
  std::exception_ptr failure;
  int failed_at = count;
#pragma omp parallel for schedule(dynamic, grain) if (count > grain)
  for (int i = 0; i < count; ++i) {
    try {
      body(static_cast<Id>(i));
    } catch (...) {
#pragma omp critical(barywave_parallel_for)
      if (i < failed_at) {
        failed_at = i;
        failure = std::current_exception();
      }
    }
  }
  if (failure) std::rethrow_exception(failure);
}

/// Divides 0 .. count - 1 into chunks, evaluates `body(first, length)` for them in parallel, and returns the
/// sum. The chunks have a fixed size and are added in order, so the round-off is the same for any number of
/// threads.
template <class Body>
double parallel_sum(int count, const Body& body) {
  constexpr int chunk_size = 1 << 14;
  constexpr int chunks_per_task = 4;
  std::vector<double> sums((count + chunk_size - 1) / chunk_size);
  const auto sum_chunk = [&](int k) {
    const int first = k * chunk_size;
    sums[k] = body(first, std::min(chunk_size, count - first));
  };
  parallel_for(static_cast<int>(sums.size()), sum_chunk, chunks_per_task);
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

}  // namespace barywave
