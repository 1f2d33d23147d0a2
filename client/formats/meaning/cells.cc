#include "client/formats/meaning/cells.h"

#include <algorithm>
#include <set>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "client/formats/json_record.h"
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
    const std::string mark = split == "space" ? " " : split == "tab" ? "\t" : split;
    const std::vector<std::string> parts = absl::StrSplit(std::string(cell), mark);
    for (const std::string& part : parts) names->emplace_back(Trim(part));
  }
  if (names) std::erase(*names, "");
  return names;
}

void DoubtJoinedValues(const Field& field, const Emitter& out) {
  if (!out.options().split.empty()) return;
  for (const char* mark : {";", "|", ","}) {
    std::set<std::string> first;
    std::set<std::string> later;
    for (const std::string& value : field.values) {
      if (value.starts_with('[') || value.starts_with('{') || ParseLocalNumber(value)) continue;
      const std::vector<std::string> parts =
          SplitCell(value, mark).value_or(std::vector<std::string>());
      for (size_t i = 0; i < parts.size(); ++i) (i == 0 ? first : later).insert(parts[i]);
    }
    const size_t moving =
        std::ranges::count_if(later, [&](const std::string& part) { return first.contains(part); });
    if (moving == 0 || 10 * moving < later.size()) continue;
    out.Doubt(absl::StrCat("the right names look like several values joined by \"", mark,
                           "\"; --split '", mark, "' gives an edge to each"));
    return;
  }
}

}  // namespace biclique::formats
