#include "client/cli/print/group_printer.h"

#include <algorithm>
#include <cstdio>
#include <numeric>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/cli/print/csv.h"
#include "client/cli/print/shaped.h"

namespace biclique::cli {

struct FateWords {
  std::string_view json;
  std::string_view text;
};
// By client::Fate.
constexpr std::array<FateWords, 5> kFateWords = {
    {{R"(,"event":"added",)", "  + added     "},
     {R"(,"event":"removed","reason":"subsumed",)", "  - subsumed  "},
     {R"(,"event":"removed","reason":"broken",)", "  - broken    "},
     {R"(,"event":"removed","reason":"too_small",)", "  - too small "},
     {R"(,"event":"changed",)", "  ~ changed   "}}};

constexpr std::string_view kListHeader = "group,side,vertex";

void GroupPrinter::Listed(const client::GroupView& group) {
  if (csv_) {
    if (++listed_ == 1) BeginCsv(kListHeader, out_);
    return CsvMembers(absl::StrCat(listed_, ","), group, out_);
  }
  if (json_) out_.Text("{");
  Members(group);
}

void GroupPrinter::Changed(uint64_t revision, const client::GroupView& group) {
  if (json_) {
    out_.Text(R"({"revision":)").Number(revision);
    out_.Text(kFateWords[static_cast<size_t>(group.fate)].json);
  } else {
    out_.Number(revision).Text(kFateWords[static_cast<size_t>(group.fate)].text);
  }
  Members(group);
}

void GroupPrinter::Total(bool print_count, const GroupCount& total) {
  if (csv_ && listed_ == 0) BeginCsv(kListHeader, out_);
  if (print_count && json_) {
    Record(out_, json_)
        .Number("count", total.count)
        .Bool("truncated", total.truncated)
        .Effective(total.effective.value_or(EffectiveSizes()))
        .End();
    return;
  }
  if (print_count) out_.Number(total.count).Text("\n");
  if (total.effective) out_.Note("--keep leaves the groups of at least " + Shown(*total.effective));
  if (total.truncated && out_.Flush().ok()) {
    absl::FPrintF(stderr, "biclique: stopped at --limit %d; there are more\n", total.count);
  }
}

void GroupPrinter::Largest(const biclique::Largest& largest, std::optional<uint64_t> revision) {
  if (csv_) {
    BeginCsv("group,edges,exact,side,vertex", out_);
    for (const NamedBiclique& biclique : largest.bicliques) {
      const std::string before =
          absl::StrCat(++listed_, ",", biclique.edges(), largest.exact ? ",true," : ",false,");
      for (const std::string& name : biclique.left) CsvMember(before, "left", name, out_);
      for (const std::string& name : biclique.right) CsvMember(before, "right", name, out_);
    }
    if (!largest.exact) out_.Note("the search is unfinished, so there may be larger bicliques");
    return;
  }
  for (size_t rank = 0; rank < std::max<size_t>(largest.bicliques.size(), 1); ++rank) {
    if (json_) out_.Text("{");
    if (json_ && revision) out_.Text(R"("revision":)").Number(*revision).Text(",");
    Ranked(largest, rank, revision.has_value());
  }
}

void GroupPrinter::MaximumChanged(uint64_t revision, const biclique::Largest& largest,
                                  bool standalone) {
  if (json_) {
    out_.Text(R"({"revision":)").Number(revision).Text(R"(,"event":"maximum","standalone":)");
    out_.Text(standalone ? "true," : "false,");
  } else {
    out_.Number(revision).Text("  maximum     ");
  }
  Ranked(largest, 0, /*with_id=*/true);
}

void GroupPrinter::Ranked(const biclique::Largest& largest, size_t rank, bool with_id) {
  const NamedBiclique none;
  const bool found = rank < largest.bicliques.size();
  const NamedBiclique& biclique = found ? largest.bicliques[rank] : none;
  if (json_) {
    out_.Text(R"("edges":)").Number(biclique.edges());
    out_.Text(R"(,"exact":)").Text(largest.exact ? "true" : "false");
    out_.Text(R"(,"upper_bound":)").Number(largest.upper_bound).Text(",");
  } else {
    out_.Number(biclique.edges()).Text(biclique.edges() == 1 ? " edge" : " edges");
    if (!largest.exact) {
      out_.Text(" (inexact: the search is unfinished, and the maximum has at most ");
      out_.Number(largest.upper_bound).Text(")");
    }
    out_.Text("  ");
    if (!found) {
      out_.Text(largest.exact ? "no biclique meets the conditions\n" : "none is known yet\n");
      return;
    }
  }
  std::vector<std::string_view> names(biclique.left.begin(), biclique.left.end());
  names.insert(names.end(), biclique.right.begin(), biclique.right.end());
  std::vector<uint32_t> members(names.size());
  std::iota(members.begin(), members.end(), 0U);
  const std::string id(biclique.id.begin(), biclique.id.end());
  Members({.id = found && with_id ? std::string_view(id) : std::string_view(),
           .left = {names.data(), std::span(members).first(biclique.left.size())},
           .right = {names.data(), std::span(members).last(biclique.right.size())}});
}

void GroupPrinter::Members(const client::GroupView& group) {
  json_ ? JsonMembers(group) : TextMembers(group);
}

void GroupPrinter::JsonMembers(const client::GroupView& group) {
  const auto list = [&](std::string_view opening, const client::NameList& names) {
    out_.Text(opening);
    for (size_t i = 0; i < names.size(); ++i) {
      if (i > 0) out_.Text(",");
      out_.Quoted(names[i]);
    }
    out_.Text("]");
  };
  const auto side = [&](Side which, std::string_view members, std::string_view size) {
    if (IsListed(group, which)) return list(members, group[which]);
    out_.Text(size).Number(group.size(which));
  };
  if (group.family == Family::kCliques) {
    list(R"("vertices":[)", group.left);
  } else {
    side(Side::kLeft, R"("left":[)", R"("left_size":)");
    side(Side::kRight, R"(,"right":[)", R"(,"right_size":)");
  }
  if (const std::optional<Side> moved = MovedSide(group)) {
    list(R"(,"joined":[)", group[*moved]);
    list(R"(,"departed":[)", group.departed);
  }
  if (!group.id.empty())
    out_.Text(group.shape.by ? R"(,"key":")" : R"(,"id":")").Hex(group.id).Text("\"");
  out_.Text("}\n");
}

void GroupPrinter::TextMembers(const client::GroupView& group) {
  std::string_view gap;
  const auto list = [&](const char* sign, const client::NameList& names) {
    sorted_.assign(names.begin(), names.end());
    std::ranges::sort(sorted_);
    for (const std::string_view name : sorted_)
      out_.Text(std::exchange(gap, " ")).Text(sign).Name(name);
  };
  out_.Number(group.size(Side::kLeft));
  if (group.family != Family::kCliques) out_.Text("x").Number(group.size(Side::kRight));
  for (const Side side : kSides) {
    if (group.shape.omit == side) continue;
    gap = gap.empty() ? "  " : " | ";
    list(MovedSide(group) == side ? "+" : "", group[side]);
    if (MovedSide(group) == side) list("-", group.departed);
  }
  out_.Text("\n");
}

}  // namespace biclique::cli
