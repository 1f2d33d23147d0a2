// `biclique alter`.
#include "client/cli/commands/command.h"
#include "client/cli/options/graph_options.h"
#include "client/cli/print/progress.h"
#include "client/cli/source/remote.h"

namespace biclique::cli {
namespace {

class AlterCommand final : public Command {
 public:
  AlterCommand()
      : Command(Target::kGraph, {"alter", "Change a graph's indexes, minimum sizes or listing",
                                 "  biclique alter reviews --min-left 3\n"
                                 "  biclique alter baskets --keep 100000"}) {}

  absl::Status Run(const Arguments& arguments, Output& out) override {
    if (arguments.options.IsBlank()) {
      return absl::InvalidArgumentError(
          "nothing to alter; give --track, a minimum size or another flag of `biclique alter "
          "--help`");
    }
    const Remote remote(arguments);
    const Progress progress("rebuilding");
    const auto info = remote.client.AlterGraph(remote.graph, arguments.options, remote.call);
    if (info.ok()) NoteListingBehind(*info, arguments, out);
    return PrintInfo(info, Record(out, arguments.json));
  }

 private:
  void Declare(Flags flags, Arguments& a) override {
    TrackFlag(flags, a);
    SizeFlags(flags, a);
    OverflowFlags(flags, a);
    ListingFlag(flags, a);
    RingOptionFlags(flags, a);
  }
};

}  // namespace

std::unique_ptr<Command> MakeAlter() { return std::make_unique<AlterCommand>(); }

}  // namespace biclique::cli
