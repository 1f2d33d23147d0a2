#include "client/formats/layout/table.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "client/formats/layout/steps.h"
#include "client/formats/text/fields.h"
#include "core/base/status_assign.h"

namespace biclique::formats {

namespace {

absl::Status DetectEdges(std::span<Row> all, Table& table, Emitter& out) {
  const Rows rows = all;
  BICLIQUE_ASSIGN(const bool short_header, LacksRowNameColumn(rows, out));
  if (short_header) all[0].cells.emplace(all[0].cells.begin());
  BICLIQUE_ASSIGN(const Preamble preamble,
                  short_header ? Preamble({1, rows.data()}) : FindPreamble(rows, out));
  Rows body = rows.subspan(preamble.rows);
  for (const Row& row : rows.first(preamble.rows)) {
    out.Note(absl::StrCat("skipped line ", row.line,
                          &row == preamble.header ? " as a header" : " as a title"));
    table.first_line = row.line + 1;
  }
  if (preamble.header == nullptr && !out.options().header.has_value()) {
    BICLIQUE_ASSIGN(const auto sizes, IsSizeLine(body, table.separator, out));
    if (sizes) {
      out.Note(absl::StrCat("skipped line ", body[0].line, " as the graph's sizes"));
      table.first_line = body[0].line + 1;
      body = body.subspan(1);
    }
  }
  if (table.first_line > 0 && !body.empty()) table.first_line = body[0].line;
  if (preamble.header != nullptr) out.report().header_line = preamble.header->line;
  table.ends_in_dictionary = table.separator == kBlanks && out.options().columns.empty() &&
                             !body.empty() && std::ranges::all_of(body, [](const Row& row) {
                               return row.width() > 2 && row.cells.back().ends_with('}');
                             });
  BICLIQUE_TRY(ChooseColumns(preamble.header, body, table, out));
  SettleDateOrder(body, table, out);
  if (table.rules.times) out.report().time_format = table.rules.times->format();
  return absl::OkStatus();
}

// Whether the options give a table's rows a meaning that only edge lists have.
bool PicksColumns(const ReadOptions& options) {
  return !options.columns.empty() || !options.where.empty() || options.names_op_column();
}

absl::StatusOr<Lists> ChooseLists(Rows rows, bool titled, char separator, const Emitter& out) {
  const ReadOptions& options = out.options();
  if (options.format == "transactions") return Lists::kBaskets;
  if (options.format == "adjacency") return Lists::kNamed;
  if (options.format == "gmt") return Lists::kDescribed;
  const bool named = std::ranges::any_of(
      rows.first(std::min<size_t>(rows.size(), 5)),
      [](const Row& row) { return CountKnownWords(row) >= 2 && !HasDigit(row[0]); });
  if (!options.format.empty() || PicksColumns(options) || options.times || !options.split.empty() ||
      (named && !IsBasketHeader(rows[0])))
    return Lists::kNone;
  if (!rows.empty() && IsBasketHeader(rows[0])) return Lists::kBaskets;
  return DetectLists(rows.subspan(titled ? 1 : 0), separator, out);
}

// A spreadsheet saves baskets that were typed into one column with quotes round each.
bool AreQuotedBaskets(Rows rows) {
  const size_t joined = std::ranges::count_if(rows, [](const Row& row) {
    return row.quoted && row[0].find(',') != std::string_view::npos;
  });
  return 2 * joined > rows.size() &&
         std::ranges::all_of(rows, [](const Row& row) { return row.width() == 1; });
}

absl::StatusOr<Table> DetectLayout(Sample sample, Emitter& out) {
  const ReadOptions& options = out.options();
  const bool hinted = !sample.lines.empty() && sample.lines[0].starts_with("sep=");
  if (options.comments == false || sample.FirstData().empty())
    sample.comments.rule = Comments::Rule::kNone;
  BICLIQUE_ASSIGN(const auto separator, ChooseSeparator(sample, out));
  Table table = {.separator = separator,
                 .first_line = hinted && sample.lines[0].empty() ? sample.first_number + 1 : 0};
  BICLIQUE_ASSIGN(table.comments, JudgeMarkedRows(sample, table.separator, out));
  sample.comments = table.comments;
  if (table.comments.rule == Comments::Rule::kUnlikeRows)
    out.Note("read rows that start with # or % as data; --comments skips them");
  std::vector<Row> rows = SplitSample(sample, table.separator);

  const std::string& format = options.format;
  if (PicksColumns(options) && (format == "transactions" || format == "adjacency" ||
                                format == "gmt" || format == "matrix")) {
    return absl::InvalidArgumentError(absl::StrCat("--columns does not go with --format ", format,
                                                   ", nor do --where and --op-column"));
  }
  if (format == "matrix" ||
      (format.empty() && !PicksColumns(options) && !options.times && options.split.empty())) {
    BICLIQUE_ASSIGN(const bool matrix, DetectMatrix(sample, rows, format == "matrix", table, out));
    if (matrix) return table;
  }
  if (format == "matrix" && !rows.empty())
    return out.lines().ErrorAt(rows[0].line,
                               "found no rows of numbers; check --format and --separator");

  const bool titled =
      !rows.empty() &&
      options.header.value_or(IsBasketHeader(rows[0]) ||
                              (format != "adjacency" && format != "gmt" && StartsWithTitle(rows)));
  BICLIQUE_ASSIGN(const Lists lists, ChooseLists(rows, titled, table.separator, out));
  if (lists == Lists::kNone) {
    BICLIQUE_TRY(DetectEdges(rows, table, out));
    return table;
  }
  table.shape = Table::Shape::kLists;
  table.named_rows = lists != Lists::kBaskets;
  table.described = lists == Lists::kDescribed;
  table.comments.fewest_fields = 1;
  table.comments.most_fields = SIZE_MAX;
  if (format.empty()) {
    out.Note(absl::StrCat("read each line as ",
                          table.described ? "a set's name, its description and its members"
                          : table.named_rows
                              ? "a left vertex and its neighbours"
                              : "a transaction: a left vertex, numbered from 1, with its items",
                          "; --format edges reads two columns"));
  }
  if (titled) {
    out.Note(
        absl::StrCat("skipped line ", rows[0].line, " as a title or header; --no-header keeps it"));
    table.first_line = rows[0].line + 1;
  } else if (const size_t top = options.header ? 0 : CountStrangers(rows); top > 0) {
    out.Doubt(absl::StrCat("line ", rows[0].line,
                           " shares no item with the rows below, so it may be a title or a header; "
                           "--skip-lines ",
                           rows[top - 1].line, " drops it, and --no-header keeps it"));
  }
  table.rules.split = options.split;
  if (table.rules.split.empty() && lists == Lists::kBaskets && AreQuotedBaskets(rows)) {
    table.rules.split = ",";
    out.Note("each row is quoted as a whole, so the commas inside the quotes separate its items");
  }
  return table;
}

const char* FormatOf(const Table& table) {
  if (table.shape != Table::Shape::kLists)
    return table.shape == Table::Shape::kEdges ? "edges" : "matrix";
  if (table.described) return "gmt";
  return table.named_rows ? "adjacency" : "transactions";
}

std::string SeparatorFlag(char separator) {
  if (separator == '\t') return "tab";
  if (separator == kBlanks) return "space";
  return separator == kColons ? "::" : std::string(1, separator);
}

}  // namespace

absl::StatusOr<Table> DetectTable(Sample sample, Emitter& out) {
  BICLIQUE_ASSIGN(Table table, DetectLayout(std::move(sample), out));
  ReadReport& report = out.report();
  report.format = FormatOf(table);
  report.separator = SeparatorFlag(table.separator);
  report.first_line = std::max(table.first_line, out.options().skip_lines + 1);
  if (!table.rules.split.empty()) report.split = table.rules.split;
  return table;
}

}  // namespace biclique::formats
