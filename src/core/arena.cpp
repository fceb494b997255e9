#include "core/arena.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <new>

namespace barywave {

Arena::~Arena() {
  for (const std::span<std::byte> mapping : mappings_) munmap(mapping.data(), mapping.size());
}

void* Arena::allocate_bytes(std::size_t count) {
  constexpr std::size_t cache_line_bytes = 64;
  // Small arrays share one mapping, which must be large enough to hold several huge pages.
  constexpr std::size_t min_mapping_bytes = 32 << 20;
  count = (count + cache_line_bytes - 1) / cache_line_bytes * cache_line_bytes;
  const std::scoped_lock lock(mutex_);
  if (count > free_.size()) {
    const std::size_t size = std::max(count, min_mapping_bytes);
    void* memory = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED) throw std::bad_alloc();  // NOLINT(performance-no-int-to-ptr)
    madvise(memory, size, MADV_HUGEPAGE);
    mappings_.emplace_back(static_cast<std::byte*>(memory), size);
    free_ = mappings_.back();
  }
  void* result = free_.data();
  free_ = free_.subspan(count);
  bytes_ += count;
  return result;
}

}  // namespace barywave
