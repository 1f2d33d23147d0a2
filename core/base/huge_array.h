// A large array for random access.
#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <new>
#include <type_traits>

namespace biclique {

inline constexpr size_t kHugePage = size_t{2} << 20;

// Asks for huge pages, which spare most of the page faults, and of the address translation that
// random access costs. The advice may be ignored.
inline void AdviseHugePages([[maybe_unused]] void* start, [[maybe_unused]] size_t bytes) {
#ifdef MADV_HUGEPAGE
  if (std::align(kHugePage, kHugePage, start, bytes) != nullptr) {
    madvise(start, bytes, MADV_HUGEPAGE);
  }
#endif
}

// Starts as zeros, aligned to a cache line.
template <typename T>
class HugeArray {
 public:
  static_assert(std::is_trivially_copyable_v<T>);

  HugeArray() = default;
  explicit HugeArray(size_t size) : size_(size) {
    const size_t alignment = bytes() >= kHugePage ? kHugePage : 64;
    void* memory = std::aligned_alloc(alignment, ((bytes() / alignment) + 1) * alignment);
    if (memory == nullptr) throw std::bad_alloc();
    AdviseHugePages(memory, bytes());
    data_.reset(static_cast<T*>(std::memset(memory, 0, bytes())));
  }

  size_t size() const { return size_; }
  size_t bytes() const { return size_ * sizeof(T); }
  T* data() const { return data_.get(); }
  T& operator[](size_t index) const { return data_.get()[index]; }

 private:
  struct Free {
    void operator()(T* data) const { std::free(data); }
  };

  std::unique_ptr<T, Free> data_;
  size_t size_ = 0;
};

}  // namespace biclique
