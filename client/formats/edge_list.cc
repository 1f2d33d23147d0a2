// Edge lists, also those of KONECT and SNAP.
#include <algorithm>

#include "absl/strings/str_cat.h"
#include "client/formats/format.h"
#include "client/formats/layout/table.h"
#include "core/base/status_macros.h"

namespace biclique::formats {

namespace {

class EdgeList final : public Format {
 public:
  EdgeList(const Table& table, Emitter& out)
      : Format(out),
        table_(table),
        splitter_(table.separator),
        plain_(table.columns.size() == 2 && table.columns[0].index == 0 &&
               table.columns[1].index == 1 && table.header.empty() && table.separator != kColons &&
               table.tested.empty() && table.cells.empty() && !out.options().skip_incomplete &&
               !out.options().fill_down) {}

  absl::Status Take(std::string_view line) override {
    if (const size_t middle = plain_ ? MiddleOfPlainRow(line) : 0; middle != 0) {
      return out_.AddChecked(
          {line.substr(0, middle), line.substr(middle + 1), out_.options().operation});
    }
    if (Skips(line, table_.comments)) return absl::OkStatus();
    const char lead = Trim(line)[0];
    BICLIQUE_TRY(SplitRow(splitter_, line));
    const auto& fields = splitter_.fields();
    if (fields.empty()) return absl::OkStatus();
    if (table_.named_header && std::ranges::equal(fields, table_.header))
      return out_.Skip(Emitter::Remark::kRepeatedHeader);
    // The row's first character tells a sign from a quoted name.
    signed_ = (lead == '+' || lead == '-') && fields[0].size() == 1;
    std::optional<Operation> operation;
    if (signed_) operation = lead == '+' ? Operation::kInsert : Operation::kDelete;
    // A sign may stand among the words of a first column.
    if (!table_.operations.empty() && table_.operations[0].first.index == 0) signed_ = false;
    for (auto& [column, words] : table_.operations) {
      BICLIQUE_TRY(words.Read(At(column), operation, out_));
    }
    if (!out_.options().skip_incomplete && operation != Operation::kDelete)
      BICLIQUE_TRY(CheckLength());
    tested_.clear();
    for (const Table::Column column : table_.tested) tested_.push_back(At(column));
    if (table_.ends_in_dictionary) DoubtFurtherFields();
    EdgeRules::Values row = {At(table_.columns[0]), At(table_.columns[1]), TimeText(), tested_,
                             operation.value_or(out_.options().operation)};
    cells_.clear();
    for (const auto& [column, name] : table_.cells) cells_.push_back({At(column), name});
    if (!cells_.empty()) row.cells = cells_;
    return table_.rules.Apply(row, out_);
  }

 private:
  // A short cut for the commonest row: two names of printable ASCII and one separator. Else zero.
  size_t MiddleOfPlainRow(std::string_view line) const {
    // Blanks, quotes, commas, signs and comment marks all sort before the point.
    const auto end_of_name = [&](size_t at) {
      while (at < line.size() && static_cast<signed char>(line[at]) >= '.' &&
             line[at] != table_.separator)
        ++at;
      return at;
    };
    const size_t middle = end_of_name(0);
    return middle + 1 < line.size() && line[middle] == table_.separator &&
                   end_of_name(middle + 1) == line.size()
               ? middle
               : 0;
  }

  // Empty past the end.
  std::string_view At(Table::Column column) const {
    const size_t at = column.In(signed_);
    return at < splitter_.fields().size() ? splitter_.fields()[at] : std::string_view();
  }

  absl::Status CheckLength() const {
    for (const size_t role : {0, 1}) {
      const size_t at = table_.columns[role].In(signed_);
      if (at < splitter_.count() || (role == 1 && !table_.cells.empty())) continue;
      return out_.Error(absl::StrCat(
          "expected at least ", at + 1, " fields separated by ", SeparatorName(table_.separator),
          " but found ", splitter_.count(), ", so the ", role == 0 ? "left" : "right",
          " name is missing; fix the line, or set --separator, --columns or "
          "--skip-incomplete, or --format transactions for baskets"));
    }
    return absl::OkStatus();
  }

  // NetworkX writes names with spaces as they are.
  void DoubtFurtherFields() {
    if (At({2}).empty() || At({2}).starts_with('{')) return;
    table_.ends_in_dictionary = false;
    out_.Doubt(
        absl::StrCat("line ", out_.row(),
                     " has more than two fields before its {}, so its names may have spaces and be "
                     "cut apart; write the file with delimiter='\\t'"));
  }

  std::string_view TimeText() {
    if (table_.columns.size() < 3) return {};
    const Table::Column column = table_.columns[2];
    const std::string_view date = At(column);
    if (table_.separator != kBlanks) return date;
    // Spaces also separate a date from its time of day.
    const std::string_view clock = At({column.index + 1, column.counts_sign});
    if (clock.find(':') == std::string_view::npos || ParseNumber(date)) return date;
    time_.assign(date).append(" ").append(clock);
    const std::string_view half = At({column.index + 2, column.counts_sign});
    if (half == "AM" || half == "PM") time_.append(" ").append(half);
    return time_;
  }

  Table table_;
  FieldSplitter splitter_;
  const bool plain_;
  bool signed_ = false;
  std::vector<std::string_view> tested_;
  std::vector<EdgeRules::Cell> cells_;
  std::string time_;
};

}  // namespace

std::unique_ptr<Format> MakeEdgeList(const Table& table, Emitter& out) {
  return std::make_unique<EdgeList>(table, out);
}

}  // namespace biclique::formats
