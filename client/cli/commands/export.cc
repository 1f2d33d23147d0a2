// `biclique export`.
#include "client/cli/commands/command.h"
#include "client/cli/source/graph_source.h"
#include "client/cli/source/sketch.h"

namespace biclique::cli {
namespace {

// Shows what the reader makes of a file.
absl::Status ExportFile(const Arguments& arguments, bool times, client::EdgeCallback print,
                        Output& out) {
  constexpr size_t kRun = 4096;
  formats::ReadOptions read = arguments.ReadFor(arguments.options, out);
  read.times = read.times || times || read.names_times();
  BICLIQUE_ASSIGN(const auto reader, formats::OpenReader(*arguments.file, read));
  for (formats::UpdateBuffer run; !reader->ended();) {
    BICLIQUE_TRY(reader->Read(kRun, run));
    for (const EdgeUpdate& update : run.updates()) BICLIQUE_TRY(print(update));
  }
  return absl::OkStatus();
}

absl::Status ExportRing(const Arguments& arguments, client::EdgeCallback print, Output& out) {
  BICLIQUE_ASSIGN(const auto source, OpenSource("export", arguments, out));
  BICLIQUE_ASSIGN(const auto found,
                  source->FindRings({.id = arguments.ring, .include_closed = true}));
  Subject ring;
  ring.Take(found.value.rings.at(0));
  if (found.value.closing) BICLIQUE_TRY(MoveToClosedRing(found.value, arguments, *source, out));
  const auto inside = [&](const EdgeUpdate& edge) {
    return ring.sides.left().contains(edge.left) && ring.sides.right().contains(edge.right)
               ? print(edge)
               : absl::OkStatus();
  };
  return source->Edges({.left = {ring.sides.left().begin(), ring.sides.left().end()}}, inside)
      .status();
}

class ExportCommand final : public Command {
 public:
  ExportCommand()
      : Command(Target::kGraphOrFile,
                {"export", "Print a graph's edges as JSON lines, which load reads back",
                 "  biclique export reviews > reviews.jsonl\n"
                 "  biclique export reviews --ring 3 --at 2026-03-01\n"
                 "  biclique export --file ratings.csv | head"}) {}

  absl::Status Run(const Arguments& arguments, Output& out) override {
    const auto print = [&](const EdgeUpdate& edge) {
      return PrintUpdate(edge, /*marks_inserts=*/false, out);
    };
    if (arguments.ring != 0) return ExportRing(arguments, print, out);
    if (arguments.file) return ExportFile(arguments, times_, print, out);
    BICLIQUE_ASSIGN(const auto source, OpenSource("export", arguments, out));
    return source->Edges({}, print).status();
  }

 private:
  void Declare(Flags flags, Arguments& a) override {
    RingFlag(flags, a, "Only the edges within");
    flags.Switch("--times", "Read the file's times too, as a graph with a window does", times_);
    flags.Needs("--times", "--file");
    flags.Excludes("--times", "--ring");
  }

  bool times_ = false;
};

}  // namespace

std::unique_ptr<Command> MakeExport() { return std::make_unique<ExportCommand>(); }

}  // namespace biclique::cli
