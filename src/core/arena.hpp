#pragma once

#include <mutex>
#include <span>
#include <vector>

namespace barywave {

/// Zeroed arrays on cache-line boundaries, in huge pages where the system has them, all freed together.
/// Kernels that stream through memory lose much of its speed to address translation in small pages. Any
/// thread may allocate.
class Arena {
 public:
  Arena() = default;
  Arena(const Arena&) = delete;
  Arena& operator=(const Arena&) = delete;
  ~Arena();

  template <class T>
  std::span<T> allocate(std::size_t count) {
    return {static_cast<T*>(allocate_bytes(count * sizeof(T))), count};
  }

  template <class T>
  std::span<T> copy(const std::vector<T>& values) {
    const std::span<T> result = allocate<T>(values.size());
    std::copy(values.begin(), values.end(), result.begin());
    return result;
  }

  std::size_t bytes() const { return bytes_; }

 private:
  void* allocate_bytes(std::size_t count);

  std::mutex mutex_;
  std::vector<std::span<std::byte>> mappings_;
  std::span<std::byte> free_;
  std::size_t bytes_ = 0;
};

}  // namespace barywave
