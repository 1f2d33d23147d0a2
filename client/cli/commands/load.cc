// `biclique load`.
#include "absl/strings/str_cat.h"
#include "client/cli/commands/command.h"
#include "client/cli/commands/refusals.h"
#include "client/cli/options/graph_options.h"
#include "client/cli/print/progress.h"
#include "client/cli/source/remote.h"

namespace biclique::cli {
namespace {

class LoadCommand final : public Command {
 public:
  LoadCommand()
      : Command(Target::kGraph, {"load", "Fill an empty graph from a file, as one revision",
                                 "  biclique load reviews edges.tsv\n"
                                 "  biclique load reviews ratings.csv --columns userId,movieId"}) {}

  absl::Status Run(const Arguments& arguments, Output& out) override {
    const Remote remote(arguments);
    BICLIQUE_ASSIGN(const auto info, remote.client.DescribeGraph(remote.graph, remote.call));
    formats::ReadOptions read = arguments.ReadFor(info.options, out);
    read.inserts_only = true;
    const std::string file = arguments.file.value_or("-");
    BICLIQUE_ASSIGN(const auto reader, formats::OpenReader(file, read));

    Progress progress("loading", "edges");
    formats::UpdateBuffer edges;
    formats::LongestName longest;
    uint64_t count = 0;
    const auto next = [&]() -> absl::StatusOr<std::span<const EdgeUpdate>> {
      constexpr size_t kRun = 4096;
      BICLIQUE_TRY(reader->Read(kRun, edges));
      out.FlushNotes();
      if (edges.longest().bytes > longest.bytes) longest = edges.longest();
      progress.Set(count += edges.size());
      return edges.updates();
    };
    const auto result = remote.client.Load(remote.graph, next, remote.call);
    if (!result.ok()) {
      return {result.status().code(),
              absl::StrCat(result.status().message(), Locate(result.status(), file, longest),
                           client::OutcomeUnknown(result.status())
                               ? ". The file is loaded whole or not at all; `biclique stats` tells"
                               : ". Nothing was loaded")};
    }
    Record(out, arguments.json)
        .Number("revision", result->revision)
        .Number("edges", result->edges_inserted)
        .Number("added", result->added)
        .Number("loops_dropped", result->loops_dropped)
        .Number("late_dropped", result->late_dropped)
        .Number("unlisted_batches", result->unlisted ? 1 : 0)
        .Effective(result->effective)
        .Suspension(result->suspended, "")
        .End();
    NoteListingBehind(info, arguments, out);
    return absl::OkStatus();
  }

 private:
  void Declare(Flags flags, Arguments& a) override { FileArgument(flags, a); }
};

}  // namespace

std::unique_ptr<Command> MakeLoad() { return std::make_unique<LoadCommand>(); }

}  // namespace biclique::cli
