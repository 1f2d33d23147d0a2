// Transactions, adjacency lists, gene sets and matrices.
#include "absl/strings/str_cat.h"
#include "client/formats/format.h"
#include "client/formats/layout/table.h"
#include "core/base/status_macros.h"

namespace biclique::formats {

namespace {

class VertexRows final : public Format {
 public:
  VertexRows(const Table& table, Emitter& out)
      : Format(out), table_(table), splitter_(table.separator) {}

  absl::Status Take(std::string_view line) override {
    // FIMI files from SPMF name their items on lines that start with @.
    if (Skips(line, table_.comments) || line.starts_with("@ITEM") || line.starts_with("@CONVERTED"))
      return absl::OkStatus();
    BICLIQUE_TRY(SplitRow(splitter_, line));
    std::span<const std::string_view> cells = splitter_.fields();
    if (cells.empty()) return absl::OkStatus();
    const std::string number = absl::StrCat(out_.options().row_prefix, ++rows_);
    const std::string_view left = table_.named_rows ? cells[0] : number;
    if (left.empty() && out_.options().skip_incomplete)
      return out_.Skip(Emitter::Remark::kIncomplete);
    cells = cells.subspan(std::min<size_t>(cells.size(), table_.described    ? 2
                                                         : table_.named_rows ? 1
                                                                             : 0));
    if (table_.shape == Table::Shape::kMatrix) return TakeCells(left, cells);
    for (const std::string_view right : cells) {
      if (!right.empty()) BICLIQUE_TRY(out_.Add(left, right));
    }
    return absl::OkStatus();
  }

 private:
  absl::Status TakeCells(std::string_view left, std::span<const std::string_view> cells) {
    const size_t columns = table_.header.size();
    if (cells.size() > columns || splitter_.count() - (table_.named_rows ? 1 : 0) < columns) {
      return out_.Error(absl::StrCat("the matrix has ", columns, " columns, and this row has ",
                                     cells.size(), "; fix the line, or set --format"));
    }
    for (size_t i = 0; i < cells.size(); ++i) {
      const std::optional<bool> set = ParseAmount(cells[i]);
      if (!set)
        return out_.Error(absl::StrCat("cell ", i + 1, " is no number; fix it, or set --format"));
      if (*set) BICLIQUE_TRY(out_.Add(left, table_.header[i]));
    }
    return absl::OkStatus();
  }

  const Table table_;
  FieldSplitter splitter_;
  uint64_t rows_ = 0;
};

}  // namespace

std::unique_ptr<Format> MakeRows(const Table& table, Emitter& out) {
  return std::make_unique<VertexRows>(table, out);
}

}  // namespace biclique::formats
