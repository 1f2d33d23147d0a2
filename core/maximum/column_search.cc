#include "core/maximum/column_search.h"

#include <algorithm>
#include <utility>

#include "core/base/scratch.h"
#include "core/base/sort.h"

namespace biclique {

void ColumnSearch::Run(const ColumnNode& node, uint32_t column, const Shape& shape,
                       Leaders& leaders, Meter& meter) {
  shape_ = &shape;
  leaders_ = &leaders;
  meter_ = &meter;
  AtLeast(tallies_, node.columns.size());
  dense.path.clear();
  Descend(node, column, 0);
  dense.Charge(meter, std::exchange(work_, 0));
}

void ColumnSearch::Count(uint32_t first, uint32_t end, uint64_t needed) {
  uint32_t* tallies = tallies_.data();
  size_t entries = 0;
  frequent_.clear();
  for (size_t i = 0; i < tails_.size(); ++i) {
    constexpr size_t kAhead = 3;
    const std::span<const uint32_t> tail = tails_[i];
    for (size_t at = 0; i + kAhead < tails_.size() && at < tails_[i + kAhead].size(); at += 16)
      PrefetchLine(&tails_[i + kAhead][at]);
    for (const uint32_t other : tail) {
      if (++tallies[other] == needed) frequent_.push_back(other);
    }
    entries += tail.size();
  }
  for (uint64_t& key : frequent_) key = PackKey(LowHalf(key), tallies[key]);
  Sort(frequent_);
  if (end - first < 16 * entries) {
    std::fill(tallies + first, tallies + end, 0);
  } else {
    for (const std::span<const uint32_t> tail : tails_) {
      for (const uint32_t other : tail) tallies[other] = 0;
    }
  }
  work_ += (2 * entries) + (10 * frequent_.size());
}

void ColumnSearch::Descend(const ColumnNode& node, uint32_t column, size_t depth) {
  std::vector<VertexId>& path = dense.path;
  path.push_back(node.vertices[column]);
  const auto end = static_cast<uint32_t>(node.columns.size());
  const std::span<const uint32_t> rows = node.columns[column];
  const uint64_t most = std::min<uint64_t>(shape_->most, path.size() + end - column - 1);
  const uint64_t needed = shape_->RowsNeeded(*leaders_, most);
  if (rows.size() < needed) return;
  const uint64_t wanted = std::max<uint64_t>(shape_->fewest, (leaders_->floor() / rows.size()) + 1);
  tails_.clear();
  for (const uint32_t row : rows) {
    const std::span<const uint32_t> all = node.rows[row];
    const std::span<const uint32_t> tail = all.subspan(LowerBound(all, column) + 1);
    if (path.size() + tail.size() >= wanted) tails_.push_back(tail);
  }
  work_ += 20 + (10 * rows.size());
  if (tails_.size() < needed) return;
  Count(column + 1, end, needed);
  if (path.size() + frequent_.size() < wanted) return;

  uint64_t entries = 0;
  std::erase_if(frequent_, [&](uint64_t key) {
    if (LowHalf(key) == tails_.size()) path.push_back(node.vertices[HighHalf(key)]);
    entries += LowHalf(key) % tails_.size();
    return LowHalf(key) == tails_.size();
  });
  const size_t size = frequent_.size();
  const bool stays_sparse = path.size() + 1 < most && ListsAreCheaper(size, tails_.size(), entries);
  if (depth == nodes_.size()) nodes_.emplace_back();
  ColumnNode& child = nodes_[depth];
  // Without columns, the bit matrix only offers the path.
  dense.root.Reset(tails_.size(), stays_sparse ? 0 : size);
  std::vector<VertexId>& vertices = stays_sparse ? child.vertices : dense.root.vertices;
  vertices.resize(size);
  // For now, a tally is the column's new number plus one.
  uint32_t* numbers = tallies_.data();
  for (uint32_t i = 0; i < size; ++i) {
    numbers[HighHalf(frequent_[i])] = i + 1;
    vertices[i] = node.vertices[HighHalf(frequent_[i])];
  }
  child.rows.Clear();
  for (size_t row = 0; size > 0 && row < tails_.size(); ++row) {
    uint32_t* kept = child.rows.Open(tails_[row].size());
    size_t count = 0;
    for (const uint32_t other : tails_[row]) {
      kept[count] = numbers[other] - 1;
      count += numbers[other] != 0 ? 1 : 0;
    }
    work_ += tails_[row].size() + (2 * count);
    if (stays_sparse) child.rows.Close(count);
    for (size_t i = 0; !stays_sparse && i < count; ++i) dense.root.Set(row, kept[i]);
  }
  for (const uint64_t key : frequent_) numbers[HighHalf(key)] = 0;
  if (!stays_sparse || path.size() >= wanted) dense.Run(*shape_, *leaders_, *meter_);
  if (!stays_sparse) return;

  child.columns.Transpose(child.rows, size);
  const size_t taken = path.size();
  for (uint32_t next = 0; next < size && !meter_->stopped(); ++next) {
    Descend(child, next, depth + 1);
    path.resize(taken);
    if (work_ > Meter::kQuantum) dense.Charge(*meter_, std::exchange(work_, 0));
  }
}

}  // namespace biclique
