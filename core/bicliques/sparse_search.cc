#include "core/bicliques/sparse_search.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <bit>

#include "core/base/scratch.h"
#include "core/base/sort.h"

namespace biclique {

void SparseSearch::Trim() {
  wide_scratch_.Trim();
  if (largest_ * nodes_.size() < size_t{1} << 22) return;
  nodes_.clear();
  largest_ = 0;
}

template <typename Weight>
std::span<const uint32_t> SparseSearch::Tally(const SparseNode& node,
                                              std::span<const uint32_t> rows, Weight weight,
                                              Collector& out) {
  uint64_t* tallies = AtLeast(tallies_, node.columns.size());
  uint32_t* touched = AtLeast(touched_, node.columns.size() + 1);
  size_t size = 0;
  size_t work = 0;
  for (size_t i = 0; i < rows.size(); ++i) {
    const std::span<const uint32_t> columns = node.rows[rows[i]];
    const uint64_t added = weight(i);
    if (added == 0) continue;
    for (const uint32_t column : columns) {
      const uint64_t before = tallies[column];
      touched[size] = column;
      size += before == 0 ? 1 : 0;
      tallies[column] = before + added;
    }
    work += 10 + (2 * columns.size());
  }
  out.Spend(work);
  return {touched, size};
}

void SparseSearch::ClearTallies(std::span<const uint32_t> touched) {
  for (const uint32_t column : touched) tallies_[column] = 0;
}

bool SparseSearch::Close(const SparseNode& node, uint32_t column, std::span<const uint32_t> touched,
                         uint64_t full, Collector& out) {
  const std::span<const uint32_t> rows = node.columns[column];
  for (const uint32_t other : touched) {
    if (tallies_[other] != full) continue;
    if (other < column) return false;
    out.Push(node.column_vertices[other]);
    tallies_[other] = 0;
    if (other != column && node.columns[other].size() == rows.size()) {
      std::atomic_ref(node.repeats[other]).store(1, std::memory_order_relaxed);
    }
  }
  out.Emit(rows, node.row_vertices.data());
  return true;
}

void SparseSearch::Branch(const SparseNode& node, uint32_t column, size_t depth, Collector& out) {
  const std::span<const uint32_t> rows = node.columns[column];
  const Collector::Path path = out.path();
  if (rows.size() < std::max(out.min_rows(), 2U) ||
      path.size + node.columns.size() - column < out.min_columns() ||
      std::atomic_ref(node.repeats[column]).load(std::memory_order_relaxed) != 0) {
    return;
  }
  if (rows.size() <= kWordRows) {
    BranchIntoBits(node, column, /*sorted=*/depth == 0, out);
    out.Rewind(path);
    return;
  }
  const auto touched = Tally(node, rows, [](size_t) { return uint64_t{1}; }, out);
  if (depth == nodes_.size()) nodes_.push_back(std::make_unique<SparseNode>());
  SparseNode& child = *nodes_[depth];
  // A full column is in every row, so it is among those that the first row touched.
  const Survivors kept =
      Close(node, column, touched.first(node.rows[rows[0]].size()), rows.size(), out)
          ? NumberSurvivors(column, touched, out)
          : Survivors();
  if (kept.candidates == 0) {
    ClearTallies(touched);
  } else if (PrefersWords(rows.size(), kept.size, kept.entries)) {
    BuildWideChild(node, column, kept, out);
    ClearTallies(touched);
    SearchWide(wide_child_, 0, kept.candidates, wide_scratch_, out);
  } else {
    BuildChild(node, column, kept, out, child);
    ClearTallies(touched);
    const size_t room = room_;
    if (child.rows.entries() > room) out.Stop(TooDense());
    room_ -= child.rows.entries();
    largest_ = std::max(largest_, child.rows.entries());
    for (uint32_t next = child.first_candidate; next < child.columns.size() && !out.stopped();
         ++next) {
      Branch(child, next, depth + 1, out);
    }
    room_ = room;
  }
  out.Rewind(path);
}

uint64_t SparseSearch::LongRows(const SparseNode& node, std::span<const uint32_t> rows,
                                const Collector& out) {
  constexpr size_t kStepsOfASearch = 12;
  constexpr size_t kShort = 64;
  const auto size = [&](size_t i) { return node.rows[rows[i]].size(); };
  size_t rest = 0;
  for (size_t i = 0; i < rows.size(); ++i) {
    rest += size(i);
    PrefetchLine(node.rows[rows[i]].data());
  }
  uint64_t taken = 0;
  uint64_t best = 0;
  size_t best_cost = rest;
  for (size_t count = 1; count < std::max(out.min_rows(), 2U) && rest > kShort; ++count) {
    size_t longest = std::countr_one(taken);
    for (size_t i = longest; i < rows.size(); ++i) {
      if ((taken >> i & 1) == 0 && size(i) > size(longest)) longest = i;
    }
    taken |= uint64_t{1} << longest;
    rest -= size(longest);
    if (const size_t cost = rest * (1 + (count * kStepsOfASearch)); cost < best_cost) {
      best = taken;
      best_cost = cost;
    }
  }
  return best;
}

void SparseSearch::BranchIntoBits(const SparseNode& node, uint32_t column, bool sorted,
                                  Collector& out) {
  const std::span<const uint32_t> rows = node.columns[column];
  const uint64_t long_rows = sorted ? LongRows(node, rows, out) : 0;
  const auto touched =
      Tally(node, rows, [long_rows](size_t row) { return (uint64_t{1} << row) & ~long_rows; }, out);
  for (uint64_t rest = long_rows; rest != 0; rest &= rest - 1) {
    const std::span<const uint32_t> columns = node.rows[rows[std::countr_zero(rest)]];
    for (const uint32_t other : touched)
      tallies_[other] |= Contains(columns, other) ? rest & -rest : 0;
    out.Spend(20 * touched.size());
  }
  const size_t in_first_row = node.rows[rows[std::countr_one(long_rows)]].size();
  if (!Close(node, column, touched.first(in_first_row), ~uint64_t{0} >> (kWordRows - rows.size()),
             out) ||
      rows.size() <= std::max(out.min_rows(), 2U)) {
    ClearTallies(touched);
    return;
  }
  uint64_t* tallies = tallies_.data();
  uint64_t* excluded = AtLeast(excluded_, touched.size());
  BitColumn* candidates = AtLeast(candidates_, touched.size());
  size_t excluded_size = 0;
  size_t candidate_size = 0;
  for (const uint32_t other : touched) {
    const uint64_t bits = tallies[other];
    tallies[other] = 0;
    const size_t several = (bits & (bits - 1)) != 0 ? 1 : 0;
    const size_t earlier = other < column ? 1 : 0;
    excluded[excluded_size] = bits;
    excluded_size += several & earlier;
    candidates[candidate_size] = {bits, other, true};
    candidate_size += several & (earlier ^ 1);
  }
  if (candidate_size == 0 || out.path().size + candidate_size < out.min_columns()) return;
  for (size_t i = 0; i < candidate_size; ++i) {
    candidates[i].vertex = node.column_vertices[candidates[i].vertex];
  }
  std::array<VertexId, kWordRows> vertices;
  for (size_t i = 0; i < rows.size(); ++i) vertices[i] = node.row_vertices[rows[i]];
  SearchBits(
      {{vertices.data(), rows.size()}, {excluded, excluded_size}, {candidates, candidate_size}},
      bit_scratch(), out);
}

SparseSearch::Survivors SparseSearch::NumberSurvivors(uint32_t column,
                                                      std::span<const uint32_t> touched,
                                                      const Collector& out) {
  const uint32_t min_rows = std::max(out.min_rows(), 2U);
  uint64_t* tallies = tallies_.data();
  Survivors kept;
  order_.clear();
  for (const uint32_t other : touched) {
    if (tallies[other] < min_rows) {
      tallies[other] = 0;
      continue;
    }
    kept.entries += tallies[other];
    if (other < column) {
      tallies[other] = ++kept.size;
    } else {
      order_.push_back(PackKey(static_cast<uint32_t>(tallies[other]), other));
    }
  }
  if (order_.size() < out.needed_columns()) return {};
  Sort(order_);
  for (const uint64_t key : order_) tallies[LowHalf(key)] = ++kept.size;
  kept.candidates = static_cast<uint32_t>(order_.size());
  return kept;
}

void SparseSearch::BuildChild(const SparseNode& node, uint32_t column, Survivors kept,
                              const Collector& out, SparseNode& child) {
  const uint32_t first_candidate = child.first_candidate = kept.size - kept.candidates;
  child.column_vertices.resize(kept.size);
  for (uint32_t i = 0; i < kept.candidates; ++i) {
    child.column_vertices[first_candidate + i] = node.column_vertices[LowHalf(order_[i])];
  }

  const uint64_t* tallies = tallies_.data();
  const uint32_t needed = out.needed_columns();
  child.row_vertices.clear();
  child.rows.Clear();
  for (const uint32_t row : node.columns[column]) {
    uint32_t* items = child.rows.Open(node.rows[row].size());
    size_t size = 0;
    size_t candidates = 0;
    for (const uint32_t other : node.rows[row]) {
      const auto number = static_cast<uint32_t>(tallies[other]);
      items[size] = number - 1;
      size += number != 0 ? 1 : 0;
      candidates += number > first_candidate ? 1 : 0;
    }
    if (candidates < needed) continue;
    child.rows.Close(size);
    child.row_vertices.push_back(node.row_vertices[row]);
  }
  child.columns.Transpose(child.rows, kept.size);
  child.repeats.assign(kept.size, 0);
}

void SparseSearch::BuildWideChild(const SparseNode& node, uint32_t column, Survivors kept,
                                  const Collector& out) {
  const std::span<const uint32_t> rows = node.columns[column];
  row_vertices_.clear();
  for (const uint32_t row : rows) row_vertices_.push_back(node.row_vertices[row]);
  // A wide matrix has its columns in the opposite order.
  wide_child_.Reset(row_vertices_, kept.candidates, kept.size, out);
  for (uint32_t i = 0; i < kept.candidates; ++i) {
    wide_child_.vertices()[kept.candidates - 1 - i] = node.column_vertices[LowHalf(order_[i])];
  }
  const uint64_t* tallies = tallies_.data();
  for (size_t i = 0; i < rows.size(); ++i) {
    for (const uint32_t other : node.rows[rows[i]]) wide_child_.Set(i, kept.size - tallies[other]);
  }
}

}  // namespace biclique
