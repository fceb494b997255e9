#pragma once

#include <algorithm>
#include <exception>
#include <numeric>
#include <vector>

namespace barywave {

/// Calls `body(id)` for 0 .. count - 1 on all threads, and rethrows the exception of the lowest id that
/// threw.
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

/// The sum of `body(first, length)` over portions of 0 .. count - 1, on all threads, and the same for any
/// number of them.
template <class Body>
double parallel_sum(int count, const Body& body) {
  constexpr int portion = 1 << 14;
  std::vector<double> sums((count + portion - 1) / portion);
  parallel_for(
      static_cast<int>(sums.size()),
      [&](int k) { sums[k] = body(k * portion, std::min(portion, count - k * portion)); }, 4);
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

}  // namespace barywave
