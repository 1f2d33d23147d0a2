// Tells baskets and other lists from edges with further columns.
#include <algorithm>
#include <map>
#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "client/formats/layout/steps.h"
#include "client/formats/meaning/words.h"
#include "client/formats/text/fields.h"

namespace biclique::formats {

namespace {

// What the sample says for and against lists.
struct ListEvidence {
  explicit ListEvidence(Rows rows) : usual(UsualWidth(rows)), rising_heads(rows.size() >= 10) {
    std::set<size_t> late_widths;
    size_t regular = 0;
    std::map<std::string_view, std::set<size_t>> places;
    for (size_t i = 0; i < rows.size(); ++i) {
      const Row& row = rows[i];
      widths.insert(row.width());
      if (2 * i >= rows.size()) late_widths.insert(row.width());
      regular += row.width() == usual ? 1 : 0;
      for (size_t k = 0; k < row.width(); ++k) {
        whole_numbers &= ParseCount(row[k]).has_value();
        rising_cells &= k == 0 || ParseCount(row[k - 1]) < ParseCount(row[k]);
        if (IsAbsent(row[k])) continue;
        places[row[k]].insert(k);
        ++cells;
      }
      rising_heads &= i == 0 || ParseCount(rows[i - 1][0]) < ParseCount(row[0]);
    }
    repeats = cells - places.size();
    for (const auto& [value, columns] : places) {
      if (columns.size() < 2 || *columns.rbegin() < 2 ||
          (widths.size() == 1 && *columns.begin() >= 2))
        continue;
      ++(IsNumeric(value) ? moving_numbers : moving_words);
    }
    uneven = late_widths.size() >= 2 || (rows.size() < 5 && widths.size() >= 2);
    ragged = rows.size() >= 5 && widths.size() >= 3 && late_widths.size() >= 2 &&
             3 * regular <= 2 * rows.size();
  }

