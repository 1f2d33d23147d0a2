// Many short arrays of changing sizes in one block of memory.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <new>
#include <span>
#include <vector>

#include "core/base/huge_array.h"
#include "core/base/scratch.h"

namespace biclique {

// Resizing a row may move all rows.
template <typename T>
class RaggedArray {
 public:
  size_t size() const { return rows_.size(); }
  size_t bytes() const { return items_.bytes() + BytesOf(rows_); }

  std::span<T> operator[](size_t row) const {
    return {items_.data() + rows_[row].start, rows_[row].size};
  }

  // New rows are empty.
  void Grow(size_t rows) { rows_.resize(std::max(rows, rows_.size())); }

  // Keeps the first items of the row. New ones are zero.
  void Resize(size_t row, size_t size) {
    const size_t old_size = rows_[row].size;
    if (free_.size() <= std::max(size, old_size)) free_.resize(std::max(size, old_size) + 1);
    if (free_[size].empty() && end_ + size > items_.size()) {
      Repack([&](size_t other) { return other == row ? size : rows_[other].size; });
      return;
    }
    Row fresh = {end_, static_cast<uint32_t>(size)};
    if (free_[size].empty()) {
      end_ += fresh.size;
    } else {
      fresh.start = free_[size].back();
      free_[size].pop_back();
    }
    T* items = items_.data() + fresh.start;
    std::fill(std::copy_n((*this)[row].data(), std::min(size, old_size), items), items + size, T{});
    if (old_size > 0) free_[old_size].push_back(rows_[row].start);
    rows_[row] = fresh;
  }

  // Resizes every row to `size_of(row)`, which is called twice for each, and closes the gaps.
  template <typename SizeOf>
  void Repack(SizeOf size_of) {
    size_t total = 0;
    for (size_t row = 0; row < rows_.size(); ++row) total += size_of(row);
    // The spare room is proportional to the cost of the next repacking.
    total += ((total + rows_.size()) / 5) + 64;
    if (total > std::numeric_limits<uint32_t>::max()) throw std::bad_alloc();
    HugeArray<T> items(total);
    end_ = 0;
    for (size_t row = 0; row < rows_.size(); ++row) {
      const auto size = static_cast<uint32_t>(size_of(row));
      std::copy_n((*this)[row].data(), std::min(size, rows_[row].size), items.data() + end_);
      rows_[row] = {end_, size};
      end_ += size;
    }
    items_ = std::move(items);
    free_.clear();
  }

 private:
  struct Row {
    uint32_t start = 0;
    uint32_t size = 0;
  };

  HugeArray<T> items_;
  std::vector<Row> rows_;
  std::vector<std::vector<uint32_t>> free_;  // The starts of gaps, by size.
  uint32_t end_ = 0;
};

}  // namespace biclique
