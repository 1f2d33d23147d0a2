// `biclique maximum`.
#include "absl/strings/str_format.h"
#include "client/cli/commands/command.h"
#include "client/cli/print/group_printer.h"
#include "client/cli/print/progress.h"
#include "client/cli/source/graph_source.h"

namespace biclique::cli {
namespace {

class MaximumCommand final : public Command {
 public:
  MaximumCommand()
      : Command(Target::kGraphOrFile,
                {"maximum", "Show the biclique with the most edges",
                 "  biclique maximum reviews --wait --timeout 1m\n"
                 "  biclique maximum reviews --left alice --top 5\n"
                 "  biclique maximum --file edges.tsv --min-left 3 --min-right 3"}) {}

  absl::Status Run(const Arguments& arguments, Output& out) override {
    if (arguments.graph && arguments.options.min_size != 0) {
      return absl::InvalidArgumentError(
          "the maximum takes --min-left and --min-right, not --min-size");
    }
    BICLIQUE_ASSIGN(const auto source, OpenSource("maximum", arguments, out));
    Progress progress("searching");
    const auto largest = source->FindLargest(top_, wait_, [&](uint64_t best, uint64_t bound) {
      progress.SetDetail(absl::StrFormat("%d edges so far, and at most %d", best, bound));
    });
    progress.End();
    if (!largest.ok()) return largest.status();
    GroupPrinter(out, arguments.json, arguments.csv).Largest(largest->value, largest->revision);
    return absl::OkStatus();
  }

 private:
  void Declare(Flags flags, Arguments& a) override {
    flags.Number("--top", "The largest N maximal bicliques (default: 1)", top_, 1,
                 LargestQuery::kMostTop);
    VertexFlags(flags, a, "Only bicliques with", "; repeatable");
    RingFlag(flags, a, "Search only within");
    CsvFlag(flags, a);
    flags.Switch("--wait", "Wait for the exact answer; at --timeout, print the best so far", wait_);
  }

  uint32_t top_ = 1;
  bool wait_ = false;
};

}  // namespace

std::unique_ptr<Command> MakeMaximum() { return std::make_unique<MaximumCommand>(); }

}  // namespace biclique::cli
