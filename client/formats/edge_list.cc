// Edge lists, also those of KONECT and SNAP.
#include <algorithm>

#include "absl/strings/str_cat.h"
#include "client/formats/format.h"
#include "client/formats/layout/table.h"
#include "client/formats/text/times.h"
#include "core/base/status_macros.h"

namespace biclique::formats {

namespace {

class EdgeList final : public Format {
 public:
  EdgeList(const Table& table, Emitter& out)
      : Format(out),
        table_(table),
        splitter_(table.separator),
        plain_(table.columns[0].index == 0 && table.columns[1].index == 1 && table.header.empty() &&
               table.separator != kColons) {}

  absl::Status Take(std::string_view line) override {
    if (const size_t middle = plain_ ? MiddleOfPlainRow(line) : 0; middle != 0) {
      return out_.AddChecked(
          {line.substr(0, middle), line.substr(middle + 1), out_.options().operation});
    }
    if (Skips(line, table_.separator)) return absl::OkStatus();
    const char lead = Trim(line)[0];
    BICLIQUE_TRY(SplitRow(splitter_, line));
    const auto& fields = splitter_.fields();
    if (fields.empty()) return absl::OkStatus();
    if (table_.named_header && std::ranges::equal(fields, table_.header)) {
      if (!std::exchange(noted_header_, true))
        out_.Note(
            absl::StrCat("skipped line ", out_.row(), ", and any others that repeat the header"));
      return absl::OkStatus();
    }
    // The row's first character tells a sign from a quoted name.
    signed_ = (lead == '+' || lead == '-') && fields[0].size() == 1;
    EdgeUpdate update = {{},
                         {},
                         !signed_      ? out_.options().operation
                         : lead == '+' ? Operation::kInsert
                                       : Operation::kDelete};
    BICLIQUE_TRY(TakeName(0, update.left));
    BICLIQUE_TRY(TakeName(1, update.right));
    if (table_.columns.size() > 2) BICLIQUE_TRY(TakeTime(update.time));
    return out_.Add(update);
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

  // A header may have a column for the sign. Numbers always count from after it.
  size_t Position(size_t role) const {
    const Table::Column column = table_.columns[role];
    return column.index + (signed_ && !column.counts_sign ? 1 : 0);
  }

  absl::Status TakeName(size_t role, std::string_view& name) const {
    const size_t at = Position(role);
    if (at < splitter_.fields().size()) name = splitter_.fields()[at];
    if (at < splitter_.count()) return absl::OkStatus();
    return out_.Error(absl::StrCat("expected at least ", at + 1, " fields separated by ",
                                   SeparatorName(table_.separator), " but found ",
                                   splitter_.count(), ", so the ", role == 0 ? "left" : "right",
                                   " name is missing; fix the line, or set --separator or "
                                   "--columns, or --format transactions for baskets"));
  }

  absl::Status TakeTime(Time& time) const {
    const auto& fields = splitter_.fields();
    const size_t at = Position(2);
    if (at >= fields.size() || fields[at].empty()) return absl::OkStatus();
    absl::StatusOr<Time> parsed = ParseTime(fields[at]);
    // Spaces also separate a date from its time of day.
    if (table_.separator == kBlanks && at + 1 < fields.size() &&
        fields[at + 1].find(':') != std::string_view::npos &&
        fields[at].find('-') != std::string_view::npos) {
      parsed = ParseTime(std::string(fields[at]).append(" ").append(fields[at + 1]));
    }
    if (!parsed.ok()) return out_.Error(std::string(parsed.status().message()));
    time = *parsed;
    if (!table_.dated || time < 0 || time > 100'000'000 * kSecond ||
        fields[at].find_first_of("-/ ") != std::string_view::npos)
      return absl::OkStatus();
    return out_.Error(
        "the date is a small number, which as Unix seconds would lie before 1974; write it as ISO "
        "8601, as in 2024-01-31");
  }

  const Table table_;
  FieldSplitter splitter_;
  const bool plain_;
  bool signed_ = false;

  bool noted_header_ = false;
};

}  // namespace

std::unique_ptr<Format> MakeEdgeList(const Table& table, Emitter& out) {
  return std::make_unique<EdgeList>(table, out);
}

}  // namespace biclique::formats
