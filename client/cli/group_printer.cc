#include "client/cli/group_printer.h"

#include <algorithm>
#include <cstdio>

#include "absl/strings/str_format.h"

namespace biclique::cli {

using client::Fate;

void GroupPrinter::Listed(const client::GroupView& group) {
  if (json_) out_.Text("{");
  Members(group);
}

void GroupPrinter::Changed(uint64_t revision, const client::GroupView& group) {
  if (json_) {
    out_.Text(R"({"revision":)").Number(revision);
    out_.Text(group.fate == Fate::kAdded      ? R"(,"event":"added",)"
              : group.fate == Fate::kSubsumed ? R"(,"event":"removed","reason":"subsumed",)"
                                              : R"(,"event":"removed","reason":"broken",)");
  } else {
    out_.Number(revision).Text(group.fate == Fate::kAdded      ? "  + added     "
                               : group.fate == Fate::kSubsumed ? "  - subsumed  "
                                                               : "  - broken    ");
  }
  Members(group);
}

void GroupPrinter::Total(bool print_count, uint64_t count, bool truncated) {
  if (print_count && json_) {
    Record(out_, json_).Number("count", count).Bool("truncated", truncated).End();
    return;
  }
  if (print_count) out_.Number(count).Text("\n");
  if (truncated && out_.Flush().ok()) {
    absl::FPrintF(stderr, "biclique: stopped at --limit %d; there are more\n", count);
  }
}

void GroupPrinter::Members(const client::GroupView& group) {
  const bool clique = group.family == Family::kCliques;
  if (json_) {
    out_.Text(clique ? R"("vertices":[)" : R"("left":[)");
  } else {
    out_.Number(group.left.size());
    if (!clique) out_.Text("x").Number(group.right.size());
    out_.Text("  ");
  }
  Side(group.left);
  if (!clique) {
    out_.Text(json_ ? R"(],"right":[)" : " | ");
    Side(group.right);
  }
  if (!json_) {
    out_.Text("\n");
  } else if (group.id.empty()) {
    out_.Text("]}\n");
  } else {
    out_.Text(R"(],"id":")").Hex(group.id).Text("\"}\n");
  }
}

void GroupPrinter::Side(const client::NameList& names) {
  if (json_) {
    for (size_t i = 0; i < names.size(); ++i) {
      if (i > 0) out_.Text(",");
      out_.Quoted(names[i]);
    }
    return;
  }
  sorted_.assign(names.begin(), names.end());
  std::sort(sorted_.begin(), sorted_.end());
  for (size_t i = 0; i < sorted_.size(); ++i) {
    if (i > 0) out_.Text(" ");
    out_.Name(sorted_[i]);
  }
}

}  // namespace biclique::cli
