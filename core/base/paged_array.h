// A growing array with cheap snapshots.
#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <span>
#include <vector>

namespace biclique {

// Pages are shared with snapshots and copied on the first write after one. A snapshot may be read
// by other threads while the original changes.
template <typename T>
class PagedArray {
 public:
  PagedArray() = default;
  PagedArray(PagedArray&&) noexcept = default;
  PagedArray& operator=(PagedArray&&) noexcept = default;

  size_t size() const { return size_; }
  size_t bytes() const { return pages_.size() * (sizeof(Page) + sizeof(owners_[0])); }

  const T& operator[](size_t index) const { return pages_[index / kPageSize][index % kPageSize]; }

  // Whether the next Mutable(index) copies the elements of PageOf(index).
  bool IsShared(size_t index) const { return shared_[index / kPageSize]; }
  std::span<const T> PageOf(size_t index) const { return {pages_[index / kPageSize], kPageSize}; }

  T& Mutable(size_t index) {
    const size_t page = index / kPageSize;
    if (shared_[page]) [[unlikely]] {
      owners_[page] = std::make_shared<Page>(*owners_[page]);
      pages_[page] = owners_[page]->data();
      shared_[page] = false;
    }
    return pages_[page][index % kPageSize];
  }

  // Appends value-initialised elements until there are at least `size`.
  void Grow(size_t size) {
    while (pages_.size() * kPageSize < size) {
      pages_.push_back(owners_.emplace_back(std::make_shared<Page>())->data());
      shared_.push_back(false);
    }
    if (size > size_) size_ = size;
  }

  // Makes the array a snapshot of itself.
  void Share() { shared_.assign(shared_.size(), true); }
  PagedArray Snapshot() {
    Share();
    return Fork();
  }
  // Another snapshot of one that has not been changed. Any thread may take it.
  PagedArray Fork() const { return PagedArray(*this); }

 private:
  static constexpr size_t kPageSize = 256;
  using Page = std::array<T, kPageSize>;

  PagedArray(const PagedArray&) = default;

  std::vector<T*> pages_;
  std::vector<std::shared_ptr<Page>> owners_;
  std::vector<bool> shared_;
  size_t size_ = 0;
};

}  // namespace biclique
