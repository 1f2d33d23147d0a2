// Memory that is handed out in pieces and taken back all at once.
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <span>
#include <vector>

namespace biclique {

// Pieces are uninitialised and never move.
template <typename T>
class Arena {
 public:
  // Elements past the end of a piece that may be overwritten, until the next piece is taken.
  static constexpr size_t kSlack = 16;

  T* Allocate(size_t size) {
    if (size + kSlack > free_) [[unlikely]] {
      NextBlock(size + kSlack);
    }
    T* piece = next_;
    next_ += size;
    free_ -= size;
    return piece;
  }

  std::span<T> Copy(std::span<const T> values) {
    T* piece = Allocate(values.size());
    std::ranges::copy(values, piece);
    return {piece, values.size()};
  }

  // Takes all pieces back, and keeps a few blocks for reuse.
  void Clear() {
    large_.clear();
    blocks_.resize(std::min(blocks_.size(), kKeptBlocks));
    used_ = 0;
    free_ = 0;
  }

 private:
  static constexpr size_t kBlockSize = (size_t{256} << 10) / sizeof(T);
  static constexpr size_t kKeptBlocks = 64;
  using Block = std::unique_ptr<T[]>;

  void NextBlock(size_t size) {
    if (size > kBlockSize) {
      next_ = large_.emplace_back(std::make_unique_for_overwrite<T[]>(size)).get();
      free_ = size;
      return;
    }
    if (used_ == blocks_.size()) blocks_.push_back(std::make_unique_for_overwrite<T[]>(kBlockSize));
    next_ = blocks_[used_++].get();
    free_ = kBlockSize;
  }

  std::vector<Block> blocks_;
  std::vector<Block> large_;
  size_t used_ = 0;
  T* next_ = nullptr;
  size_t free_ = 0;
};

}  // namespace biclique
