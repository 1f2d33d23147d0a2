// `biclique cover`.
#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/cli/commands/command.h"
#include "client/cli/print/csv.h"
#include "client/cli/source/graph_source.h"

namespace biclique::cli {
namespace {

void PrintCoverGroup(const CoverGroup& group, uint64_t number, const Arguments& arguments,
                     Output& out) {
  if (arguments.json) {
    Record(out, true)
        .Strings("left", group.left)
        .Strings("right", group.right)
        .Number("new_edges", group.new_edges)
        .End();
  } else if (arguments.csv) {
    const std::string before = absl::StrCat(number, ",", group.new_edges, ",");
    for (const std::string& name : group.left) CsvMember(before, "left", name, out);
    for (const std::string& name : group.right) CsvMember(before, "right", name, out);
  } else {
    out.Text(
        absl::StrFormat("+%d  %dx%d ", group.new_edges, group.left.size(), group.right.size()));
    for (const std::string& name : group.left) out.Text(" ").Name(name);
    out.Text(" |");
    for (const std::string& name : group.right) out.Text(" ").Name(name);
    out.Text("\n");
  }
}

std::string InWords(const CoverTotal& total) {
  std::string words = absl::StrFormat("%d %s %d of %d edges", total.groups,
                                      total.groups == 1 ? "group covers" : "groups cover",
                                      total.covered, total.edges);
  if (total.uncoverable)
    absl::StrAppend(&words, "; ", *total.uncoverable, " are in no group of the minimum sizes");
  if (total.truncated) return words + "; the time or the work ran out before more were found";
  if (total.groups == 0) return words;
  if (total.exact()) return words + "; no cover has fewer groups";
  if (!total.lower_bound) return words;
  return absl::StrCat(words, "; not proved to be the fewest, but no cover has fewer groups than ",
                      *total.lower_bound);
}

void PrintCoverTotal(const Answer<CoverTotal>& answer, Output& out) {
  const CoverTotal& total = answer.value;
  Record record(out, true);
  if (answer.revision) record.Number("revision", *answer.revision);
  record.String("event", "total")
      .Number("groups", total.groups)
      .Number("covered", total.covered)
      .Number("edges", total.edges);
  if (total.lower_bound)
    record.Number("lower_bound", *total.lower_bound).Bool("exact", total.exact());
  if (total.uncoverable) record.Number("uncoverable", *total.uncoverable);
  record.Bool("truncated", total.truncated).End();
}

class CoverCommand final : public Command {
 public:
  CoverCommand()
      : Command(Target::kGraphOrFile,
                {"cover", "Find few bicliques that cover many edges, such as roles",
                 "  biclique cover --file permissions.tsv --csv > roles.csv\n"
                 "  biclique cover reviews --top 20 --min-left 5 --min-right 5\n"
                 "  biclique cover access --timeout 1m    # searches that long, and prints its "
                 "best cover"}) {}

  absl::Status Run(const Arguments& arguments, Output& out) override {
    if (arguments.options.min_size != 0)
      return absl::InvalidArgumentError("a cover takes --min-left and --min-right, not --min-size");
    if (share_ <= 0)
      return absl::InvalidArgumentError("--share is a part of the edges, above 0 and at most 1");
    BICLIQUE_ASSIGN(const auto source, OpenSource("cover", arguments, out));
    const CoverQuery query = {top_, std::isnan(share_) ? 0 : share_, arguments.options.min_left,
                              arguments.options.min_right};
    uint64_t groups = 0;
    const auto begin = [&] {
      if (arguments.csv && groups == 0) BeginCsv("group,new_edges,side,vertex", out);
    };
    const auto print = [&](const CoverGroup& group) {
      begin();
      PrintCoverGroup(group, ++groups, arguments, out);
      return out.Flush();
    };
    BICLIQUE_ASSIGN(const Answer<CoverTotal> total, source->FindCover(query, print));
    begin();
    if (arguments.json) {
      PrintCoverTotal(total, out);
    } else if (arguments.csv) {
      out.Note(InWords(total.value));
    } else {
      out.Text(InWords(total.value)).Text("\n");
    }
    return absl::OkStatus();
  }

 private:
  void Declare(Flags flags, Arguments& a) override {
    flags.Number("--top", "Stop after N groups, each of which adds as many edges as it can", top_,
                 1);
    flags.Real("--share", "The same, until they cover this part of the edges, such as 0.9", share_);
    CsvFlag(flags, a);
  }

  uint64_t top_ = 0;
  double share_ = NAN;
};

}  // namespace

std::unique_ptr<Command> MakeCover() { return std::make_unique<CoverCommand>(); }

}  // namespace biclique::cli
