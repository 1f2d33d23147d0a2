// A node of the search whose columns are bit sets of several words.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/base/scratch.h"
#include "core/bicliques/row_classes.h"

namespace biclique {

// The candidates come first, and the excluded columns after them. The search takes the candidates
// from the last to the first, so the columns after the one that it takes are all excluded.
//
// The same word of all columns lies in one line, so a vector instruction works on several columns.
class WideMatrix {
 public:
  // Vector loads and stores may run this many words past the end of a line.
  static constexpr size_t kPadding = 8;

  // Leaves the words, and the candidates' vertices, unset. `rows` must outlive their use.
  void Resize(const RowClasses& rows, size_t width, size_t candidates, size_t size) {
    rows_ = &rows;
    width_ = width;
    candidates_ = candidates;
    size_ = size;
    stride_ = (size + kPadding) / kPadding * kPadding;
    AtLeast(words_, (width * stride_) + kPadding);
    AtLeast(vertices_, candidates);
  }

  // Becomes a matrix of `rows` without entries.
  void Reset(Vertices rows, size_t candidates, size_t size, const Collector& out) {
    own_rows_.Assign(rows, out);
    Resize(own_rows_, WordsFor(rows.size()), candidates, size);
    std::fill_n(words_.begin(), width_ * stride_, 0);
  }
  // The column size() is a spare one, for entries that are not wanted.
  void Set(size_t row, size_t column) { line(row / 64)[column] |= uint64_t{1} << (row % 64); }

  const RowClasses& rows() const { return *rows_; }
  // For a matrix that does not share those of its parent.
  RowClasses& own_rows() { return own_rows_; }
  size_t width() const { return width_; }  // The words of a column.
  size_t candidates() const { return candidates_; }
  size_t size() const { return size_; }
  size_t stride() const { return stride_; }
  size_t words() const { return width_ * stride_; }

  uint64_t* line(size_t word) { return words_.data() + (word * stride_); }
  const uint64_t* line(size_t word) const { return words_.data() + (word * stride_); }
  // Those of the candidates.
  VertexId* vertices() { return vertices_.data(); }
  const VertexId* vertices() const { return vertices_.data(); }

 private:
  const RowClasses* rows_ = nullptr;
  size_t width_ = 0;
  size_t candidates_ = 0;
  size_t size_ = 0;
  size_t stride_ = 0;
  std::vector<uint64_t> words_;
  std::vector<VertexId> vertices_;
  RowClasses own_rows_;
};

}  // namespace biclique
