#include "core/arena.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <new>

namespace barywave {

Arena::~Arena() {
  for (const std::span<std::byte> mapping : mappings_) munmap(mapping.data(), mapping.size());
}

void* Arena::allocate_bytes(std::size_t count) {
  constexpr std::size_t line = 64, least_mapping = 32 << 20;
  count = (count + line - 1) / line * line;
  const std::scoped_lock lock(mutex_);
  if (count > free_.size()) {
    const std::size_t size = std::max(count, least_mapping);
    void* memory = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED) throw std::bad_alloc();  // NOLINT(performance-no-int-to-ptr)
    madvise(memory, size, MADV_HUGEPAGE);
    free_ = mappings_.emplace_back(static_cast<std::byte*>(memory), size);
  }
  void* result = free_.data();
  free_ = free_.subspan(count);
  bytes_ += count;
  return result;
}

}  // namespace barywave
