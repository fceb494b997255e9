#include "core/parallel.hpp"

#include <omp.h>

namespace barywave {

ThreadCount::ThreadCount(int threads) : previous_(omp_get_max_threads()) {
  if (threads > 0) omp_set_num_threads(threads);
}

ThreadCount::~ThreadCount() { omp_set_num_threads(previous_); }

}  // namespace barywave
