#include "core/bicliques/kernel.h"

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>
#include <optional>

#include "core/base/sort.h"
#include "core/bicliques/bit_search.h"
#include "core/bicliques/sparse_search.h"

namespace biclique {
namespace {

// A matrix with this many entries is worth sharing between threads.
constexpr size_t kSharedEntries = 1500;

bool IsSeed(const Search& search, size_t column) {
  return search.seeds == 0 || column < search.seeds;
}

}  // namespace

// Results with a single row are found once, at the root, by the Emit...Rows functions. The search
// below the root can then drop every column with fewer than two rows, which is most of them.
struct Kernel::Worker {
  void SearchSmall(const Matrix& matrix, const Search& search);
  void EmitSingleBitRows(const Matrix& matrix, const Search& search);
  // Sets `order` to the seeds and then the others, each by rising degree. Returns the number of
  // seeds.
  uint32_t OrderByDegree(const Matrix& matrix, const Search& search);
  // Numbers the columns by `order`.
  void BuildRoot(const Matrix& matrix, const Search& search);
  // Fills `wide` instead, without the rows and columns that have too few entries, if words are
  // likely to beat lists. Returns the number of seeds that are left, which are its last candidates.
  std::optional<uint32_t> BuildWideRoot(const Matrix& matrix, const Search& search, uint32_t seeds);
  // Only those in one of `parts` shares of the rows, and whose first column `leads(column)`.
  template <typename Leads>
  void EmitSingleRows(const SparseNode& node, size_t part, size_t parts, Leads leads);

