// The memory allocator for the large arrays of the time-stepping kernels.
#pragma once

#include <mutex>
#include <span>
#include <vector>

namespace barywave {

/// Allocates zero-filled arrays that are aligned to cache lines, and frees them all when it is destroyed.
/// It uses huge pages where the system has them, because with small pages a kernel that streams through
/// memory loses much of its speed to address translation (TLB misses). Allocation is thread-safe.
class Arena {
 public:
  Arena() = default;
  Arena(const Arena&) = delete;
  Arena& operator=(const Arena&) = delete;
  ~Arena();

  /// A zero-filled array of `count` values. No constructors are run.
  template <class T>
  std::span<T> allocate(std::size_t count) {
    return {static_cast<T*>(allocate_bytes(count * sizeof(T))), count};
  }

  /// A copy of `values` in the arena.
  template <class T>
  std::span<T> copy(const std::vector<T>& values) {
    const std::span<T> result = allocate<T>(values.size());
    std::copy(values.begin(), values.end(), result.begin());
    return result;
  }

  /// The total size of the arrays allocated so far, including their padding.
  std::size_t bytes() const { return bytes_; }

 private:
  void* allocate_bytes(std::size_t count);

  std::mutex mutex_;
  std::vector<std::span<std::byte>> mappings_;
  std::span<std::byte> free_;  ///< the unused end of the latest mapping
  std::size_t bytes_ = 0;
};

}  // namespace barywave
