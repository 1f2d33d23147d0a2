// Finds the titles and the header above a table's data.
#include <algorithm>
#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "client/formats/layout/steps.h"
#include "client/formats/meaning/words.h"
#include "client/formats/text/fields.h"
#include "core/base/status_assign.h"

namespace biclique::formats {

namespace {

constexpr size_t kMostRows = 20;

bool IsMissing(std::string_view cell) {
  const std::string word = absl::AsciiStrToLower(std::string(cell));
  return word.empty() || IsIn(" na n/a nan null none - ", word);
}

class Judge {
 public:
  explicit Judge(Rows rows) : rows_(rows), width_(UsualWidth(rows.subspan(rows.size() / 2))) {
    const Rows tail = rows.subspan(rows.size() / 2);
    for (size_t column = 0; column < width_; ++column) {
      const size_t numbers =
          std::ranges::count_if(tail, [&](const Row& row) { return IsNumeric(row[column]); });
      if (4 * numbers >= 3 * tail.size()) numeric_.push_back(column);
    }
  }

  // One of its names is used again in the same column, by a row that is not a copy of it.
  bool Recurs(size_t i) const {
    const Row& row = rows_[i];
    return row.width() > 1 && std::ranges::any_of(rows_.subspan(i + 1), [&](const Row& other) {
             return other.cells != row.cells &&
                    ((!row[0].empty() && other[0] == row[0]) || other[1] == row[1]);
           });
  }

  bool HasNumbersBelow(const Row& row) const {
    return std::ranges::any_of(numeric_, [&](size_t column) { return IsNumeric(row[column]); });
  }

  // It has words where the data has numbers, and no numbers there.
  bool IsWordy(const Row& row) const {
    return !HasNumbersBelow(row) && std::ranges::any_of(numeric_, [&](size_t column) {
      return !IsMissing(row[column]) && (column > 1 || row.width() > 1);
    });
  }

  // The first row with the usual names of columns, if nothing above it looks like data.
  const Row* FindNamedHeader() const {
    for (size_t i = 0; i < std::min(rows_.size(), kMostRows); ++i) {
      const Row& row = rows_[i];
      if (row.has_sign) break;
      if (CountKnownWords(row) >= 2 && row.width() >= std::min<size_t>(width_, 3) &&
          !HasNumbersBelow(row) && !Recurs(i) && !IsSerial(i) &&
          (row.width() <= width_ + 1 || !row.gap_follows)) {
        return &row;
      }
      const bool gap_ahead = std::ranges::any_of(
          rows_.subspan(i, std::min<size_t>(6, rows_.size() - i)), &Row::gap_follows);
      if (row.width() == width_ && !IsWordy(row) && (!gap_ahead || Recurs(i))) break;
    }
    return nullptr;
  }

  // Prose, or a lone number, and not a row that has lost a name.
  bool IsTitle(size_t i) const {
    const Row& row = rows_[i];
    if (row.has_sign || i + 1 == rows_.size() || width_ < 2 || Recurs(i)) return false;
    if (row.width() == 1) {
      FieldSplitter words(kBlanks);
      words.Split(row[0]);
      // It may be an edge with another separator.
      if (words.fields().size() == 2 && HasDigit(words.fields()[0]) && HasDigit(words.fields()[1]))
        return false;
      return words.fields().size() > 1 || row.gap_follows ||
             (row.count == 1 && (!numeric_.empty() || IsNumeric(row[0]))) || IsWordy(rows_[i + 1]);
    }
    if (row.width() == width_ || row.width() == 0) return false;
    const bool names_fit = std::ranges::any_of(
        numeric_, [&](size_t column) { return column < 2 && IsNumeric(row[column]); });
    return !names_fit &&
           (row.gap_follows || (!numeric_.empty() && numeric_[0] < 2 && rows_.size() > i + 2));
  }

  // A wordy row that is the last such, above enough numbers to show it.
  bool IsTypedHeader(size_t i) const {
    const Rows below = rows_.subspan(i + 1);
    const Row& row = rows_[i];
    // A data frame's index has no name.
    if (row[0].empty() && row.width() == width_ && width_ > 2 && !below.empty() &&
        ParseCount(below[0][0]) && !HasNumbersBelow(row))
      return true;
    if (row.has_sign || row.width() < width_ || !IsWordy(row) || Recurs(i) || below.empty())
      return false;
    const size_t wordy =
        std::ranges::count_if(below, [&](const Row& other) { return IsWordy(other); });
    const bool strong = below.size() >= 3 || CountKnownWords(row) > 0 || numeric_.back() > 1;
    return strong && !IsWordy(below[0]) && 20 * wordy <= below.size();
  }

  // Names such as user1 and item1, above more of their kind.
  bool IsSerial(size_t i) const {
    const Row& row = rows_[i];
    return HasDigit(row[0]) && HasDigit(row[1]) &&
           (i + 1 < rows_.size() ? !IsNumeric(rows_[i + 1][0]) && HasDigit(rows_[i + 1][0])
                                 : row[0].back() == row[1].back());
  }

  // The names have no digits, and all below them do.
  bool LacksDigits(size_t i) const {
    const auto has_digits = [](const Row& row) { return HasDigit(row[0]) && HasDigit(row[1]); };
    return !HasDigit(rows_[i][0]) && !HasDigit(rows_[i][1]) &&
           std::ranges::all_of(rows_.subspan(i + 1), has_digits);
  }

  // All the names below it in this column have something that it lacks, as addresses have an @.
  bool StandsOut(size_t i, size_t column) const {
    constexpr std::string_view kMarks[] = {"0123456789", "@", ".", "/", ":"};
    return std::ranges::any_of(kMarks, [&](std::string_view marks) {
      const auto has = [&](const Row& row) {
        return row[column].find_first_of(marks) != std::string_view::npos;
      };
      return !has(rows_[i]) && std::ranges::all_of(rows_.subspan(i + 1), has);
    });
  }

