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

bool LargestSearch::IsOpen(Side side, const Leaders& leaders) const {
  const uint32_t rows = std::max(next_[side], leaders.min()[Opposite(side)]);
  return rows <= most_rows_[side] && CountWith(side, rows) >= next_[side];
}

bool LargestSearch::Run(Leaders& leaders, Meter& meter, int threads) {
  next_ = leaders.min();
  most_rows_ = {UINT32_MAX, UINT32_MAX};
  return Resume(leaders, meter, threads);
}

bool LargestSearch::Resume(Leaders& leaders, Meter& meter, int threads) {
  constexpr uint64_t kWorthSharing = 100'000'000;
  constexpr uint64_t kWorthWalking = 30'000'000;
  std::optional<Workers> workers;
  tabu_due_ = meter.work() + work_ + kWorthWalking;
  seeker_.dense.meanwhile = [&] { Meanwhile(leaders, meter, nullptr); };
  // Thin shapes come first: they are cheap, and in skewed graphs they hold the maximum.
  while (meter.Charge(std::exchange(work_, 0))) {
    const bool left_open = IsOpen(Side::kLeft, leaders);
    const bool right_open = IsOpen(Side::kRight, leaders);
    if (!left_open && !right_open) return true;
    const Side side =
        !left_open || (right_open && next_.right() < next_.left()) ? Side::kRight : Side::kLeft;
    Shape shape = {side, next_[side], EndOfRange(next_[side])};
    bool has_core = Peel(shape, shape.RowsNeeded(leaders, shape.most));
    // The first range stays narrow, since it gives a bound and often the answer.
    if (has_core && shape.fewest > leaders.min()[side] &&
        IsMostlyCounting(shape.RowsNeeded(leaders, UINT32_MAX))) {
      shape.most = 8 * shape.fewest;
      has_core = Peel(shape, shape.RowsNeeded(leaders, shape.most));
    }
    if (has_core) {
      if (!workers && threads > 1 && meter.work() > kWorthSharing) workers.emplace(threads);
      workers ? ShareCore(shape, leaders, meter, *workers) : SearchCore(shape, leaders, meter);
    }
    if (meter.stopped()) break;
    next_[side] = shape.most + 1;
    // Fewer columns of a wider biclique have the same rows, and those shapes have been searched.
    most_rows_[side] =
        std::min(most_rows_[side], std::max(leaders.best(), leaders.floor()) / shape.most);
  }
  return false;
}

void LargestSearch::Meanwhile(Leaders& leaders, Meter& meter, std::mutex* offering) {
  if (meter.work() < tabu_due_) return;
  const auto lock = [&] {
    return offering != nullptr ? std::unique_lock(*offering) : std::unique_lock<std::mutex>();
  };
  const uint64_t work = tabu_.Walk(lists_, leaders.min(), leaders.floor(),
                                   [&](Side side, std::span<const uint32_t> columns) {
                                     std::vector<VertexId> vertices;
                                     for (const uint32_t column : columns)
                                       vertices.push_back(vertices_[side][column]);
                                     const auto held = lock();
                                     leaders.Offer(side, vertices);
                                     return leaders.best();
                                   });
  // Its finds come early, so its share falls.
  constexpr uint64_t kEarly = 1'000'000'000;
  tabu_due_ = meter.work() + (work * (meter.work() < kEarly ? 6 : 24));
  meter.Charge(work);
  if (!on_progress) return;
  const auto held = lock();
  const uint64_t bound = Bound(next_, leaders.min(), most_rows_, /*peels=*/false);
  const std::pair now(leaders.best(), std::max(leaders.best(), bound));
  if (std::exchange(told_, now) != now) on_progress(now.first, now.second);
}

uint64_t LargestSearch::UpperBound(MinSizes min) {
  return Bound(min, min, {UINT32_MAX, UINT32_MAX}, /*peels=*/true);
}

uint64_t LargestSearch::BoundOnRest(const Leaders& leaders) {
  return Bound(next_, leaders.min(), most_rows_, /*peels=*/true);
}