  Collector out;
  SparseSearch sparse;
  SparseNode root;
  WideMatrix wide;
  std::vector<BitColumn> bit_columns;
  std::vector<uint32_t> row_numbers;
  std::vector<VertexId> row_vertices;
  std::vector<uint32_t> ranks;
  std::vector<uint64_t> order;
};

void Kernel::Worker::SearchSmall(const Matrix& matrix, const Search& search) {
  const Side row_side = Opposite(search.columns);
  const std::vector<VertexId>& columns = matrix.vertices[search.columns];
  bit_columns.resize(columns.size());
  for (size_t i = 0; i < columns.size(); ++i) bit_columns[i] = {0, columns[i], IsSeed(search, i)};
  for (const auto& entry : matrix.entries) {
    bit_columns[entry[search.columns]].rows |= uint64_t{1} << entry[row_side];
  }
  if (out.min_rows() == 1) EmitSingleBitRows(matrix, search);
  std::erase_if(bit_columns, [](const BitColumn& c) { return (c.rows & (c.rows - 1)) == 0; });
  if (bit_columns.empty()) return;
  SearchBits({matrix.vertices[row_side], {}, bit_columns}, sparse.bit_scratch(), out);
}

void Kernel::Worker::EmitSingleBitRows(const Matrix& matrix, const Search& search) {
  const Side row_side = Opposite(search.columns);
  const std::vector<VertexId>& rows = matrix.vertices[row_side];
  std::array<uint64_t, kWordRows> closures;
  std::fill_n(closures.begin(), rows.size(), ~uint64_t{0});
  uint64_t seeded = 0;
  for (const auto& entry : matrix.entries) {
    const BitColumn& column = bit_columns[entry[search.columns]];
    closures[entry[row_side]] &= column.rows;
    seeded |= column.is_seed ? column.rows : 0;
  }
  const Collector::Path path = out.path();
  for (; seeded != 0; seeded &= seeded - 1) {
    const auto row = static_cast<uint32_t>(std::countr_zero(seeded));
    if (closures[row] != uint64_t{1} << row) continue;
    for (const BitColumn& column : bit_columns) {
      if ((column.rows >> row & 1) != 0) out.Push(column.vertex);
    }
    out.Emit({&row, 1}, rows.data());
    out.Rewind(path);
  }
}

uint32_t Kernel::Worker::OrderByDegree(const Matrix& matrix, const Search& search) {
  const auto size = static_cast<uint32_t>(matrix.vertices[search.columns].size());
  const uint32_t seeds = search.seeds == 0 ? size : search.seeds;
  ranks.assign(size, 0);
  for (const auto& entry : matrix.entries) ++ranks[entry[search.columns]];
  order.resize(size);
  for (uint32_t i = 0; i < size; ++i) order[i] = PackKey(ranks[i], i);
  Sort(std::span(order).first(seeds));
  Sort(std::span(order).subspan(seeds));
  return seeds;
}

void Kernel::Worker::BuildRoot(const Matrix& matrix, const Search& search) {
  const Side row_side = Opposite(search.columns);
  const std::vector<VertexId>& columns = matrix.vertices[search.columns];
  const auto size = static_cast<uint32_t>(columns.size());
  ranks.resize(size);
  root.column_vertices.resize(size);
  for (uint32_t i = 0; i < size; ++i) {
    ranks[LowHalf(order[i])] = i;
    root.column_vertices[i] = columns[LowHalf(order[i])];
  }
  root.row_vertices = matrix.vertices[row_side];
  root.columns.Build(size, [&](auto add) {
    for (const auto& entry : matrix.entries) add(ranks[entry[search.columns]], entry[row_side]);
  });
  root.rows.Transpose(root.columns, root.row_vertices.size());
  root.repeats.assign(size, 0);
}

std::optional<uint32_t> Kernel::Worker::BuildWideRoot(const Matrix& matrix, const Search& search,
                                                      uint32_t seeds) {
  // Results with a single row need the lists.
  if (out.min_rows() < 2) return std::nullopt;
  const Side row_side = Opposite(search.columns);
  uint32_t size = 0;
  uint32_t kept_seeds = 0;
  size_t entries = 0;
  for (size_t i = 0; i < order.size(); ++i) {
    if (HighHalf(order[i]) < out.min_rows()) continue;
    entries += HighHalf(order[i]);
    ++size;
    kept_seeds += i < seeds ? 1 : 0;
  }
  if (kept_seeds == 0 || size < out.needed_columns()) return 0;

  const std::vector<VertexId>& rows = matrix.vertices[row_side];
  row_numbers.assign(rows.size(), 0);
  for (const auto& entry : matrix.entries) ++row_numbers[entry[row_side]];
  row_vertices.resize(rows.size());
  uint32_t kept_rows = 0;
  uint64_t pairs = 0;
  for (size_t row = 0; row < rows.size(); ++row) {
    const uint64_t degree = row_numbers[row];
    const bool kept = degree >= out.needed_columns();
    pairs += degree * degree;
    row_vertices[kept_rows] = rows[row];
    row_numbers[row] = kept ? kept_rows : kNoVertex;
    kept_rows += kept ? 1 : 0;
  }
  if (!RootPrefersWords(kept_rows, size, entries, pairs)) return std::nullopt;

  wide.Reset(std::span(row_vertices).first(kept_rows), size, size, out);
  uint32_t next = size;
  for (const uint64_t key : order) {
    const bool kept = HighHalf(key) >= out.min_rows();
    ranks[LowHalf(key)] = kept ? --next : size;
    if (kept) wide.vertices()[next] = matrix.vertices[search.columns][LowHalf(key)];
  }
  if (kept_rows == 0) return 0;
  for (const auto& entry : matrix.entries) {
    const uint32_t row = row_numbers[entry[row_side]];
    const bool kept = row != kNoVertex;
    wide.Set(kept ? row : 0, kept ? ranks[entry[search.columns]] : size);
  }
  return kept_seeds;
}

template <typename Leads>
void Kernel::Worker::EmitSingleRows(const SparseNode& node, size_t part, size_t parts,
                                    Leads leads) {
  if (out.min_rows() > 1) return;
  const Collector::Path path = out.path();
  const size_t end = node.rows.size() * (part + 1) / parts;
  for (auto row = static_cast<uint32_t>(node.rows.size() * part / parts); row < end; ++row) {
    const std::span<const uint32_t> columns = node.rows[row];
    if (columns.empty() || !leads(columns[0])) continue;
    if (path.size + columns.size() < out.min_columns()) continue;
    const std::span<const uint32_t> rivals = node.columns[std::ranges::min(
        columns, {}, [&](uint32_t column) { return node.columns[column].size(); })];
    const auto wider = std::ranges::find_if(rivals, [&](uint32_t rival) {
      return rival != row && node.rows[rival].size() >= columns.size() &&
             std::ranges::includes(node.rows[rival], columns);
    });
    if (wider == rivals.end()) {
      for (const uint32_t column : columns) out.Push(node.column_vertices[column]);
      out.Emit({&row, 1}, node.row_vertices.data());
      out.Rewind(path);
    }
    if (!out.Spend(columns.size() + (4 * (wider - rivals.begin())))) return;
  }
}

Kernel::Kernel(int threads) : workers_(threads), states_(workers_.size()) {
  for (auto& state : states_) state = std::make_unique<Worker>();
}

Kernel::~Kernel() = default;

Collector& Kernel::collector(size_t worker) { return states_[worker]->out; }

void Kernel::Clear() {
  for (auto& state : states_) {
    state->out.Clear();
    state->sparse.Trim();
  }
}

void Kernel::Run(const Matrix& matrix, const Search& search) {
  workers_.For(1, [&](size_t worker, size_t) {
    Run(matrix, search, worker);
    return true;
  });
}

void Kernel::Run(const Matrix& matrix, const Search& search, size_t worker) {
  if (matrix.entries.empty()) return;
  Worker& self = *states_[worker];
  const size_t columns = matrix.vertices[search.columns].size();
  const bool shared = workers_.size() > 1 && matrix.entries.size() >= kSharedEntries;
  self.out.Begin(search, worker, columns);
  self.out.Spend(10 * matrix.entries.size());
  if (!shared && matrix.vertices[Opposite(search.columns)].size() <= kWordRows) {
    self.SearchSmall(matrix, search);
    self.out.End();
    return;
  }
  const uint32_t all_seeds = self.OrderByDegree(matrix, search);
  const std::optional<uint32_t> wide_seeds = self.BuildWideRoot(matrix, search, all_seeds);
  if (!wide_seeds) self.BuildRoot(matrix, search);
  const uint32_t seeds = wide_seeds.value_or(all_seeds);
  // Searches every `parts`-th seed from `first` on.
  const auto search_part = [&](Worker& helper, size_t first, size_t parts) {
    const auto is_seed = [seeds](uint32_t column) { return column < seeds; };
    if (!wide_seeds) helper.EmitSingleRows(self.root, first, parts, is_seed);
    for (size_t seed = first; seed < seeds && !helper.out.stopped(); seed += parts) {
      if (wide_seeds) {
        const size_t end = self.wide.candidates() - seed;
        SearchWide(self.wide, end - 1, end, helper.sparse.wide_scratch(), helper.out);
      } else {
        helper.sparse.Branch(self.root, static_cast<uint32_t>(seed), helper.out);
      }
    }
  };
  if (!shared) search_part(self, 0, 1);
  self.out.End();
  if (!shared) return;
  // Late columns have more rows but fewer candidates, so the heavy ones lie anywhere: deal the
  // columns out in small runs.
  const size_t run = (seeds / (256 * workers_.size())) + 1;
  const size_t runs = (seeds + run - 1) / run;
  workers_.For(runs, [&](size_t helper_number, size_t first) {
    Worker& helper = *states_[helper_number];
    helper.out.Begin(search, helper_number, columns);
    search_part(helper, first, runs);
    helper.out.End();
    return !search.meter.stopped();
  });
}

void Kernel::RunShare(const Matrix& matrix, const Search& search, const std::vector<bool>& leads) {
  Worker& self = *states_[0];
  self.out.Begin(search, 0, leads.size());
  self.order.resize(leads.size());
  std::iota(self.order.begin(), self.order.end(), 0);
  self.BuildRoot(matrix, search);
  self.EmitSingleRows(self.root, 0, 1, [&](uint32_t column) { return leads[column]; });
  for (uint32_t column = 0; column < leads.size() && !self.out.stopped(); ++column) {
    if (leads[column]) self.sparse.Branch(self.root, column, self.out);
  }
  self.out.End();
}

}  // namespace biclique
