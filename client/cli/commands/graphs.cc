// `biclique graphs`.
#include <algorithm>

#include "absl/strings/str_format.h"
#include "client/cli/commands/command.h"
#include "client/cli/options/graph_options.h"
#include "client/cli/source/remote.h"

namespace biclique::cli {
namespace {

class GraphsCommand final : public Command {
 public:
  GraphsCommand()
      : Command(Target::kDaemon, {"graphs", "List the graphs", "  biclique graphs --json"}) {}

  absl::Status Run(const Arguments& arguments, Output& out) override {
    const Remote remote(arguments);
    BICLIQUE_ASSIGN(const auto graphs, remote.client.ListGraphs(remote.call));
    int width = 5;
    for (const auto& info : graphs) width = std::max(width, static_cast<int>(info.name.size()));
    if (!arguments.json) {
      out.Text(
          absl::StrFormat("%-*s  %-9s  %10s  %12s\n", width, "GRAPH", "KIND", "REVISION", "EDGES"));
    }
    for (const client::GraphInfo& info : graphs) {
      if (arguments.json) {
        PrintInfo(info, Record(out, true)).IgnoreError();
      } else {
        out.Text(absl::StrFormat("%-*s  %-9s  %10d  %12d\n", width, Printable(info.name),
                                 KindName(info.options.kind), info.revision, info.edges));
      }
    }
    return absl::OkStatus();
  }
};

}  // namespace

std::unique_ptr<Command> MakeGraphs() { return std::make_unique<GraphsCommand>(); }

}  // namespace biclique::cli