uint64_t LargestSearch::Bound(MinSizes first, MinSizes min, BySide<uint64_t> most_rows,
                              bool peels) {
  uint64_t bound = 0;
  for (const Side side : kSides) {
    for (uint32_t fewest = first[side]; CountWith(side, fewest) >= fewest;
         fewest = EndOfRange(fewest) + 1) {
      const Shape shape = {side, fewest, EndOfRange(fewest)};
      uint64_t rows = std::max<uint64_t>({min[Opposite(side)], fewest, (bound / shape.most) + 1});
      uint64_t too_many = std::min<uint64_t>({most_rows[side], lists_[side][fewest - 1].size(),
                                              CountWith(Opposite(side), fewest)}) +
                          1;
      if (rows >= too_many || (peels && !Peel(shape, rows))) continue;
      // Bisect for the most rows whose core is not empty.
      while (peels && too_many - rows > 1 + (rows / 16)) {
        const uint64_t middle = (rows + too_many) / 2;
        (Peel(shape, middle) ? rows : too_many) = middle;
      }
      bound = std::max(bound, (too_many - 1) * std::min<uint64_t>(shape.most, too_many - 1));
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
    core_.vertices.clear();
    core_.columns.Clear();
    for (const uint64_t key : kept_) {
      core_.vertices.push_back(vertices_[shape.columns][LowHalf(key)]);
      uint32_t* items = core_.columns.Open(HighHalf(key) + 1);
      size_t size = 0;
      for (const uint32_t row : rows_of(key)) {
        items[size] = tallies[row] - 1;
        size += tallies[row] != 0 ? 1 : 0;
      }
      core_.columns.Close(size);
    }
  }
  std::fill_n(tallies, tall, 0);
  return left_over;
}

bool LargestSearch::IsMostlyCounting(uint64_t rows_needed) const {
  const auto entries = static_cast<double>(core_.columns.entries());
  const auto rows = static_cast<double>(row_count_);
  const double density = entries / rows / static_cast<double>(core_.columns.size());
  const double rows_of_three = rows * density * density * density;
  return 2 * core_.columns.entries() > lists_.left().entries() &&
         4 * rows_of_three < static_cast<double>(rows_needed);
}

bool LargestSearch::IsSparse() const {
  constexpr size_t kSparsest = 48;  // Bits for each entry.
  const Lists& columns = core_.columns;
  return row_count_ * columns.size() > kSparsest * columns.entries() ||
         ListsAreCheaper(columns.size(), row_count_, columns.entries());
}

void LargestSearch::SearchCore(const Shape& shape, Leaders& leaders, Meter& meter) {
  if (!IsSparse()) {
    DenseSearch& dense = seeker_.dense;
    dense.path.clear();
    dense.root.Reset(row_count_, core_.columns.size());
    dense.root.vertices = core_.vertices;
    for (size_t column = 0; column < core_.columns.size(); ++column) {
      for (const uint32_t row : core_.columns[column]) dense.root.Set(row, column);
    }
    dense.Run(shape, leaders, meter);
    return;
  }
  core_.rows.Transpose(core_.columns, row_count_);
  for (uint32_t column = 0; column < core_.columns.size() && !meter.stopped(); ++column)
    seeker_.Run(core_, column, shape, leaders, meter);
}

void LargestSearch::ShareCore(const Shape& shape, Leaders& leaders, Meter& meter,
                              Workers& workers) {
  core_.rows.Transpose(core_.columns, row_count_);
  std::mutex offering;
  std::vector<ColumnSearch> seekers(workers.size());
  for (ColumnSearch& seeker : seekers) seeker.dense.offering = &offering;
  seekers[0].dense.meanwhile = [&] { Meanwhile(leaders, meter, &offering); };
  workers.For(core_.columns.size(), [&](size_t worker, size_t column) {
    seekers[worker].Run(core_, static_cast<uint32_t>(column), shape, leaders, meter);
    return !meter.stopped();
  });
}

}  // namespace biclique
