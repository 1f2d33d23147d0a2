#include "client/formats/format.h"

#include <algorithm>
#include <unordered_set>

#include "absl/strings/str_cat.h"

namespace biclique::formats {

bool Format::Skips(std::string_view line, const Comments& comments) {
  if (!comments.Skips(line)) return false;
  if (HasCommentMark(line)) out_.Count(Emitter::Remark::kComment);
  return true;
}

absl::Status Format::SplitRow(FieldSplitter& splitter, std::string_view line) {
  using Result = FieldSplitter::Result;
  LineReader& lines = out_.lines();
  Result result = splitter.Split(line);
  if (result == Result::kOpenQuote) joined_ = line;
  while (result == Result::kOpenQuote) {
    joined_.append(lines.had_cr() ? "\r\n" : "\n");
    if (joined_.size() > LineReader::kMaxLineBytes || !lines.Next(line)) {
      return lines.status().ok() ? out_.Error("a quote is never closed") : lines.status();
    }
    joined_.append(line);
    if (std::ranges::count(line, '"') % 2 == 1) result = splitter.Split(joined_);
  }
  if (result == Result::kOk) return absl::OkStatus();
  return out_.Error("text follows a closing quote; inside quotes, write a quote as \"\"");
}

absl::Status Format::CheckCount(uint64_t found, uint64_t declared, const char* things) const {
  if (found == declared) return absl::OkStatus();
  return out_.Error(absl::StrCat("the file declares ", declared, " ", things, " and has ", found,
                                 "; get a whole copy, or correct that number"));
}

void Distinguish(std::span<std::string> names, const char* things, const Emitter& out) {
  std::unordered_set<std::string_view> seen;
  size_t repeats = 0;
  for (size_t i = 0; i < names.size(); ++i) {
    if (names[i].empty()) continue;
    if (seen.contains(names[i])) ++repeats;
    while (seen.contains(names[i])) absl::StrAppend(&names[i], " #", i + 1);
    seen.insert(names[i]);
  }
  if (repeats > 0)
    out.Note(absl::StrCat(repeats, " ", things,
                          " repeat a name, and got their position appended to it"));
}

}  // namespace biclique::formats
