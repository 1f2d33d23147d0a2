// `biclique export`.
#include "client/cli/commands/command.h"
#include "client/cli/source/remote.h"
#include "core/base/status_macros.h"

namespace biclique::cli {
namespace {

// Shows what the reader makes of a file.
absl::Status ExportFile(const Arguments& arguments, bool times, client::EdgeCallback print,
                        Output& out) {
  constexpr size_t kRun = 4096;
  formats::ReadOptions read = arguments.ReadFor(arguments.options, out);
  read.times = times || read.columns.size() == 3 || !read.time_format.empty();
  const auto reader = formats::OpenReader(*arguments.file, read);
  if (!reader.ok()) return reader.status();
  for (formats::UpdateBuffer run; !(*reader)->ended();) {
    BICLIQUE_TRY((*reader)->Read(kRun, run));
    for (const EdgeUpdate& update : run.updates()) BICLIQUE_TRY(print(update));
  }
  return absl::OkStatus();
}

class ExportCommand final : public Command {
 public:
  ExportCommand()
      : Command(Target::kGraphOrFile,
                {"export", "Print a graph's edges as JSON lines, which load reads back",
                 "  biclique export reviews > reviews.jsonl\n"
                 "  biclique export --file ratings.csv | head"}) {}

  absl::Status Run(const Arguments& arguments, Output& out) override {
    const auto print = [&](const EdgeUpdate& edge) {
      Record record(out, /*json=*/true);
      record.String("left", edge.left).String("right", edge.right);
      if (edge.operation == Operation::kDelete) record.String("op", "-");
      if (edge.time != kNoTime) record.Seconds("time", ToSeconds(edge.time));
      record.End();
      return out.status();
    };
    if (arguments.file) return ExportFile(arguments, times_, print, out);
    if (!arguments.graph) return absl::InvalidArgumentError("export needs a GRAPH or --file FILE");
    const Remote remote(arguments);
    return remote.client.ExportEdges(remote.graph, {}, print, remote.call).status();
  }

 private:
  void Declare(Flags flags, Arguments&) override {
    flags.Switch("--times", "Read the file's times too, as a graph with a window does",
                 [this] { times_ = true; });
    flags.Needs("--times", "--file");
  }

  bool times_ = false;
};

}  // namespace

std::unique_ptr<Command> MakeExport() { return std::make_unique<ExportCommand>(); }

}  // namespace biclique::cli
