// `biclique describe`.
#include "client/cli/commands/command.h"
#include "client/cli/options/graph_options.h"
#include "client/cli/source/remote.h"

namespace biclique::cli {
namespace {

class DescribeCommand final : public Command {
 public:
  DescribeCommand()
      : Command(Target::kGraph, {"describe", "Show a graph's options and revision",
                                 "  biclique describe reviews"}) {}

  absl::Status Run(const Arguments& arguments, Output& out) override {
    const Remote remote(arguments);
    return PrintInfo(remote.client.DescribeGraph(remote.graph, remote.call),
                     Record(out, arguments.json));
  }
};

}  // namespace

std::unique_ptr<Command> MakeDescribe() { return std::make_unique<DescribeCommand>(); }

}  // namespace biclique::cli
