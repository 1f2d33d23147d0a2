#include "client/formats/layout/columns.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "client/formats/text/times.h"
#include "core/base/status_macros.h"

namespace biclique::formats {

namespace {

constexpr std::string_view kThings =
    " account actor article author basket buyer category customer dest destination disease "
    "document "
    "dst film from gene group item left member movie node object order paper permission person "
    "product rating receiver recipient "
    "reviewer right role score sender sku source src subject tag target term to transaction user "
    "vertex weight ";
constexpr std::string_view kTimes =
    " created createdat date datetime epoch eventtime time timestamp ts unixtime when ";
constexpr std::string_view kSuffixes[] = {"id", "name", "node", "no"};
constexpr std::pair<std::string_view, std::string_view> kEnds[] = {
    {"left", "right"},         {"source", "target"},   {"src", "dst"},    {"from", "to"},
    {"source", "destination"}, {"user", "item"},       {"user", "movie"}, {"user", "product"},
    {"customer", "product"},   {"reviewer", "product"}};

// `User_ID` becomes `user`.
std::string Stem(std::string_view name) {
  std::string stem;
  for (const char c : name) {
    if (absl::ascii_isalnum(c) || static_cast<signed char>(c) < 0) stem += absl::ascii_tolower(c);
  }
  if (stem.ends_with('1') || stem.ends_with('2')) stem.pop_back();
  for (const std::string_view suffix : kSuffixes) {
    if (stem.size() > suffix.size() && stem.ends_with(suffix))
      stem.resize(stem.size() - suffix.size());
  }
  return stem;
}

bool IsIn(std::string_view words, const std::string& word) {
  return words.find(" " + word + " ") != std::string_view::npos;
}

bool IsKnown(const std::string& name) {
  const std::string stem = Stem(name);
  return IsIn(kThings, stem) || IsIn(kTimes, stem) || stem == "id" || name.ends_with("_id") ||
         (name.size() > 3 && name.ends_with("Id"));
}

absl::Status ChooseEnds(const Row* header, size_t sign, size_t width, Table& table, Emitter& out) {
  if (header == nullptr) {
    table.columns = {{0}, {1}};
    if (width > (out.options().times ? 3 : 2))
      out.Note(absl::StrCat("read columns 1 and 2 of ", width,
                            " as left and right; --columns picks others"));
    return absl::OkStatus();
  }
  // A data frame's index has no name.
  const size_t first = sign + ((*header)[sign].empty() && header->width() > sign + 2 ? 1 : 0);
  std::array<size_t, 2> ends = {first, first + 1};
  if (header->width() > first + 2) {
    const std::string lead = Stem((*header)[first]);
    if (const auto found = FindEnds(header->cells);
        found && (std::max((*found)[0], (*found)[1]) > first + 1 || (*found)[0] < (*found)[1])) {
      ends = *found;
    } else if (lead == "id" || lead == "index" || IsIn(kTimes, lead) ||
               NamesTime(std::string((*header)[first + 1]))) {
      return out.lines().ErrorAt(header->line,
                                 "the first two columns do not look like the ends of an edge; name "
                                 "those with --columns LEFT,RIGHT");
    }
    out.Note(absl::StrCat("read \"", out.Decoded((*header)[ends[0]]), "\" as left and \"",
                          out.Decoded((*header)[ends[1]]), "\" as right; --columns picks others"));
  }
  table.columns = {{ends[0], sign > 0}, {ends[1], sign > 0}};
  return absl::OkStatus();
}

absl::Status ChooseTime(const Row* header, size_t sign, Rows body, Table& table, Emitter& out) {
  std::vector<size_t> candidates;
  for (size_t column = 0; header != nullptr && column < header->width(); ++column) {
    if (NamesTime(header->cells[column])) candidates.push_back(column);
  }
  const auto widest = std::ranges::max_element(body, {}, &Row::width);
  const size_t width = widest == body.end() ? 3 : widest->width();
  const bool named = !candidates.empty();
  for (size_t column = 2; !named && widest != body.end() && column < width; ++column) {
    if (ParseTime((*widest)[column]).value_or(0) > 100'000'000 * kSecond)
      candidates.push_back(column);
  }
  const bool other_meaning =
      header != nullptr && header->width() > 2 + sign && IsKnown(header->cells[2 + sign]);
  if (candidates.empty() && width <= 3 && !other_meaning) candidates = {2};
  // Milliseconds are to be refused as such.
  if (candidates.empty() && width > 2 && IsNumeric((*widest)[width - 1]) &&
      (*widest)[width - 1].size() > 11)
    candidates = {width - 1};
  if (candidates.size() != 1) {
    return out.lines().ErrorAt(header != nullptr ? header->line : body[0].line,
                               "a window needs times, and it is not clear which column has them; "
                               "say so with --columns LEFT,RIGHT,TIME");
  }
  if (width > 3) out.Note(absl::StrCat("read the times from column ", candidates[0] + 1));
  table.columns.push_back({candidates[0], named && sign > 0});
  return absl::OkStatus();
}

}  // namespace

size_t CountKnownWords(const Row& row) { return std::ranges::count_if(row.cells, IsKnown); }

bool NamesTime(const std::string& name) {
  const std::string stem = Stem(name);
  return IsIn(kTimes, stem) || stem.ends_with("timestamp") || name.ends_with("_at") ||
         name.ends_with("_time") || name.ends_with("_date");
}

bool NamesOperation(const std::string& name) {
  return IsIn(" op operation action sign ", Stem(name));
}

std::optional<std::array<size_t, 2>> FindEnds(std::span<const std::string> names) {
  for (const auto& [left, right] : kEnds) {
    const auto from = std::ranges::find(names, left, Stem);
    const auto to = std::ranges::find(names, right, Stem);
    if (from != names.end() && to != names.end())
      return std::array<size_t, 2>{static_cast<size_t>(from - names.begin()),
                                   static_cast<size_t>(to - names.begin())};
  }
  return std::nullopt;
}

bool IsColumnNumber(const std::string& column) {
  int32_t number = 0;
  return absl::SimpleAtoi(column, &number);
}

std::optional<size_t> FindColumn(const Row& header, const std::string& name, Emitter& out) {
  auto found = std::ranges::find(header.cells, name);
  if (found == header.cells.end()) {
    found = std::ranges::find_if(header.cells, [&](const std::string& cell) {
      return absl::EqualsIgnoreCase(out.Decoded(cell), absl::StripAsciiWhitespace(name));
    });
  }
  return found == header.cells.end() ? std::nullopt
                                     : std::optional<size_t>(found - header.cells.begin());
}

absl::Status ChooseColumns(const Row* header, Rows body, Table& table, Emitter& out) {
  const ReadOptions& options = out.options();
  const size_t width = UsualWidth(body);
  const auto signed_row = std::ranges::find_if(body, &Row::has_sign);
  const bool has_sign_column =
      header != nullptr &&
      (signed_row == body.end()
           ? body.empty() && NamesOperation(std::string((*header)[0]))
           : header->width() > signed_row->width() &&
                 (header->width() > width || NamesOperation(header->cells[0])));
  const size_t sign = has_sign_column ? 1 : 0;
  for (const std::string& column : options.columns) {
    int32_t number = 0;
    if (!absl::SimpleAtoi(column, &number)) {
      table.columns.push_back(
          {header == nullptr ? 0 : FindColumn(*header, column, out).value_or(0), has_sign_column});
    } else if (number >= 1) {
      table.columns.push_back({static_cast<size_t>(number) - 1});
    } else {
      return absl::InvalidArgumentError("--columns counts columns from 1");
    }
  }
  if (table.columns.empty()) BICLIQUE_TRY(ChooseEnds(header, sign, width, table, out));
  if (options.times && table.columns.size() < 3)
    BICLIQUE_TRY(ChooseTime(header, sign, body, table, out));
  table.columns.resize(options.times ? 3 : 2, {0});
  table.named_header = header != nullptr && CountKnownWords(*header) >= 2;
  if (table.named_header) table.header = header->cells;
  table.dated =
      options.times && header != nullptr && Stem((*header)[table.columns[2].index]) == "date";
  return absl::OkStatus();
}

}  // namespace biclique::formats
