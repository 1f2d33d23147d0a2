// Where one thread's search keeps its current path and puts its results.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <mutex>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"
#include "core/base/arena.h"
#include "core/base/meter.h"
#include "core/base/scratch.h"
#include "core/graph/labels.h"
#include "core/types.h"

namespace biclique {

// A maximal group with the signature of each side.
struct Found {
  BySide<VertexId*> members;
  BySide<uint32_t> sizes;
  BySide<Signature> sums;

  Group ToGroup() const {
    return {members.left(), members.right(), sizes.left(), sizes.right(),
            sums.left() + sums.right()};
  }
};

enum class Output : uint8_t {
  kCount,    // Nothing but the number.
  kPassing,  // Members that live until the delivery returns.
  kKept,     // Members that live until the collector is cleared.
  kSizes,    // The sizes of the sides, with no members and no signatures.
};

// One search of one matrix. It branches on columns, and a branch keeps the rows that have them all.
// A clique is a path of columns with no rows.
struct Search {
  const Keys& keys;
  Meter& meter;
  MinSizes min;
  Output output;
  // Gets results in runs, from any of the threads. With kCount the span is empty.
  absl::FunctionRef<void(size_t worker, std::span<Found>, uint64_t count)> deliver;
  Side columns = Side::kRight;
  // If not zero, each result must have one of this many first columns.
  uint32_t seeds = 0;
  // Vertices outside the matrix that are in every result, where they come first in their side.
  BySide<VertexId> anchors = {kNoVertex, kNoVertex};
};

// Gets results in runs, from one thread at a time. A status other than OK stops the search.
using FoundVisitor = absl::FunctionRef<absl::Status(std::span<const Found>, uint64_t count)>;

// A Search's `deliver` that calls a FoundVisitor.
class OneAtATime {
 public:
  OneAtATime(Meter& meter, FoundVisitor visit) : meter_(meter), visit_(visit) {}
  void operator()(size_t worker, std::span<Found> run, uint64_t count) const;

 private:
  Meter& meter_;
  FoundVisitor visit_;
  mutable std::mutex mutex_;
};

// Empties `change`, and frees its memory if it is large.
inline void Recycle(GroupChange& change) {
  for (auto* groups : {&change.added, &change.subsumed, &change.broken}) Recycle(*groups);
}

class Collector {
 public:
  // The columns taken so far.
  struct Path {
    uint32_t size;
    Signature sum;
  };

  // `search` must live until End. The path can take `most_columns` more.
  void Begin(const Search& search, size_t worker, size_t most_columns);
  void Reserve(size_t more_columns) { AtLeast(columns_, path_.size + more_columns + kChunk); }
  // Delivers what is left.
  void End();
  // Frees the kept members.
  void Clear() { members_.Clear(); }

  // It wants no members, and perhaps not even sizes.
  bool counting() const { return counting_; }
  bool only_counting() const { return counting_ && !sizing_; }
  bool stopped() const { return stopped_; }
  const Keys& keys() const { return *keys_; }
  // The fewest matrix rows that a result may have; at least 1.
  uint32_t min_rows() const { return min_rows_; }
  // The shortest path that a result may have.
  uint32_t min_columns() const { return min_columns_; }
  // The fewest columns that extend the path to a result.
  uint32_t needed_columns() const { return std::max(min_columns_, path_.size + 1) - path_.size; }

  Path path() const { return path_; }
  void Rewind(Path path) { path_ = path; }
  void Push(VertexId column) {
    columns_[path_.size++] = column;
    if (!counting_) path_.sum += (*keys_)[column];
  }

  // Reports the path with `rows` rows, unless it is too short. `write_rows(VertexId*)` writes them
  // and returns the sum of their keys.
  template <typename WriteRows>
  [[gnu::always_inline]] void Emit(uint32_t rows, WriteRows write_rows) {
    if (path_.size < min_columns_) return;
    ++count_;
    const uint32_t all_rows = rows + anchor_rows_;
    if (counting_) {
      if (sizing_) NoteSizes(all_rows);
      return;
    }
    VertexId* out = members_.Allocate(size_t{path_.size} + all_rows);
    for (size_t i = 0; i < path_.size; i += kChunk) {
      std::memcpy(out + i, columns_.data() + i, kChunk * sizeof(VertexId));
    }
    Found& found = NoteSizes(all_rows);
    found.members[column_side_] = out;
    found.sums[column_side_] = path_.sum;
    out += path_.size;
    out[0] = anchor_row_;
    found.members[row_side_] = out;
    found.sums[row_side_] = anchor_key_ + write_rows(out + anchor_rows_);
    credit_ -= path_.size + all_rows;
  }

  // While only counting, in place of a call of Emit with a path that is long enough.
  void Count() { ++count_; }

  // Reports the path with the rows that have these positions in `vertices`.
  void Emit(std::span<const uint32_t> rows, const VertexId* vertices);

  void Stop(absl::Status reason) {
    search_->meter.Stop(std::move(reason));
    stopped_ = true;
  }

  // Accounts for work between searches. The next Spend reports it.
  void Owe(size_t work) { credit_ -= static_cast<int64_t>(work); }

  // Accounts for work, and now and then delivers. False if the search has to stop.
  bool Spend(size_t work) {
    credit_ -= static_cast<int64_t>(work);
    if (credit_ < 0) [[unlikely]] {
      DeliverAndPoll();
    }
    return !stopped_;
  }

 private:
  static constexpr size_t kChunk = Arena<VertexId>::kSlack;

  [[gnu::always_inline]] Found& NoteSizes(uint32_t rows) {
    Found& found = AtLeast(found_, count_)[count_ - 1];
    found.sizes[column_side_] = path_.size;
    found.sizes[row_side_] = rows;
    return found;
  }
  void Deliver();
  void DeliverAndPoll();

  const Search* search_ = nullptr;
  const Keys* keys_ = nullptr;
  size_t worker_ = 0;
  bool counting_ = false;
  bool sizing_ = false;
  bool stopped_ = false;
  Side column_side_ = Side::kRight;
  Side row_side_ = Side::kLeft;
  uint32_t min_rows_ = 1;
  uint32_t min_columns_ = 1;
  uint32_t anchor_rows_ = 0;
  VertexId anchor_row_ = kNoVertex;
  Signature anchor_key_ = {};
  Path path_ = {};
  std::vector<VertexId> columns_;
  int64_t credit_ = Meter::kQuantum;
  size_t count_ = 0;
  std::vector<Found> found_;
  Arena<VertexId> members_;
};

}  // namespace biclique
