#include "client/cli/print/csv.h"

#include "absl/strings/str_replace.h"
#include "client/cli/print/shaped.h"

namespace biclique::cli {

namespace {

bool StartsFormula(std::string_view name) {
  name.remove_prefix(std::min(name.find_first_not_of(' '), name.size()));
  // The apostrophe is there so that the change can be undone. Excel takes the wide forms too.
  for (const std::string_view mark : {"=", "+", "-", "@", "'", "＝", "＋", "－", "＠"}) {
    if (name.starts_with(mark)) return true;
  }
  return false;
}

}  // namespace

void BeginCsv(std::string_view header, Output& out) {
  out.Text("\xEF\xBB\xBF").Text(header).Text("\n");
}

Output& CsvText(std::string_view text, Output& out) {
  out.Text(StartsFormula(text) ? "\"'" : "\"");
  return out.Text(absl::StrReplaceAll(Printable(text), {{"\"", "\"\""}})).Text("\"");
}

void CsvMember(std::string_view before, std::string_view side, std::string_view name, Output& out) {
  CsvText(name, out.Text(before).Text(side).Text(",")).Text("\n");
}

void CsvMembers(std::string_view before, const client::GroupView& group, Output& out) {
  const auto list = [&](std::string_view word, const client::NameList& names) {
    for (const std::string_view name : names) CsvMember(before, word, name, out);
  };
  for (const Side side : kSides) {
    const char* word = side == Side::kRight               ? "right"
                       : group.family == Family::kCliques ? "clique"
                                                          : "left";
    if (IsListed(group, side)) {
      list(word, group[side]);
    } else {
      out.Text(before).Text(word).Text("_size,").Number(group.size(side)).Text("\n");
    }
  }
  if (const std::optional<Side> moved = MovedSide(group)) list("joined", group[*moved]);
  list("departed", group.departed);
}

}  // namespace biclique::cli
