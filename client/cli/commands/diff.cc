// `biclique diff`.

#include "client/cli/commands/command.h"
#include "client/cli/options/graph_options.h"
#include "client/cli/options/shared_flags.h"
#include "client/cli/print/watch_printer.h"
#include "client/cli/source/remote.h"

namespace biclique::cli {
namespace {

class DiffCommand final : public Command {
 public:
  DiffCommand()
      : Command(Target::kGraph,
                {"diff", "Print the net change of the groups between two revisions",
                 "  biclique diff reviews --from 120\n"
                 "  biclique diff reviews --from 2026-03-01 --to 2026-04-01 --left alice\n"
                 "  biclique diff reviews --from 120 --edges | biclique apply copy -"}) {}

  absl::Status Run(const Arguments& arguments, Output& out) override {
    const Remote remote(arguments);
    const auto& [client, graph, call] = remote;
    BICLIQUE_ASSIGN(const client::GraphInfo to,
                    client.DescribeGraph(graph, {call.deadline, call.stop, to_}));
    const client::Span span = {*from_, client::When{to.revision}};
    if (edges_) {
      const auto print = [&](const EdgeUpdate& edge) {
        return PrintUpdate(edge, /*marks_inserts=*/true, out);
      };
      return client.DiffEdges(graph, span, print, call).status();
    }
    BICLIQUE_ASSIGN(const client::GroupFilter filter, FilterOf(arguments, remote));
    const auto printer =
        arguments.csv ? NewCsvWatchPrinter(out) : NewWatchPrinter(out, arguments.json, {});
    if (arguments.csv) BICLIQUE_TRY(printer->OnStart({}));
    const auto print = [&](const client::GroupView& group) {
      return printer->OnGroup(to.revision, group);
    };
    BICLIQUE_ASSIGN(const client::DiffSummary diff,
                    client.DiffGroups(graph, span, filter, print, call));
    if (to.options.kept() > 0 && !arguments.json)
      out.Note("--keep leaves the groups of at least " + Shown(diff.effective));
    return printer->OnCommit(
        {.revision = diff.revision,
         .added = diff.added,
         .removed = diff.removed,
         .committed_at = diff.committed_at,
         .from = diff.from,
         .effective = diff.effective,
         .changed = filter.shape.by ? std::optional(diff.changed) : std::nullopt});
  }

 private:
  void Declare(Flags flags, Arguments& a) override {
    WhenFlag(flags, "--from", "The revision, date or time to start from", from_);
    flags.Require("--from");
    WhenFlag(flags, "--to", "The one to end at, which may be earlier (default: now)", to_);
    ChangeFlags(flags, a);
    CsvFlag(flags, a);
    flags.Switch("--edges", "Print the change of the edges instead, as rows that apply reads",
                 edges_);
    ExcludeChangeFlags(flags, "--edges");
    flags.Excludes("--edges", "--csv");
  }

  std::optional<client::When> from_;
  std::optional<client::When> to_;
  bool edges_ = false;
};

}  // namespace

std::unique_ptr<Command> MakeDiff() { return std::make_unique<DiffCommand>(); }

}  // namespace biclique::cli
