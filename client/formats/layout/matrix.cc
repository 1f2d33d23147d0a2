// Tells matrices from edge lists.
#include <algorithm>
#include <cmath>
#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "client/formats/format.h"
#include "client/formats/layout/steps.h"

namespace biclique::formats {

namespace {

constexpr size_t kMostTitles = 8;

bool AllCells(const Row& row, size_t from, Cells kind = Cells::kMarks) {
  return row.count > from && !row.has_sign &&
         std::all_of(row.cells.begin() + std::min(from, row.width()), row.cells.end(),
                     [&](const std::string& cell) { return ParseCell(cell, kind).has_value(); });
}

// Where the rows of cells begin that go on to the end. Some may have a few bad cells, if they
// stand below a row of their width, and so are no header.
size_t StartOfCells(Rows rows, Cells kind) {
  size_t first = rows.size();
  for (size_t spare = 1 + (rows.size() / 4);
       first > 0 && rows[first - 1].count == rows.back().count; --first) {
    const Row& row = rows[first - 1];
    if (AllCells(row, 1, kind)) continue;
    if (row.has_sign || row.count < 4 || row.width() < 2 || rows.size() < 3 || first == 1 ||
        spare-- == 0)
      break;
    const Row& above = rows[first - 2];
    const auto bad = std::count_if(row.cells.begin() + 1, row.cells.end(),
                                   [&](const std::string& cell) { return !ParseCell(cell, kind); });
    const bool has_amount = std::any_of(
        row.cells.begin() + 1, row.cells.end(),
        [&](const std::string& cell) { return !ParseCell(cell, kind) && ParseLocalNumber(cell); });
    if (3 * static_cast<size_t>(bad) >= row.count || has_amount ||
        (above.width() + 1 < row.count &&
         !(above.width() > 0 && first > 2 && AllCells(above, 1, kind))))
      break;
  }
  return first;
}

// The first or last column, if it is headed as totals and has the sums of the others.
std::optional<size_t> FindTotals(Rows body, const Table& table) {
  const size_t from = table.named_rows ? 1 : 0;
  for (const size_t column : {table.header.size() - 1, size_t{0}}) {
    if (table.header.size() < 3 || !IsIn(Words().totals, Letters(table.header[column]))) continue;
    const auto sums = [&](const Row& row) {
      double sum = 0;
      for (size_t i = from; i < row.width(); ++i)
        sum += i == from + column ? 0 : ParseLocalNumber(row[i]).value_or(0);
      return IsSum(row[from + column], sum);
    };
    if (std::ranges::all_of(body, sums)) return column;
  }
  return std::nullopt;
}

bool FillMatrix(const Row* header, Rows body, size_t width, Table& table, Emitter& out) {
  if (header != nullptr) {
    const bool has_corner = table.named_rows && (header->width() >= width || (*header)[0].empty());
    table.header.assign(header->cells.begin() + (has_corner ? 1 : 0), header->cells.end());
    Distinguish(table.header, "columns", out);
  } else {
    for (size_t i = table.named_rows ? 1 : 0; i < width; ++i)
      table.header.push_back(absl::StrCat(table.header.size() + 1));
  }
  table.shape = Table::Shape::kMatrix;
  table.first_line = body[0].line;
  out.Note(absl::StrCat(
      "read as a matrix of ", table.header.size(), " columns, from line ", table.first_line,
      header != nullptr ? absl::StrCat(", with their names on line ", header->line) : ""));
  if (header != nullptr) out.report().header_line = header->line;
  table.totals = FindTotals(body, table);
  if (table.totals)
    out.Note(absl::StrCat("skipped the column \"", table.header[*table.totals], "\" as totals"));
  return true;
}

bool DetectBinary(Rows rows, bool given, Table& table, Emitter& out) {
  if (rows.empty()) return false;
  const size_t count = rows.back().count;
  size_t first = StartOfCells(rows, Cells::kMarks);
  // Counts whose last rows happen to be 0 and 1.
  if (!given && first > 1 && rows[first - 2].width() + 1 >= count &&
      AllCells(rows[first - 1], 1, Cells::kAmounts))
    return false;
  if (first == 0 && out.options().header == true) first = 1;
  // A bad cell is reported when its line is read.
  if (given && first > 0) {
    first = std::ranges::find_if(rows,
                                 [](const Row& row) { return row.count > 2 && AllCells(row, 1); }) -
            rows.begin();
    first = first == rows.size() ? 1 : std::max<size_t>(first, 1);
  }
  // A row with a few bad cells is no header.
  for (; first > 1 && rows[first - 1].count == count && HasMostlyMarks(rows[first - 1]); --first) {
    if (!given) return false;
  }
  const Rows body = rows.subspan(first);
  if (body.empty() || (!given && (first > kMostTitles || body.size() < 2))) return false;

  const Row* header = first > 0 && out.options().header != false ? &rows[first - 1] : nullptr;
  size_t width = 0;
  for (const Row& row : body) width = std::max(width, row.width());
  if (header != nullptr && (header->width() == 0 || header->width() + 1 < width)) header = nullptr;
  std::set<std::string_view> names;
  for (const Row& row : body) names.insert(row[0]);
  const bool corner = header != nullptr && (header->width() + 1 == width || (*header)[0].empty());
  table.named_rows = corner || !std::ranges::all_of(body, [](const Row& row) {
                       return ParseCell(row[0]).has_value();
                     });
  if (!given) {
    if (table.named_rows && names.size() < body.size()) return false;
    const bool plain_header =
        header != nullptr && width >= 3 && CountKnownWords(*header) < 2 && !IsNumeric((*header)[0]);
    if (width < 3 ||
        (!corner && !plain_header && (width < (table.named_rows ? 5 : 4) || body.size() < 3)))
      return false;
    if (corner && header->width() < 3 && !(*header)[0].empty() && IsNumeric((*header)[0]))
      return false;
  }

  return FillMatrix(header, body, width, table, out);
}

// Such as sample1, sample2 and sample3, or plain numbers.
bool AreSerial(std::span<const std::string> names) {
  return names.size() >= 3 && std::ranges::all_of(names, [&](const std::string& name) {
           return HasDigit(name) && KindOf(name) == KindOf(names[0]);
         });
}

// Whether a header and rows of distinct names with numbers are a matrix, and not edges to numbered
// vertices with further columns.
absl::StatusOr<bool> AreCounts(const Row& header, Rows body, const Emitter& out) {
  const size_t count = body[0].count;
  const bool corner = header[0].empty() || header.count + 1 == count;
  const auto names = std::span(header.cells).subspan(header.count == count ? 1 : 0);
  const auto means_more = [](const std::string& name) {
    return IsKnown(name) || NamesMeasure(name) || NamesTime(name);
  };
  const size_t known = std::ranges::count_if(names, means_more);
  if (count < 3 || names.size() + 1 != count || 2 * known >= names.size()) return false;
  const auto zeros_in = [&](size_t column) {
    return static_cast<size_t>(std::ranges::count_if(
        body, [&](const Row& row) { return ParseCell(row[column], Cells::kAmounts) == 0; }));
  };
  size_t zeros = 0;
  for (size_t column = 1; column < count; ++column) zeros += zeros_in(column);
  const bool sparse = 4 * zeros >= body.size() * names.size();
  const bool numbered = std::ranges::all_of(body, [](const Row& row) { return IsNumeric(row[0]); });
  if (header[0].empty() && (!numbered || (sparse && count > 3))) return true;
  if (AreSerial(names) && (sparse || !IsNumeric(names[0]) || (!corner && IsKnown(header.cells[0]))))
    return true;
  if (!sparse || zeros_in(1) == 0 || means_more(names[0]) || body.size() < 2) {
    if (numbered || count <= 3) return false;
    if (corner && header.quoted && body.size() > 1) return true;
    if (std::ranges::any_of(names, IsHeading) || known > 0) return false;
    // So few rows need not have a zero in their first column.
    if (zeros > 0 && body.size() == 2) return true;
    out.Doubt(
        "the rows have a name and then only numbers, so they may be a matrix; --format matrix "
        "reads them so");
    return false;
  }
  if (count > 3) return true;
  if (zeros_in(2) == 0 || header[0].empty()) return false;
  return out.lines().ErrorAt(header.line,
                             "the rows may be those of a matrix, or edges with a weight; say which "
                             "with --format matrix or edges");
}

absl::StatusOr<bool> DetectCounts(Rows rows, bool given, Table& table, Emitter& out) {
  size_t first = StartOfCells(rows, Cells::kAmounts);
  if (first == rows.size()) return false;
  // The columns may go by numbers.
  const Row& top = rows[first];
  const bool numbers_below = first + 1 < rows.size() && IsNumeric(rows[first + 1][0]);
  if (top[0].empty() ||
      (first == 0 &&
       out.options().header.value_or(
           !IsNumeric(top[0]) && (numbers_below || (IsKnown(top.cells[0]) && !HasDigit(top[0]))))))
    ++first;
  if (first == rows.size() || first > kMostTitles) return false;
  const Rows body = rows.subspan(first);
  const Row* header = first > 0 && out.options().header != false && rows[first - 1].width() > 0
                          ? &rows[first - 1]
                          : nullptr;
  std::set<std::string_view> names;
  for (const Row& row : body) names.insert(row[0]);
  if (!given) {
    if (header == nullptr || names.size() < body.size()) return false;
    if (auto counts = AreCounts(*header, body, out); !counts.value_or(false)) return counts;
  }
  table.named_rows =
      !given ||
      !std::ranges::all_of(
          body, [](const Row& row) { return ParseCell(row[0], Cells::kAmounts).has_value(); }) ||
      (header != nullptr &&
       (header->count < body[0].count || (*header)[0].empty() || IsKnown(header->cells[0])));
  return FillMatrix(header, body, body[0].count, table, out);
}

absl::StatusOr<bool> DetectCells(Rows rows, bool given, Table& table, Emitter& out) {
  if (!given)
    return DetectBinary(rows, false, table, out) ? true : DetectCounts(rows, false, table, out);
  const bool binary =
      std::ranges::none_of(rows.subspan(std::min<size_t>(1, rows.size())), [](const Row& row) {
        return !AllCells(row, 1) && AllCells(row, 1, Cells::kAmounts) && row.count > 2;
      });
  if (!binary && DetectCounts(rows, true, table, out).value_or(false)) return true;
  return DetectBinary(rows, true, table, out);
}

// A separator at the end of every row makes no further column.
void DropTrailingSeparators(std::vector<Row>& rows) {
  const size_t count = rows.back().count;
  bool headed = false;
  bool full = true;
  for (const Row& row : rows) {
    if (row.count != count) continue;
    if (row.width() == count) return;
    headed |= row.width() + 1 == count && !AllCells(row, 1, Cells::kAmounts);
    full &= row.width() + 1 == count;
  }
  for (Row& row : rows)
    row.count -= (headed || (full && rows.size() > 2)) && row.width() < row.count ? 1 : 0;
}

// The comment just above the first row of cells, if it has a name for each of them.
std::optional<Row> CommentedHeader(const Sample& sample, const Row& first, char separator) {
  if (first.line == sample.first_number || !AllCells(first, 1, Cells::kAmounts))
    return std::nullopt;
  const std::string_view line = Trim(sample.lines[first.line - sample.first_number - 1]);
  if (!line.starts_with('#') || (separator == kBlanks && line.starts_with("# ")))
    return std::nullopt;
  std::vector<Row> rows = SplitSample({{std::string(line.substr(1))}, first.line - 1}, separator);
  if (rows.empty() || rows[0].count != first.count || rows[0].width() < 3 ||
      AllCells(rows[0], 1, Cells::kAmounts))
    return std::nullopt;
  return std::move(rows[0]);
}

}  // namespace

std::optional<double> ParseCell(std::string_view cell, Cells kind) {
  if (cell.size() == 1 && (cell[0] == '0' || cell[0] == '1')) return cell[0] - '0';
  const std::string word = absl::AsciiStrToLower(std::string(cell));
  if (IsIn(kind == Cells::kWords ? " 1.0 x true yes t y " : " 1.0 x true yes ", word)) return 1;
  if (word.empty() || IsIn(" 0.0 . false no ", word)) return 0;
  if (kind == Cells::kMarks) return std::nullopt;
  if (IsAbsent(cell) || (kind == Cells::kWords && IsIn(" f n - ? n/a na none null ", word)))
    return 0;
  return ParseLocalNumber(cell);
}

bool HasMostlyMarks(const Row& row) {
  const auto is_text = [](const std::string& cell) { return !ParseCell(cell); };
  return row.width() > 1 &&
         2 * std::ranges::count_if(row.cells, is_text) <= static_cast<ptrdiff_t>(row.count);
}

bool IsSum(std::string_view total, double sum) {
  return std::abs(ParseLocalNumber(total).value_or(0) - sum) <= 1e-4 * std::abs(sum);
}

absl::StatusOr<bool> DetectMatrix(const Sample& sample, std::vector<Row> rows, bool given,
                                  Table& table, Emitter& out) {
  if (rows.empty()) return false;
  if (auto header = CommentedHeader(sample, rows[0], table.separator);
      header && out.options().header != false && (given || header->width() > 3)) {
    std::vector<Row> headed = {*std::move(header)};
    headed.insert(headed.end(), rows.begin(), rows.end());
    DropTrailingSeparators(headed);
    if (DetectCells(headed, given, table, out).value_or(false)) return true;
  }
  DropTrailingSeparators(rows);
  return DetectCells(rows, given, table, out);
}

}  // namespace biclique::formats
