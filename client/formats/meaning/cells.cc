#include "client/formats/meaning/cells.h"

#include <algorithm>
#include <set>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "client/formats/json_record.h"
#include "client/formats/meaning/ends.h"
#include "client/formats/text/fields.h"

namespace biclique::formats {
namespace {

using CellNames = std::optional<std::vector<std::string>>;

// As Python, NumPy and PostgreSQL write lists, tuples and sets. `rest` is without the brackets.
CellNames SplitLooseList(std::string_view rest) {
  std::vector<std::string> names;
  for (size_t at = 0; (at = rest.find_first_not_of(", \t\r\n", at)) != std::string_view::npos;) {
    const char quote = rest[at];
    if (quote != '\'' && quote != '"') {
      const std::string_view bare = rest.substr(at, rest.find(',', at) - at);
      if (bare.find_first_of("[]{}()") != std::string_view::npos) return std::nullopt;
      if (!IsAbsent(Trim(bare))) names.emplace_back(Trim(bare));
      at += bare.size();
      continue;
    }
    size_t end = ++at;
    while (end < rest.size() && rest[end] != quote) end += rest[end] == '\\' ? 2 : 1;
    std::string name;
    if (end >= rest.size() || !absl::CUnescape(std::string(rest.substr(at, end - at)), &name))
      return std::nullopt;
    names.push_back(std::move(name));
    at = end + 1;
  }
  return names;
}

CellNames SplitList(std::string_view cell) {
  if (IsAbsent(cell) || cell == "set()") return std::vector<std::string>();
  if (CellNames names = ParseJsonNames(cell)) return names;
  const std::string ends = {cell.front(), cell.back()};
  return IsIn(" [] {} () ", ends) ? SplitLooseList(cell.substr(1, cell.size() - 2)) : std::nullopt;
}

}  // namespace

CellNames SplitCell(std::string_view cell, const std::string& split) {
  CellNames names = std::vector<std::string>();
  if (split == "list") {
    names = SplitList(Trim(cell));
  } else if (split.empty()) {
    names->emplace_back(cell);
  } else {
    const std::string mark = split == "space"     ? " "
                             : split == "tab"     ? "\t"
                             : split == "newline" ? "\n"
                                                  : split;
    const std::vector<std::string> parts =
        absl::StrSplit(absl::StrReplaceAll(std::string(cell), {{"\r" + mark, mark}}), mark);
    for (const std::string& part : parts) names->emplace_back(Trim(part));
  }
  if (names) std::erase(*names, "");
  return names;
}

std::string JoinedBy(const Field& left, const Field& right) {
  for (const std::string mark : {";", "|", ",", "newline", "space"}) {
    std::set<std::string> first;
    std::set<std::string> later;
    size_t all = 0;
    for (const std::string& value : right.values) {
      if (value.starts_with('[') || value.starts_with('{') || ParseLocalNumber(value)) continue;
      const std::vector<std::string> parts =
          SplitCell(value, mark).value_or(std::vector<std::string>());
      for (size_t i = 0; i < parts.size(); ++i) (i == 0 ? first : later).insert(parts[i]);
      all += parts.size();
    }
    const size_t moving =
        std::ranges::count_if(later, [&](const std::string& part) { return first.contains(part); });
    // Names have spaces too, but fewer, and their words come again less often.
    const bool words =
        mark == "space" && !(NeverRepeats(left) && moving > 1 && 4 * moving >= later.size() &&
                             all >= 2 * std::max(later.size(), right.values.size()));
    if (moving > 0 && 10 * moving >= later.size() && !words) return mark;
  }
  return "";
}

void DoubtNames(const Field& left, const Field& right, const Emitter& out) {
  const auto is_cut = [](const std::string& name) {
    return std::ranges::count(name, '(') != std::ranges::count(name, ')');
  };
  for (const Field* field : {&left, &right}) {
    if (std::ranges::count_if(field->values, is_cut) * 2 <= std::ssize(field->values)) continue;
    return out.Doubt("names such as " + Quoted(*std::ranges::find_if(field->values, is_cut)) +
                     " look like tuples that were cut at the separator; write the file with tabs, "
                     "as with NetworkX's delimiter='\\t'");
  }
  const auto is_clock = [](const std::string& name) {
    return name.size() >= 4 && name.size() <= 8 && name[name.size() - 3] == ':' && IsNumeric(name);
  };
  for (const Field* field : {&left, &right}) {
    if (out.options().columns.empty() && field->values.size() > 2 &&
        std::ranges::all_of(field->values, is_clock))
      out.Doubt(field->Label() + " holds times of day; --columns picks other ends");
  }
  const std::string mark = out.options().split.empty() ? JoinedBy(left, right) : "";
  if (mark.empty()) return;
  out.Doubt(absl::StrCat("the right names look like several values joined by \"", mark,
                         "\"; --split ", ForShell(mark), " gives an edge to each"));
}

}  // namespace biclique::formats
