#include "core/maximum/tabu_search.h"

#include <algorithm>
#include <utility>

namespace biclique {

void TabuSearch::Flip(uint32_t column, std::span<const uint32_t> its_rows) {
  const bool joins = columns_[column].chosen = !columns_[column].chosen;
  joins ? chosen_.push_back(column) : static_cast<void>(std::erase(chosen_, column));
  mixed_ ^= column;
  for (const uint32_t row : its_rows) {
    rows_[row].chosen += joins ? 1 : -1;
    rows_[row].mixed ^= column;
  }
  work_ += its_rows.size();
}

uint32_t TabuSearch::Tally(const Lists& by_column, const Lists& by_row) {
  uint32_t full = 0;
  touched_ = chosen_;
  for (const uint32_t row : by_column[chosen_[0]]) {
    if (rows_[row].chosen + 1 == chosen_.size()) ++columns_[rows_[row].mixed ^ mixed_].tally;
    if (rows_[row].chosen != chosen_.size()) continue;
    ++full;
    for (const uint32_t column : by_row[row]) {
      if (columns_[column].tally++ == 0 && !columns_[column].chosen) touched_.push_back(column);
    }
    work_ += 2 * by_row[row].size();
  }
  for (const uint32_t column : chosen_) columns_[column].tally -= full;
  if (chosen_.size() > 1) {
    for (const uint32_t row : by_column[chosen_[1]]) {
      if (rows_[row].chosen + 1 == chosen_.size() && (rows_[row].mixed ^ mixed_) == chosen_[0])
        ++columns_[chosen_[0]].tally;
    }
  }
  work_ += 50 + (4 * by_column[chosen_[0]].size()) + (4 * touched_.size());
  return full;
}

uint64_t TabuSearch::Walk(const BySide<Lists>& lists, MinSizes min, uint64_t to_beat, Found found) {
  // Few moves go round hubs, where each is dear.
  constexpr uint32_t kMoves = 300;
  constexpr uint64_t kMostWork = 3'000'000;
  const Side side = kSides[walks_++ % 2];
  const Lists& by_column = lists[side];
  const Lists& by_row = lists[Opposite(side)];
  rows_.assign(by_row.size(), {});
  columns_.assign(by_column.size(), {});
  chosen_.clear();
  mixed_ = 0;
  work_ = 0;
  // The ends of a random row favour the large columns.
  const std::span<const uint32_t> starts = by_row[random_() % by_row.size()];
  uint32_t next = starts.empty() ? kNoVertex : starts[random_() % starts.size()];
  for (uint32_t move = 1; next != kNoVertex && move <= kMoves + chosen_.size() &&
                          (work_ < kMostWork || chosen_.size() == move - 1);
       ++move) {
    Flip(next, by_column[next]);
    columns_[std::exchange(next, kNoVertex)].free_at = move + 3 + (random_() % 8);
    const uint64_t full = Tally(by_column, by_row);
    const uint64_t size = chosen_.size();
    if (size >= min[side] && full >= min[Opposite(side)] && size * full > to_beat)
      to_beat = std::max(size * full, found(side, chosen_));
    uint64_t most = 0;
    uint32_t ties = 0;
    for (const uint32_t number : touched_) {
      Column& column = columns_[number];
      const uint64_t rows = std::exchange(column.tally, 0) + (column.chosen ? full : 0);
      const uint64_t edges = rows * (column.chosen ? size - 1 : size + 1);
      if (edges < most || rows < min[Opposite(side)] || (column.chosen && size <= min[side]) ||
          (column.free_at > move && edges <= to_beat)) {
        continue;
      }
      ties = std::exchange(most, edges) == edges ? ties + 1 : 1;
      if (random_() % ties == 0) next = number;
    }
  }
  return work_ + rows_.size() + columns_.size();
}

}  // namespace biclique
