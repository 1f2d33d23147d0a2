#include "core/cover/grower.h"

#include <utility>

namespace biclique::cover {

Grower::Grower(const Cells& cells, MinSizes min, Meter& meter)
    : cells_(cells),
      min_(min),
      meter_(meter),
      tallies_(std::max(cells.lines(Side::kLeft), cells.lines(Side::kRight))),
      touched_(tallies_.size() + 1) {
  // A chain mostly ends with at most so many times the edges of its seed.
  constexpr uint64_t kHope = 2;
  for (const Side side : kSides) {
    for (uint32_t line = 0; line < cells.lines(side); ++line) {
      uint64_t degree = 0;
      for (const Cells::Cell cell : cells.Of(side, line))
        degree += cells.Weight(Opposite(side), cell.other);
      if (degree < min[Opposite(side)]) continue;
      const uint64_t width = std::max<uint64_t>(cells.Weight(side, line), min[side]);
      seeds_.push({kHope * degree * width, side, line});
    }
  }
}

std::optional<Block> Grower::Next() {
  // The first groups are the ones that people read, so more seeds than the leading one get a try.
  const size_t least_tries = ++found_ <= 100 ? 4 : 1;
  std::vector<Seed> tried;
  std::optional<Block> best;
  uint64_t most = 0;
  while (!seeds_.empty() && !meter_.stopped() &&
         (seeds_.top().gain > most || tried.size() < least_tries)) {
    Seed seed = seeds_.top();
    seeds_.pop();
    Block block = Grow(seed);
    if (seed.gain > 0) tried.push_back(seed);
    if (seed.gain <= most) continue;
    most = seed.gain;
    best = std::move(block);
  }
  for (const Seed& seed : tried) seeds_.push(seed);
  return meter_.stopped() ? std::nullopt : best;
}

std::span<const uint32_t> Grower::Count(Side side, std::span<const Row> rows) {
  Tally* tallies = tallies_.data();
  uint32_t* end = touched_.data();
  uint64_t steps = 0;
  for (const Row row : rows) {
    const auto weight = static_cast<uint32_t>(cells_.Weight(side, row.line));
    steps += cells_.Of(side, row.line).size();
    for (const Cells::Cell cell : cells_.Of(side, row.line)) {
      Tally& tally = tallies[cell.other];
      *end = cell.other;
      end += tally.weight == 0 ? 1 : 0;
      tally.weight += weight;
      tally.gain += weight * (row.open + cell.open);
    }
  }
  meter_.Charge(3 * steps);
  return {touched_.data(), end};
}

Block Grower::Grow(Seed& seed) {
  const Side across = Opposite(seed.side);
  std::vector<Row> rows;
  bool any_open = false;
  for (const Cells::Cell cell : cells_.Of(seed.side, seed.line)) {
    rows.push_back({cell.other, 0});
    any_open |= cell.open != 0;
  }
  std::vector<uint32_t> columns;
  const auto join = [&](uint32_t column) {
    columns.push_back(column);
    tallies_[column].joined = true;
  };
  size_t counted = 0;  // The columns whose open edges the rows have.
  Block best;
  seed.gain = 0;
  for (uint32_t next = any_open ? seed.line : kNoVertex; next != kNoVertex && !meter_.stopped();) {
    // The rows that lack the next column leave. Then all columns that the rest share join.
    std::erase_if(rows, [&](Row row) { return cells_.Find(across, row.line, next) == nullptr; });
    join(std::exchange(next, kNoVertex));
    uint64_t weight = 0;
    uint64_t before = 0;
    for (Row& row : rows) {
      for (const uint32_t column : std::span(columns).subspan(counted))
        row.open += cells_.Find(across, row.line, column)->open * cells_.Weight(seed.side, column);
      weight += cells_.Weight(across, row.line);
      before += cells_.Weight(across, row.line) * row.open;
    }
    counted = columns.size();
    uint64_t gain = before;
    uint64_t promise = 0;
    for (const uint32_t column : Count(across, rows)) {
      const Tally tally = std::exchange(tallies_[column], {.joined = tallies_[column].joined});
      if (tally.joined) continue;
      if (tally.weight == weight) {
        join(column);
        gain += (tally.gain - before) * cells_.Weight(seed.side, column);
      } else if (tally.weight >= min_[across] && tally.gain > promise) {
        promise = tally.gain;
        next = column;
      }
    }
    if (2 * gain < seed.gain) break;
    if (gain <= seed.gain || cells_.Weight(seed.side, columns) < min_[seed.side]) continue;
    seed.gain = gain;
    best[seed.side] = columns;
    best[across].resize(rows.size());
    std::ranges::transform(rows, best[across].begin(), &Row::line);
  }
  for (const uint32_t column : columns) tallies_[column].joined = false;
  std::ranges::sort(best[seed.side]);
  return best;
}

}  // namespace biclique::cover
