// Transactions, adjacency lists, gene sets and matrices.
#include "absl/strings/str_cat.h"
#include "client/formats/format.h"
#include "client/formats/layout/steps.h"
#include "core/base/status_macros.h"

namespace biclique::formats {

namespace {

class VertexRows final : public Format {
 public:
  VertexRows(const Table& table, Emitter& out)
      : Format(out),
        table_(table),
        splitter_(table.separator),
        sums_(table.header.size()),
        plain_(table.shape != Table::Shape::kMatrix && !table.described &&
               table.rules.split.empty() && !out.options().fill_down &&
               table.separator != kColons && !out.options().skip_incomplete &&
               out.options().row_prefix.empty()) {}

  absl::Status Take(std::string_view line) override {
    // FIMI files from SPMF name their items on lines that start with @.
    if (Skips(line, table_.comments) || line.starts_with("@ITEM") || line.starts_with("@CONVERTED"))
      return absl::OkStatus();
    if (plain_ && out_.AddPlainRow(table_.named_rows ? "" : absl::StrCat(rows_ + 1), line,
                                   table_.separator)) {
      ++rows_;
      return absl::OkStatus();
    }
    BICLIQUE_TRY(SplitRow(splitter_, line));
    std::span<const std::string_view> cells = splitter_.fields();
    if (cells.empty()) return absl::OkStatus();
    const std::string number = absl::StrCat(out_.options().row_prefix, ++rows_);
    const std::string_view left = table_.named_rows ? cells[0] : number;
    cells = cells.subspan(std::min<size_t>(cells.size(), table_.described    ? 2
                                                         : table_.named_rows ? 1
                                                                             : 0));
    if (table_.shape == Table::Shape::kMatrix) return TakeCells(left, cells);
    items_.clear();
    for (const std::string_view cell : cells) items_.push_back({cell});
    return table_.rules.Apply(
        {.left = left, .operation = out_.options().operation, .cells = items_}, out_);
  }

 private:
  bool AreTotals(std::string_view left, std::span<const std::string_view> cells) const {
    constexpr size_t kLongestWord = 12;
    if (left.size() > kLongestWord || !IsIn(Words().totals, Letters(left))) return false;
    bool sums = rows_ > 2;
    for (size_t i = 0; i < sums_.size(); ++i)
      sums &= IsSum(i < cells.size() ? cells[i] : "", sums_[i]);
    if (sums) {
      out_.Note(absl::StrCat("skipped line ", out_.row(), " as totals"));
    } else if (out_.report().doubts.empty()) {
      out_.Doubt(
          absl::StrCat("read line ", out_.row(),
                       " as a vertex, though it is named as totals; remove it if it is none"));
    }
    return sums;
  }

  absl::Status TakeCells(std::string_view left, std::span<const std::string_view> cells) {
    if (IsAbsent(left) && out_.options().skip_incomplete)
      return out_.Skip(Emitter::Remark::kIncomplete);
    const size_t columns = table_.header.size();
    if (cells.size() > columns || splitter_.count() - (table_.named_rows ? 1 : 0) < columns) {
      return out_.Error(absl::StrCat("the matrix has ", columns, " columns, and this row has ",
                                     cells.size(), "; fix the line, or set --format"));
    }
    if (AreTotals(left, cells)) return absl::OkStatus();
    bool counted = false;
    for (size_t i = 0; i < cells.size(); ++i) {
      const std::optional<double> amount = ParseCell(cells[i], Cells::kWords);
      if (!amount && !out_.options().skip_incomplete)
        return out_.Error(absl::StrCat(
            "cell ", i + 1, " is no number; fix it, or set --format or --skip-incomplete"));
      if (!amount && !std::exchange(counted, true)) out_.Count(Emitter::Remark::kIncomplete);
      if (amount.value_or(0) == 0) continue;
      sums_[i] += *amount;
      if (table_.totals != i) BICLIQUE_TRY(out_.Add(left, table_.header[i]));
    }
    return absl::OkStatus();
  }

  Table table_;
  FieldSplitter splitter_;
  std::vector<double> sums_;  // Of a matrix's columns.
  std::vector<EdgeRules::Cell> items_;
  const bool plain_;
  uint64_t rows_ = 0;
};

}  // namespace

std::unique_ptr<Format> MakeRows(const Table& table, Emitter& out) {
  return std::make_unique<VertexRows>(table, out);
}

}  // namespace biclique::formats
