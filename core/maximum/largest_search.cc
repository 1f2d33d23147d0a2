#include "core/maximum/largest_search.h"

#include <algorithm>
#include <bit>
#include <optional>
#include <utility>

#include "core/base/scratch.h"
#include "core/base/sort.h"

namespace biclique {
namespace {

uint32_t EndOfRange(uint32_t fewest) { return fewest + (fewest / 6); }

}  // namespace

void LargestSearch::Prepare(const Matrix& matrix) {
  for (const Side side : kSides) {
    const size_t size = matrix.vertices[side].size();
    std::vector<uint32_t>& numbers = numbers_[side];
    numbers.assign(size, 0);
    for (const auto& entry : matrix.entries) ++numbers[entry[side]];
    kept_.resize(size);
    for (uint32_t i = 0; i < size; ++i) kept_[i] = PackKey(~numbers[i], i);
    Sort(kept_);
    vertices_[side].resize(size);
    for (uint32_t i = 0; i < size; ++i) {
      numbers[LowHalf(kept_[i])] = i;
      vertices_[side][i] = matrix.vertices[side][LowHalf(kept_[i])];
    }
    AtLeast(tallies_, size);
  }
  lists_.left().Build(vertices_.left().size(), [&](auto add) {
    for (const auto& entry : matrix.entries)
      add(numbers_.left()[entry.left()], numbers_.right()[entry.right()]);
  });
  lists_.right().Transpose(lists_.left(), vertices_.right().size());
  lists_.left().Transpose(lists_.right(), vertices_.left().size());
  work_ = 15 * matrix.entries.size();
}

uint32_t LargestSearch::CountWith(Side side, uint64_t degree) const {
  uint32_t count = 0;
  for (uint32_t step = std::bit_floor(static_cast<uint32_t>(lists_[side].size())); step > 0;
       step /= 2) {
    if (count + step <= lists_[side].size() && lists_[side][count + step - 1].size() >= degree)
      count += step;
  }
  return count;
}

void LargestSearch::Guess(Leaders& leaders) {
  constexpr size_t kStarts = 2;
  for (const Side side : kSides) {
    for (uint32_t start = 0; start < std::min(kStarts, lists_[side].size()); ++start)
      GuessFrom(side, start, leaders);
  }
}

void LargestSearch::GuessFrom(Side side, uint32_t start, Leaders& leaders) {
  // Take the column with the most rows again and again, and remember the best point on the way.
  const Side other = Opposite(side);
  std::vector<uint32_t> rows(lists_[side][start].begin(), lists_[side][start].end());
  std::vector<uint32_t> columns;
  for (const uint32_t row : rows) {
    for (const uint32_t column : lists_[other][row]) {
      if (tallies_[column]++ == 0) columns.push_back(column);
    }
  }
  std::vector<uint32_t> open = columns;
  std::vector<VertexId> taken;
  std::vector<bool> has_row(lists_[other].size());
  size_t best_taken = 0;
  uint64_t best_edges = leaders.floor();
  while (rows.size() >= leaders.min()[other]) {
    uint32_t next = 0;
    uint32_t most = 0;
    std::erase_if(open, [&](uint32_t column) {
      const uint32_t count = tallies_[column];
      if (count == rows.size()) taken.push_back(vertices_[side][column]);
      if (count == rows.size() || count < leaders.min()[other]) return true;
      if (count > most) std::tie(most, next) = std::pair(count, column);
      return false;
    });
    if (taken.size() >= leaders.min()[side] && taken.size() * rows.size() > best_edges) {
      best_taken = taken.size();
      best_edges = taken.size() * rows.size();
    }
    if (most == 0) break;
    for (const uint32_t row : lists_[side][next]) has_row[row] = true;
    std::erase_if(rows, [&](uint32_t row) {
      if (has_row[row]) return false;
      for (const uint32_t column : lists_[other][row]) --tallies_[column];
      return true;
    });
    for (const uint32_t row : lists_[side][next]) has_row[row] = false;
  }
  for (const uint32_t column : columns) tallies_[column] = 0;
  if (best_taken > 0) leaders.Offer(side, Vertices(taken).first(best_taken));
}

bool LargestSearch::Run(Leaders& leaders, Meter& meter, int threads) {
  constexpr uint64_t kWorthSharing = 100'000'000;
  std::optional<Workers> workers;
  // Thin shapes come first: they are cheap, and in skewed graphs they hold the maximum.
  BySide<uint32_t> next = leaders.min();
  while (meter.Charge(std::exchange(work_, 0))) {
    const auto open = [&](Side side) {
      return CountWith(side, std::max(next[side], leaders.min()[Opposite(side)])) >= next[side];
    };
    const bool left_open = open(Side::kLeft);
    const bool right_open = open(Side::kRight);
    if (!left_open && !right_open) return true;
    const Side side =
        !left_open || (right_open && next.right() < next.left()) ? Side::kRight : Side::kLeft;
    const Shape shape = {side, next[side], EndOfRange(next[side])};
    next[side] = shape.most + 1;
    if (!Peel(shape, shape.RowsNeeded(leaders, shape.most))) continue;
    if (!workers && meter.work() > kWorthSharing) workers.emplace(threads);
    workers ? ShareCore(shape, leaders, meter, *workers) : SearchCore(shape, leaders, meter);
  }
  return false;
}

uint64_t LargestSearch::UpperBound(MinSizes min) {
  uint64_t bound = 0;
  for (const Side side : kSides) {
    for (uint32_t fewest = min[side]; CountWith(side, fewest) >= fewest;
         fewest = EndOfRange(fewest) + 1) {
      // Bisect for the most rows whose core is not empty.
      const Shape shape = {side, fewest, EndOfRange(fewest)};
      uint64_t rows = std::max<uint64_t>({min[Opposite(side)], fewest, (bound / shape.most) + 1});
      if (!Peel(shape, rows)) continue;
      for (uint64_t too_many = row_count_ + 1; too_many - rows > 1 + (rows / 16);) {
        const uint64_t middle = (rows + too_many) / 2;
        (Peel(shape, middle) ? rows : too_many) = middle;
      }
      bound = std::max(bound, (rows + (rows / 16)) * shape.most);
    }
  }
  return std::min<uint64_t>(bound, lists_.left().entries());
}

bool LargestSearch::Peel(const Shape& shape, uint64_t rows_needed) {
  const uint32_t wide = CountWith(shape.columns, rows_needed);
  const uint32_t tall = CountWith(Opposite(shape.columns), shape.fewest);
  if (wide < shape.fewest || tall < rows_needed) return false;
  // Only the rows before `tall` have enough columns at all.
  uint32_t* lengths = AtLeast(lengths_, wide);
  const auto rows_of = [&](uint64_t key) {
    return lists_[shape.columns][LowHalf(key)].first(lengths[LowHalf(key)]);
  };
  uint32_t* tallies = tallies_.data();
  kept_.clear();
  for (uint32_t column = 0; column < wide; ++column) {
    lengths[column] = static_cast<uint32_t>(LowerBound(lists_[shape.columns][column], tall));
    if (lengths[column] < rows_needed) continue;
    kept_.push_back(column);
    for (const uint32_t row : rows_of(column)) ++tallies[row];
  }
  work_ += (10 * wide) + tall;
  // The last few drops are not worth more passes: the search makes them anyway.
  for (bool again = true; again && kept_.size() >= shape.fewest;) {
    size_t kept = 0;
    for (const uint64_t key : kept_) {
      const std::span<const uint32_t> rows = rows_of(key);
      uint32_t count = 0;
      for (const uint32_t row : rows) count += tallies[row] >= shape.fewest ? 1 : 0;
      work_ += 10 + (2 * rows.size());
      if (count >= rows_needed) {
        kept_[kept++] = PackKey(count, LowHalf(key));
      } else {
        for (const uint32_t row : rows) --tallies[row];
      }
    }
    again = kept_.size() - kept > kept_.size() / 32;
    kept_.resize(kept);
  }

  // From here on a tally is the row's number in the core plus one, or zero.
  row_count_ = 0;
  for (uint32_t row = 0; row < tall; ++row)
    tallies[row] = tallies[row] >= shape.fewest ? ++row_count_ : 0;
  const bool left_over = kept_.size() >= shape.fewest && row_count_ >= rows_needed;
  if (left_over) {
    Sort(kept_);
    column_vertices_.clear();
    columns_.Clear();
    for (const uint64_t key : kept_) {
      column_vertices_.push_back(vertices_[shape.columns][LowHalf(key)]);
      uint32_t* items = columns_.Open(HighHalf(key) + 1);
      size_t size = 0;
      for (const uint32_t row : rows_of(key)) {
        items[size] = tallies[row] - 1;
        size += tallies[row] != 0 ? 1 : 0;
      }
      columns_.Close(size);
    }
  }
  std::fill_n(tallies, tall, 0);
  return left_over;
}

void LargestSearch::SearchCore(const Shape& shape, Leaders& leaders, Meter& meter) {
  constexpr size_t kSparsest = 48;  // Bits for each entry.
  if (row_count_ * columns_.size() <= kSparsest * columns_.entries()) {
    seeker_.dense.path.clear();
    seeker_.dense.root.Reset(row_count_, columns_.size());
    seeker_.dense.root.vertices = column_vertices_;
    for (size_t column = 0; column < columns_.size(); ++column) {
      for (const uint32_t row : columns_[column]) seeker_.dense.root.Set(row, column);
    }
    seeker_.dense.Run(shape, leaders, meter);
    return;
  }
  rows_.Transpose(columns_, row_count_);
  for (uint32_t column = 0; column < columns_.size() && !meter.stopped(); ++column) {
    SearchColumn(column, shape, leaders, meter, seeker_);
  }
}

void LargestSearch::ShareCore(const Shape& shape, Leaders& leaders, Meter& meter,
                              Workers& workers) {
  rows_.Transpose(columns_, row_count_);
  std::mutex offering;
  std::vector<Seeker> seekers(workers.size());
  for (Seeker& seeker : seekers) seeker.dense.offering = &offering;
  workers.For(columns_.size(), [&](size_t worker, size_t column) {
    SearchColumn(static_cast<uint32_t>(column), shape, leaders, meter, seekers[worker]);
    return !meter.stopped();
  });
}

void LargestSearch::SearchColumn(uint32_t column, const Shape& shape, Leaders& leaders,
                                 Meter& meter, Seeker& seeker) const {
  const uint64_t rows_needed = shape.RowsNeeded(leaders, shape.most);
  const std::span<const uint32_t> rows = columns_[column];
  if (rows.size() < rows_needed) return;
  // The later columns of a row, if there are enough.
  const auto later = [&](uint32_t row) {
    const std::span<const uint32_t> all = rows_[row];
    const std::span<const uint32_t> rest = all.subspan(LowerBound(all, column) + 1);
    return rest.size() + 1 >= shape.fewest ? rest : rest.first(0);
  };
  uint32_t* tallies = AtLeast(seeker.tallies, columns_.size());
  uint32_t* listed = AtLeast(seeker.touched, columns_.size() + 1);
  uint64_t work = 0;
  size_t touched = 0;
  for (const uint32_t row : rows) {
    const std::span<const uint32_t> others = later(row);
    for (const uint32_t other : others) {
      listed[touched] = other;
      touched += tallies[other]++ == 0 ? 1 : 0;
    }
    work += 10 + (2 * others.size());
  }
  const std::span<const uint32_t> others(listed, touched);
  uint32_t size = 0;
  for (const uint32_t other : others) tallies[other] = tallies[other] >= rows_needed ? ++size : 0;
  if (meter.Charge(work) && size + 1 >= shape.fewest) {
    seeker.dense.path = {column_vertices_[column]};
    seeker.dense.root.Reset(rows.size(), size);
    for (const uint32_t other : others) {
      if (tallies[other] != 0)
        seeker.dense.root.vertices[tallies[other] - 1] = column_vertices_[other];
    }
    for (size_t i = 0; i < rows.size(); ++i) {
      for (const uint32_t other : later(rows[i])) {
        if (tallies[other] != 0) seeker.dense.root.Set(i, tallies[other] - 1);
      }
    }
    seeker.dense.Run(shape, leaders, meter);
  }
  for (const uint32_t other : others) tallies[other] = 0;
}

}  // namespace biclique
