#include "client/formats/layout/shapes.h"

#include <algorithm>
#include <set>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "client/formats/format.h"
#include "client/formats/layout/columns.h"

namespace biclique::formats {

namespace {

bool AllCells(const Row& row, size_t from) {
  return row.count > from && !row.has_sign &&
         std::all_of(row.cells.begin() + std::min(from, row.width()), row.cells.end(),
                     [](const std::string& cell) { return ParseCell(cell).has_value(); });
}

}  // namespace

bool DetectMatrix(Rows rows, bool given, Table& table, Emitter& out) {
  constexpr size_t kMostTitles = 8;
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
      "read as a 0/1 matrix of ", table.header.size(), " columns, from line ", table.first_line,
      header != nullptr ? absl::StrCat(", with their names on line ", header->line) : ""));
  return true;
}

absl::StatusOr<bool> AreTransactions(Rows rows, const Emitter& out) {
  constexpr size_t kWidestEdge = 8;
  if (rows.empty() || std::ranges::any_of(rows, [](const Row& row) {
        return row.has_sign || row[2].starts_with('{');
      }))
    return false;
  const size_t usual = UsualWidth(rows);
  std::set<size_t> widths;
  std::set<size_t> late_widths;
  size_t regular = 0;
  bool whole_numbers = true;
  bool rising_heads = rows.size() >= 10;
  bool rising_cells = true;
  for (size_t i = 0; i < rows.size(); ++i) {
    const Row& row = rows[i];
    widths.insert(row.width());
    if (2 * i >= rows.size()) late_widths.insert(row.width());
    regular += row.width() == usual ? 1 : 0;
    for (size_t k = 0; k < row.width(); ++k) {
      whole_numbers &= ParseCount(row[k]).has_value();
      rising_cells &= k == 0 || ParseCount(row[k - 1]) < ParseCount(row[k]);
    }
    rising_heads &= i == 0 || ParseCount(rows[i - 1][0]) < ParseCount(row[0]);
  }
  const bool ragged = rows.size() >= 5 && widths.size() >= 3 && late_widths.size() >= 2 &&
                      3 * regular <= 2 * rows.size();
  if (!ragged && usual <= kWidestEdge) return false;
  if (!rising_heads && (ragged ? widths.contains(1) || (whole_numbers && *widths.rbegin() > 4)
                               : rising_cells || rows.size() == 1))
    return true;
  return out.lines().ErrorAt(rows[0].line,
                             "the rows may be baskets, or a vertex and its neighbours, or edges "
                             "with further columns; say which with --format "
                             "transactions, adjacency or edges, or pick two with --columns");
}

bool IsBasketHeader(const Row& row) {
  return row.width() > 2 &&
         std::ranges::all_of(row.cells, [n = 0](const std::string& cell) mutable {
           return absl::StartsWithIgnoreCase(cell, "item") &&
                  absl::EndsWith(cell, absl::StrCat(++n));
         });
}

bool StartsWithTitle(Rows rows) {
  if (rows.size() < 4) return false;
  const Rows below = rows.subspan(1);
  const auto numeric = [](const Row& row) { return std::ranges::all_of(row.cells, IsNumeric); };
  return (rows[0].gap_follows &&
          std::ranges::none_of(below.first(below.size() - 1), &Row::gap_follows)) ||
         (!IsNumeric(rows[0][0]) && rows[0].width() > 1 && std::ranges::all_of(below, numeric));
}

}  // namespace biclique::formats
