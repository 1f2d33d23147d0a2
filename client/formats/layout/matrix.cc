#include "client/formats/layout/matrix.h"

#include <algorithm>
#include <set>

#include "absl/strings/str_cat.h"
#include "client/formats/format.h"
#include "client/formats/layout/columns.h"

namespace biclique::formats {

namespace {

constexpr size_t kMostTitles = 8;

bool AllCells(const Row& row, size_t from,
              std::optional<bool> (*parse)(std::string_view) = ParseCell) {
  return row.count > from && !row.has_sign &&
         std::all_of(row.cells.begin() + std::min(from, row.width()), row.cells.end(),
                     [&](const std::string& cell) { return parse(cell).has_value(); });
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
  return true;
}

bool DetectBinary(Rows rows, bool given, Table& table, Emitter& out) {
  if (rows.empty()) return false;
  const size_t count = rows.back().count;
  size_t first = rows.size();
  while (first > 0 && AllCells(rows[first - 1], 1) && rows[first - 1].count == count) --first;
  if (first == 0 && out.options().header == true) first = 1;
  // A bad cell is reported when its line is read.
  if (given && first > 0) {
    first = std::ranges::find_if(rows,
                                 [](const Row& row) { return row.count > 2 && AllCells(row, 1); }) -
            rows.begin();
    first = first == rows.size() ? 1 : std::max<size_t>(first, 1);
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
  table.named_rows =
      corner || !std::ranges::all_of(body, [](const Row& row) { return AllCells(row, 0); });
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
        body, [&](const Row& row) { return ParseAmount(row[column]) == false; }));
  };
  size_t zeros = 0;
  for (size_t column = 1; column < count; ++column) zeros += zeros_in(column);
  const bool sparse = 4 * zeros >= body.size() * names.size();
  const bool numbered = std::ranges::all_of(body, [](const Row& row) { return IsNumeric(row[0]); });
  if (header[0].empty() && (!numbered || (sparse && count > 3))) return true;
  if (AreSerial(names) && (sparse || !IsNumeric(names[0]) || (!corner && IsKnown(header.cells[0]))))
    return true;
  if (!sparse || zeros_in(1) == 0 || means_more(names[0]) || body.size() < 2)
    return corner && !numbered && header.quoted && body.size() > 1 && count > 3;
  if (count > 3) return true;
  if (zeros_in(2) == 0 || header[0].empty()) return false;
  return out.lines().ErrorAt(header.line,
                             "the rows may be those of a matrix, or edges with a weight; say which "
                             "with --format matrix or edges");
}

absl::StatusOr<bool> DetectCounts(Rows rows, bool given, Table& table, Emitter& out) {
  size_t first = rows.size();
  while (first > 0 && AllCells(rows[first - 1], 1, ParseAmount) &&
         rows[first - 1].count == rows.back().count)
    --first;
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
      !std::ranges::all_of(body, [](const Row& row) { return AllCells(row, 0, ParseAmount); }) ||
      (header != nullptr &&
       (header->count < body[0].count || (*header)[0].empty() || IsKnown(header->cells[0])));
  return FillMatrix(header, body, body[0].count, table, out);
}

}  // namespace

absl::StatusOr<bool> DetectMatrix(Rows rows, bool given, Table& table, Emitter& out) {
  if (!given)
    return DetectBinary(rows, false, table, out) ? true : DetectCounts(rows, false, table, out);
  const bool binary =
      std::ranges::none_of(rows.subspan(std::min<size_t>(1, rows.size())), [](const Row& row) {
        return !AllCells(row, 1) && AllCells(row, 1, ParseAmount) && row.count > 2;
      });
  if (!binary && DetectCounts(rows, true, table, out).value_or(false)) return true;
  return DetectBinary(rows, true, table, out);
}

}  // namespace biclique::formats