  size_t usual;
  std::set<size_t> widths;
  bool uneven = false;
  bool ragged = false;
  bool whole_numbers = true;
  bool rising_heads;
  bool rising_cells = true;
  size_t cells = 0;
  size_t repeats = 0;
  // Values that stand past the second field, and at another place too. A table's do not.
  size_t moving_words = 0;
  size_t moving_numbers = 0;
};

// Whether no first field comes again, in any place.
bool HeadsStandAlone(Rows rows) {
  std::set<std::string_view> heads;
  for (const Row& row : rows) heads.insert(row[0]);
  for (const Row& row : rows) {
    if (row[1] != row[0] && heads.contains(row[1])) return false;
    for (size_t k = 2; k < row.width(); ++k) {
      if (heads.contains(row[k])) return false;
    }
  }
  return heads.size() == rows.size();
}

// Whether the first fields start alike, as user1 and user2 do, and no other field does.
bool HeadsHaveOwnPrefix(Rows rows) {
  std::string_view prefix = KindOf(rows[0][0]);
  for (const Row& row : rows) {
    while (!row[0].starts_with(prefix)) prefix.remove_suffix(1);
  }
  const bool serial = std::ranges::all_of(
      rows, [&](const Row& row) { return KindOf(row[0]) == prefix && HasDigit(row[0]); });
  if (prefix.size() < (serial ? 1 : 3)) return false;
  for (const Row& row : rows) {
    for (size_t k = 1; k < row.width(); ++k) {
      if (serial ? KindOf(row[k]) == prefix : row[k].starts_with(prefix) && row[k] != row[0])
        return false;
    }
  }
  return true;
}

bool IsDescribed(const Row& row) {
  const std::string second = absl::AsciiStrToLower(std::string(row[1]));
  const auto spaced = [](const std::string& cell) { return absl::StrContains(cell, ' '); };
  return row.width() > 2 && std::none_of(row.cells.begin() + 2, row.cells.end(), spaced) &&
         (IsAbsent(second) || second == "na" || second.starts_with("http") || spaced(second) ||
          row[1] == row[0]);
}

// Whether no second field is like any later one.
bool SecondsStandApart(Rows rows) {
  std::set<std::string_view> later;
  for (const Row& row : rows) {
    for (size_t k = 2; k < row.width(); ++k) later.insert(KindOf(row[k]));
  }
  return std::ranges::none_of(
      rows, [&](const Row& row) { return row.width() < 3 || later.contains(KindOf(row[1])); });
}

// Prose and code are ragged too.
bool LookLikeItems(Rows rows, const ListEvidence& evidence, char separator) {
  if (evidence.whole_numbers) return true;
  const size_t odd = std::ranges::count_if(rows, [&](const Row& row) {
    return std::ranges::any_of(row.cells, [&](const std::string& cell) {
      return cell.find_first_of("{};") != std::string::npos || cell.ends_with(':') ||
             (separator == kBlanks &&
              (cell == "=" || cell == "-" || cell == "the" || cell.ends_with('.') ||
               cell.ends_with(',') || cell.ends_with(')')));
    });
  });
  return 5 * odd <= rows.size() && 20 * evidence.repeats >= evidence.cells;
}

}  // namespace

absl::StatusOr<Lists> DetectLists(Rows rows, char separator, const Emitter& out) {
  constexpr size_t kWidestEdge = 8;
  if (rows.empty() || std::ranges::any_of(rows, [](const Row& row) {
        return row.has_sign || row[2].starts_with('{');
      }))
    return Lists::kNone;
  const ListEvidence seen(rows);
  const size_t widest = *seen.widths.rbegin();
  const auto doubt = [&] {
    if (rows.size() > 2 && std::ranges::all_of(rows.subspan(1), HasMostlyMarks) &&
        ParseCell(rows[1].cells.back())) {
      return out.lines().ErrorAt(
          rows[0].line,
          "the rows may be a matrix; --format matrix --skip-incomplete --header reads it, and "
          "skips the text in columns such as " +
              Quoted(rows[0][1]));
    }
    return out.lines().ErrorAt(rows[0].line,
                               "the rows may be baskets, or a vertex and its neighbours, or edges "
                               "with further columns, or "
                               "no graph at all; say which with --format transactions, adjacency, "
                               "gmt or edges, or pick two with --columns");
  };
  const bool listed =
      seen.moving_words > 0 || (seen.uneven && (seen.widths.size() >= 3 || widest > 5));
  if (listed && rows.size() >= 2 && HeadsStandAlone(rows)) {
    if (separator == '\t' && std::ranges::all_of(rows, IsDescribed)) return Lists::kDescribed;
    if (seen.uneven && HeadsHaveOwnPrefix(rows)) {
      if (SecondsStandApart(rows)) return doubt();
      return Lists::kNamed;
    }
    // Items that come again and again, after first fields that never do.
    if (seen.uneven && rows.size() >= 5 && !seen.whole_numbers && 3 * seen.repeats >= seen.cells)
      return doubt();
  }
  if (!seen.ragged && seen.usual <= kWidestEdge) {
    const size_t long_rows =
        std::ranges::count_if(rows, [](const Row& row) { return row.width() > 2; });
    const bool words_move = seen.moving_words >= (seen.uneven ? 1 : 2) && long_rows >= 2;
    const bool numbers_move = seen.uneven && seen.whole_numbers && seen.rising_cells &&
                              seen.moving_numbers > 0 && long_rows >= 2;
    if (words_move || numbers_move) return doubt();
    return Lists::kNone;
  }
  const bool baskets =
      !seen.rising_heads &&
      (seen.ragged ? seen.widths.contains(1) || (seen.whole_numbers && widest > 4)
                   : seen.rising_cells || (rows.size() == 1 && seen.whole_numbers));
  if (baskets && LookLikeItems(rows, seen, separator)) return Lists::kBaskets;
  return doubt();
}

bool IsBasketHeader(const Row& row) {
  return row.width() > 2 &&
         std::ranges::all_of(row.cells, [n = 0](const std::string& cell) mutable {
           return absl::StartsWithIgnoreCase(cell, "item") &&
                  absl::EndsWith(cell, absl::StrCat(++n));
         });
}

size_t CountStrangers(Rows rows) {
  constexpr size_t kMost = 5;
  std::map<std::string_view, std::set<uint64_t>> lines;
  for (const Row& row : rows) {
    for (const std::string& cell : row.cells) lines[cell].insert(row.line);
  }
  const auto is_stranger = [&](const Row& row) {
    return std::ranges::all_of(row.cells,
                               [&](auto& cell) { return cell.empty() || lines[cell].size() == 1; });
  };
  const auto has_digit = [](const Row& row) { return HasDigit(row[0]); };
  if (rows.size() < kMost || !is_stranger(rows[0])) return 0;
  if (!has_digit(rows[0]) && std::ranges::all_of(rows.subspan(1), has_digit)) return 1;
  const size_t top = std::ranges::find_if_not(rows, is_stranger) - rows.begin();
  const size_t below = std::ranges::count_if(rows.subspan(top), is_stranger);
  return top <= kMost && 2 * top < rows.size() && 5 * below <= rows.size() ? top : 0;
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
