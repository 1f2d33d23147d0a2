// `biclique show`.
#include "absl/strings/escaping.h"
#include "client/cli/commands/command.h"
#include "client/cli/source/graph_source.h"
#include "client/cli/source/sketch.h"

namespace biclique::cli {
namespace {

class ShowCommand final : public Command {
 public:
  ShowCommand()
      : Command(Target::kGraphOrFile,
                {"show", "Draw a biclique or a ring with the vertices that nearly belong to it",
                 "  biclique show reviews\n"
                 "  biclique show reviews --ring 3\n"
                 "  biclique show reviews --left alice --missing 2 --svg > ring.svg"}) {}

  absl::Status Run(const Arguments& arguments, Output& out) override {
    BICLIQUE_ASSIGN(const auto source, OpenSource("show", arguments, out));
    BICLIQUE_ASSIGN(const auto graph, source->Options());
    Subject subject;
    const Tracked& track = graph.value.track;
    if (arguments.ring != 0 ||
        (track.rings && !track.maximum && !track.bicliques && !track.cliques)) {
      BICLIQUE_ASSIGN(const auto rings,
                      source->FindRings({.top = 1,
                                         .filter = {arguments.LeftNames(), arguments.query.right},
                                         .id = arguments.ring,
                                         .include_closed = true}));
      for (const Ring& ring : rings.value.rings) subject.Take(ring);
      subject.closing = rings.value.closing;
      if (subject.closing) {
        BICLIQUE_TRY(MoveToClosedRing(rings.value, arguments, *source, out));
      } else if (rings.revision != graph.revision && !arguments.at) {
        BICLIQUE_ASSIGN(const bool moved, source->MoveTo(rings.value.revision));
        out.Note(moved
                     ? absl::StrCat("this is the ring as it was at revision ", rings.value.revision)
                     : "the ring is behind the graph, so the picture mixes revisions");
      }
    } else if (track.maximum && id_.empty()) {
      BICLIQUE_ASSIGN(const auto largest, source->FindLargest(/*top=*/1, /*wait=*/false, {}));
      subject.Offer(largest.value);
    } else {
      const auto offer = [&](const client::GroupView& group) {
        if (absl::BytesToHexString(std::string(group.id)).starts_with(id_))
          subject.Offer(group.left, group.right);
        return absl::OkStatus();
      };
      const client::GroupCallback visit = offer;
      BICLIQUE_TRY(source->List(/*limit=*/0, &visit).status());
    }
    const auto find = [&](const client::EdgeFilter& around, client::EdgeCallback visit) {
      const auto edges = source->Edges(around, visit);
      if (edges.ok() && edges->revision != graph.revision && out.notes().empty())
        out.Note("the graph changed meanwhile, so the picture mixes revisions");
      return edges.status();
    };
    BICLIQUE_ASSIGN(Picture picture, Sketch(subject, options_, graph.value.kind, find));
    if (const auto& sides = graph.value.side_names; !sides.empty())
      picture.title += Printable("; rows: " + sides[0] + ", columns: " + sides[1]);
    (arguments.json ? DrawJson : svg_ ? DrawSvg : DrawText)(picture, out);
    return absl::OkStatus();
  }

 private:
  void Declare(Flags flags, Arguments& a) override {
    FilterFlags(flags, a);
    flags.Text("--id", "ID", "The group with this id, or start of one (default: the largest)", id_);
    flags.Number("--missing", "Edges that a neighbour may lack (default: a quarter, at least 1)",
                 options_.missing, 1);
    flags.Number("--near", "Neighbours to draw on each side (default: 10)", options_.near);
    flags.Number("--limit", "Members to draw on each side (default: 30)", options_.members, 1,
                 1000);
    flags.Switch("--svg", "Print an SVG picture", svg_);
    RingFlag(flags, a, "Draw");
    flags.Excludes("--ring", "--id");
    flags.Excludes("--svg", "--json");
    flags.Excludes("--id", "--file");
  }

  SketchOptions options_;
  std::string id_;
  bool svg_ = false;
};

}  // namespace

std::unique_ptr<Command> MakeShow() { return std::make_unique<ShowCommand>(); }

}  // namespace biclique::cli