  size_t width() const { return width_; }

 private:
  const Rows rows_;
  const size_t width_;
  std::vector<size_t> numeric_;
};

// The first row that has every column that is given by name.
absl::StatusOr<Preamble> FindGivenHeader(Rows rows, Emitter& out) {
  const std::vector<std::string> names = NamedColumns(out.options());
  const auto missing = [&](const Row& row) {
    return std::ranges::find_if(
        names, [&](const std::string& name) { return !FindColumn(row, name, out); });
  };
  const Rows top = rows.first(std::min(rows.size(), kMostRows));
  const auto found =
      std::ranges::find_if(top, [&](const Row& row) { return missing(row) == names.end(); });
  if (found != top.end()) return Preamble{static_cast<size_t>(found - top.begin()) + 1, &*found};
  const Row& widest = *std::ranges::max_element(top, {}, &Row::width);
  return out.lines().ErrorAt(widest.line,
                             absl::StrCat("the header has no column \"", *missing(widest),
                                          "\"; give the flag a name from this line, or a number"));
}

// Decides about a first row of words that nothing has yet marked as a header.
absl::StatusOr<bool> IsPlainHeader(Rows rows, size_t i, const Judge& judge, const Emitter& out) {
  const Row& row = rows[i];
  const size_t below = rows.size() - i - 1;
  if (row.has_sign || below == 0 || row.width() < 2 || judge.Recurs(i) || HasDigit(row[0]) ||
      HasDigit(row[1]) || judge.HasNumbersBelow(row))
    return false;
  const bool known = CountKnownWords(row) > 0;
  const bool words = row[0].size() > 2 && row[1].size() > 2;
  // The fewer of its words are nouns for columns, the more rows must differ from it.
  const size_t headings = std::ranges::count_if(std::span(row.cells).first(2), IsHeading);
  const size_t odd = (judge.StandsOut(i, 0) ? 1 : 0) + (judge.StandsOut(i, 1) ? 1 : 0);
  if (headings == 2 || ((known || headings == 1) && odd > 0 && below >= 2) ||
      (words && odd * below >= 20))
    return true;
  const bool odd_width = below >= 3 && row.width() > judge.width() &&
                         !IsNumeric(row.cells.back()) && UsualWidth(rows.subspan(i + 1)) == 2 &&
                         row[2].size() > 1;
  if ((known && below >= 2) || odd_width) {
    return out.lines().ErrorAt(
        row.line, "this line may be a header or an edge; say which with --header or --no-header");
  }
  if (below >= 2 ? words : judge.IsWordy(row))
    out.Doubt(
        absl::StrCat("read line ", row.line, " as an edge; add --header if it names the columns"));
  return false;
}

}  // namespace

absl::StatusOr<bool> LacksRowNameColumn(Rows rows, const Emitter& out) {
  if (rows.size() < 2 || rows[0].width() < 2 || out.options().header == false ||
      std::ranges::any_of(rows[0].cells, IsNumeric))
    return false;
  const Rows body = rows.subspan(1);
  std::set<std::string_view> names;
  bool counting = true;
  for (const Row& row : body) {
    if (row.has_sign || row.count != rows[0].count + 1 || !names.insert(row[0]).second)
      return false;
    counting &= ParseCount(row[0]) == names.size();
  }
  const bool words_last = body[0].width() == body[0].count && !IsNumeric(body[0].cells.back());
  if (rows[0].quoted && body[0].quoted && (words_last || ParseCount(body[0][0]))) return true;
  if (!counting || (CountKnownWords(rows[0]) == 0 && out.options().header != true) ||
      body.size() < 2)
    return false;
  if (words_last || NamesMeasure(rows[0].cells.back()) || NamesTime(rows[0].cells.back()))
    return true;
  if (body.size() < 5 || !out.options().columns.empty()) return false;
  return out.lines().ErrorAt(rows[0].line,
                             "the header is one field short, so the first column may number the "
                             "rows; name the ends by number with --columns");
}

absl::StatusOr<Preamble> FindPreamble(Rows rows, Emitter& out) {
  const ReadOptions& options = out.options();
  if (rows.empty()) return Preamble();
  const Judge judge(rows);
  Preamble preamble;
  if (!NamedColumns(options).empty()) {
    BICLIQUE_ASSIGN(preamble, FindGivenHeader(rows, out));
  } else if (options.header == false) {
    return preamble;
  } else if (const Row* named = judge.FindNamedHeader()) {
    preamble = {static_cast<size_t>(named - rows.data()) + 1, named};
  } else {
    size_t i = 0;
    while (i < kMostRows && judge.IsTitle(i)) ++i;
    // A title may happen to be as wide as the table.
    if (i + 1 < rows.size() && rows[i].gap_follows && judge.IsWordy(rows[i]) &&
        judge.IsTypedHeader(i + 1))
      ++i;
    BICLIQUE_ASSIGN(const bool header, options.header == true || judge.IsTypedHeader(i)
                                           ? true
                                           : IsPlainHeader(rows, i, judge, out));
    return header ? Preamble{i + 1, &rows[i]} : Preamble{i, nullptr};
  }
  // A row of units.
  const size_t next = preamble.rows;
  if (next + 2 < rows.size() && judge.IsWordy(rows[next]) && !judge.Recurs(next) &&
      !judge.IsWordy(rows[next + 1]) &&
      (rows[next][0].empty() || rows[next][0].starts_with('[') || rows[next][0].starts_with('(') ||
       judge.LacksDigits(next))) {
    ++preamble.rows;
  }
  return preamble;
}

}  // namespace biclique::formats
