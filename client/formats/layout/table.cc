#include "client/formats/layout/table.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "client/formats/layout/columns.h"
#include "client/formats/layout/header.h"
#include "client/formats/layout/separator.h"
#include "client/formats/layout/shapes.h"
#include "client/formats/layout/size_line.h"
#include "core/base/status_macros.h"

namespace biclique::formats {

namespace {

absl::Status DetectEdges(Rows rows, const std::string& path, Table& table, Emitter& out) {
  const auto preamble = FindPreamble(rows, out);
  if (!preamble.ok()) return preamble.status();
  Rows body = rows.subspan(preamble->rows);
  for (const Row& row : rows.first(preamble->rows)) {
    out.Note(absl::StrCat("skipped line ", row.line,
                          &row == preamble->header ? " as a header" : " as a title"));
    table.first_line = row.line + 1;
  }
  if (preamble->header == nullptr && !out.options().header.has_value()) {
    const auto sizes = IsSizeLine(body, table.separator, path, out);
    if (!sizes.ok()) return sizes.status();
    if (*sizes) {
      out.Note(absl::StrCat("skipped line ", body[0].line, " as the graph's sizes"));
      table.first_line = body[0].line + 1;
      body = body.subspan(1);
    }
  }
  if (table.first_line > 0 && !body.empty()) table.first_line = body[0].line;
  return ChooseColumns(preamble->header, body, table, out);
}

}  // namespace

std::optional<bool> ParseCell(std::string_view cell) {
  if (cell.size() == 1 && (cell[0] == '0' || cell[0] == '1')) return cell[0] == '1';
  const std::string word = absl::AsciiStrToLower(std::string(cell));
  if (word == "1.0" || word == "x" || word == "true") return true;
  if (word == "0.0" || word == "." || word == "false" || word.empty()) return false;
  return std::nullopt;
}

absl::StatusOr<Table> DetectTable(Sample sample, const std::string& path, Emitter& out) {
  const ReadOptions& options = out.options();
  const bool hinted = !sample.lines.empty() && sample.lines[0].starts_with("sep=");
  const auto separator = ChooseSeparator(sample, out);
  if (!separator.ok()) return separator.status();
  Table table = {.separator = *separator,
                 .first_line = hinted && sample.lines[0].empty() ? sample.first_number + 1 : 0};
  const std::vector<Row> rows = SplitSample(sample, table.separator);

  const bool detect = options.format.empty() && options.columns.empty() && !options.times;
  const bool given_lists = options.format == "transactions" || options.format == "adjacency";
  if ((given_lists || options.format == "matrix") && !options.columns.empty()) {
    return absl::InvalidArgumentError(
        absl::StrCat("--columns does not go with --format ", options.format));
  }
  if ((detect || options.format == "matrix") && DetectMatrix(rows, !detect, table, out))
    return table;
  if (options.format == "matrix" && !rows.empty())
    return out.lines().ErrorAt(rows[0].line,
                               "found no rows of 0 and 1; check --format and --separator");

  const bool titled =
      !rows.empty() &&
      options.header.value_or(IsBasketHeader(rows[0]) ||
                              (options.format != "adjacency" && StartsWithTitle(rows)));
  const bool named = std::ranges::any_of(Rows(rows).first(std::min<size_t>(rows.size(), 5)),
                                         [](const Row& row) { return CountKnownWords(row) >= 2; });
  const absl::StatusOr<bool> lists = detect && (!named || IsBasketHeader(rows[0]))
                                         ? AreTransactions(Rows(rows).subspan(titled ? 1 : 0), out)
                                         : given_lists;
  if (!lists.ok()) return lists.status();
  if (!*lists) {
    BICLIQUE_TRY(DetectEdges(rows, path, table, out));
    return table;
  }
  table.shape = Table::Shape::kLists;
  table.named_rows = options.format == "adjacency";
  if (detect)
    out.Note(
        "read each line as a transaction: a left vertex, numbered from 1, with its items; --format "
        "edges reads two columns");
  if (titled) {
    out.Note(
        absl::StrCat("skipped line ", rows[0].line, " as a title or header; --no-header keeps it"));
    table.first_line = rows[0].line + 1;
  }
  return table;
}

}  // namespace biclique::formats
