// `biclique create`.
#include "client/cli/commands/command.h"
#include "client/cli/options/graph_options.h"
#include "client/cli/source/remote.h"

namespace biclique::cli {
namespace {

class CreateCommand final : public Command {
 public:
  CreateCommand()
      : Command(Target::kGraph,
                {"create", "Create an empty graph",
                 "  biclique create reviews --min-left 5 --min-right 5 --keep 100000\n"
                 "  biclique create votes --track rings --within auto --sides user,post\n"
                 "  biclique create recent --window 30d\n"
                 "  biclique create friends --kind general --min-size 3"}) {}

  absl::Status Run(const Arguments& arguments, Output& out) override {
    const Remote remote(arguments);
    return PrintInfo(remote.client.CreateGraph(remote.graph, arguments.options, remote.call),
                     Record(out, arguments.json));
  }

 private:
  void Declare(Flags flags, Arguments& a) override {
    GraphFlags(flags, a);
    WindowFlag(flags, a);
    OverflowFlags(flags, a);
    ListingFlag(flags, a);
    RingOptionFlags(flags, a);
  }
};

}  // namespace

std::unique_ptr<Command> MakeCreate() { return std::make_unique<CreateCommand>(); }

}  // namespace biclique::cli
