// `biclique drop`.
#include "client/cli/commands/command.h"
#include "client/cli/source/remote.h"

namespace biclique::cli {
namespace {

class DropCommand final : public Command {
 public:
  DropCommand()
      : Command(Target::kGraph,
                {"drop", "Delete a graph and its history", "  biclique drop reviews"}) {}

  absl::Status Run(const Arguments& arguments, Output& out) override {
    const Remote remote(arguments);
    absl::Status status = remote.client.DropGraph(remote.graph, remote.call);
    if (status.ok()) Record(out, arguments.json).String("dropped", remote.graph).End();
    return status;
  }
};

}  // namespace

std::unique_ptr<Command> MakeDrop() { return std::make_unique<DropCommand>(); }

}  // namespace biclique::cli
