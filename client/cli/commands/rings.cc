// `biclique rings`.
#include "absl/strings/str_cat.h"
#include "client/cli/commands/command.h"
#include "client/cli/print/progress.h"
#include "client/cli/print/ring_printer.h"
#include "client/cli/source/graph_source.h"

namespace biclique::cli {
namespace {

class RingsCommand final : public Command {
 public:
  RingsCommand()
      : Command(Target::kGraphOrFile,
                {"rings", "List the groups with far more edges than chance explains, best first",
                 "  biclique rings reviews --wait\n"
                 "  biclique rings reviews --left alice --json\n"
                 "  biclique rings reviews --ring 3 --events\n"
                 "  biclique rings --file edges.tsv --min-left 5 --min-right 5 --within auto"}) {}

  absl::Status Run(const Arguments& arguments, Output& out) override {
    BICLIQUE_ASSIGN(const auto source, OpenSource("rings", arguments, out));
    BICLIQUE_ASSIGN(const auto graph, source->Options());
    BICLIQUE_TRY(arguments.CheckVerticesFit(graph.value.kind));
    query_.id = arguments.ring;
    query_.include_closed = true;
    query_.filter.left = arguments.LeftNames();
    query_.filter.right = arguments.query.right;
    Progress progress("searching");
    const auto answer = source->FindRings(query_);
    progress.End();
    if (!answer.ok()) return answer.status();
    if (query_.include_events) {
      for (const RingEvent& event : answer->value.events)
        PrintRingEvent(event, arguments.json, out);
      const std::vector<RingEvent>& events = answer->value.events;
      if (!events.empty() && events.front().kind != RingEvent::Kind::kOpened)
        out.Note("the history no longer has the ring's earlier events");
    } else if (arguments.csv) {
      PrintRingsCsv(answer->value.rings, graph.value, out);
    } else {
      for (const Ring& ring : answer->value.rings)
        PrintRing(ring, answer->revision, answer->value.closing, graph.value, arguments.json, out);
    }
    if (!answer->value.current) {
      out.Note(absl::StrCat("the search for rings has reached only revision ",
                            answer->value.searched_revision,
                            query_.wait ? "; it has stopped, since a write has failed"
                                        : "; --wait lets it catch up"));
    } else if (answer->value.rings.empty() && !arguments.json) {
      out.Note("no ring meets the conditions");
    }
    return absl::OkStatus();
  }

 private:
  void Declare(Flags flags, Arguments& a) override {
    flags.Number("--top", "The best N (default: 20)", query_.top, 1);
    VertexFlags(flags, a, "Only rings with", "; repeatable");
    MemberFlag(flags, a, "General graphs: only rings with this vertex; repeatable");
    RingFlag(flags, a, "Print, even if it has closed, only");
    CsvFlag(flags, a);
    flags.Switch("--events", "Print that ring's events, with the revisions that --at opens",
                 query_.include_events);
    for (const char* name : {"--events", "--at"}) flags.Needs(name, "--ring");
    for (const char* name : {"--csv", "--file", "--at"}) flags.Excludes("--events", name);
    flags.Real("--min-score", "Only rings with at least this score", query_.filter.min_score);
    flags.Switch("--wait", "Answer once the rings take in every batch so far", query_.wait);
    for (const char* name : {"--min-left", "--min-right", "--min-size"})
      flags.Needs(name, "--file");
  }

  client::RingQuery query_;
};

}  // namespace

std::unique_ptr<Command> MakeRings() { return std::make_unique<RingsCommand>(); }

}  // namespace biclique::cli
