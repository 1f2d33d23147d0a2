// `biclique show`.
#include <map>
#include <set>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "client/cli/commands/command.h"
#include "client/cli/print/picture.h"
#include "client/cli/print/ring_printer.h"
#include "client/cli/source/graph_source.h"
#include "core/base/status_macros.h"

namespace biclique::cli {
namespace {

using Names = std::set<std::string, std::less<>>;

// The group to draw. A clique has its vertices on both sides.
struct Subject {
  // Keeps the larger. Takes any range of names.
  void Offer(const auto& left, const auto& right) {
    const size_t size = right.empty() ? left.size() : left.size() * right.size();
    if (size <= best) return;
    best = size;
    clique = right.empty();
    sides.left().clear();
    sides.right().clear();
    for (const auto& name : left) sides.left().emplace(name);
    for (const auto& name : clique ? left : right) sides.right().emplace(name);
  }
  void Offer(const Largest& largest) {
    exact = largest.exact;
    for (const NamedBiclique& biclique : largest.bicliques) Offer(biclique.left, biclique.right);
  }

  void Take(Ring found) {
    for (const Side side : kSides) {
      for (const RingMember& member : found.members[side]) sides[side].insert(member.name);
    }
    best = found.edges;
    ring = std::move(found);
  }

  std::string Title() const {
    if (ring) return absl::StrCat("ring ", ring->id, ": ", Summary(*ring));
    if (clique) return absl::StrCat("clique of ", sides.left().size());
    return absl::StrCat(sides.left().size(), " x ", sides.right().size(), " biclique, ", best,
                        " edges", exact ? "" : " (inexact: there may be a larger one)");
  }

  // A ring's members come best connected first.
  std::vector<Picture::Vertex> Members(Side side) const {
    std::vector<Picture::Vertex> members;
    if (!ring) {
      for (const std::string& name : sides[side]) members.push_back({name});
      return members;
    }
    for (const RingMember& member : ring->members[side]) {
      members.push_back({member.name, true, sides[Opposite(side)].size() - member.inside});
    }
    return members;
  }

  // The edges that a neighbour may lack by default.
  size_t Tolerance(Side side) const {
    const size_t opposite = sides[Opposite(side)].size();
    if (!ring) return std::max<size_t>(1, opposite / 4);
    const auto half_of_usual =
        static_cast<size_t>(ring->density() * static_cast<double>(opposite) / 2);
    return opposite - std::min(opposite, std::max<size_t>(2, half_of_usual));
  }

  BySide<Names> sides = {};
  std::optional<Ring> ring = {};
  size_t best = 0;
  bool clique = false;
  bool exact = true;
};

struct ShowOptions {
  std::string id;
  uint32_t missing = 0;
  uint32_t near = 10;
  uint32_t members = 30;
  bool svg = false;
};

// Visits at least the edges at the filter's vertices.
using EdgeFinder = absl::FunctionRef<absl::Status(const client::EdgeFilter&, client::EdgeCallback)>;

class Sketch {
 public:
  Sketch(const ShowOptions& options, const Subject& subject, bool general, EdgeFinder find)
      : options_(options), subject_(subject), general_(general), find_(find) {}

  absl::Status Draw(bool json, Output& out) {
    if (subject_.best == 0) {
      return absl::NotFoundError(subject_.exact
                                     ? "no group meets the conditions, so there is nothing to draw"
                                     : "the search has found no biclique yet; try again later");
    }
    BICLIQUE_TRY(CountEdgesIntoTheGroup());
    picture_.title = subject_.Title();
    picture_.clique = subject_.clique;
    for (const Side side : kSides) Choose(side);
    BICLIQUE_TRY(FillCells());
    (json ? DrawJson : options_.svg ? DrawSvg : DrawText)(picture_, out);
    return absl::OkStatus();
  }

 private:
  absl::Status ForEachEdge(
      const client::EdgeFilter& filter,
      absl::FunctionRef<void(std::string_view, std::string_view)> visit) const {
    return find_(filter, [&](const EdgeUpdate& edge) {
      visit(edge.left, edge.right);
      if (general_) visit(edge.right, edge.left);
      return absl::OkStatus();
    });
  }

  absl::Status CountEdgesIntoTheGroup() {
    const Names& lefts = subject_.sides.left();
    const Names& rights = subject_.sides.right();
    return ForEachEdge({{lefts.begin(), lefts.end()}, {rights.begin(), rights.end()}},
                       [&](std::string_view left, std::string_view right) {
                         if (rights.contains(right) && !lefts.contains(left))
                           ++outsiders_.left()[std::string(left)];
                         if (lefts.contains(left) && !rights.contains(right))
                           ++outsiders_.right()[std::string(right)];
                       });
  }

  void Choose(Side side) {
    const Names& opposite = subject_.sides[Opposite(side)];
    const size_t allowed = options_.missing > 0 ? options_.missing : subject_.Tolerance(side);
    std::vector<Picture::Vertex> near;
    for (const auto& [name, edges] : outsiders_[side]) {
      if (opposite.size() - edges <= allowed && !(general_ && opposite.contains(name)))
        near.push_back({name, false, opposite.size() - edges});
    }
    std::ranges::stable_sort(near, {}, &Picture::Vertex::missing);

    std::vector<Picture::Vertex>& shown = picture_.vertices[side];
    shown = subject_.Members(side);
    Trim(shown, options_.members, side, " members (--limit)");
    Trim(near, options_.near, side, " neighbours (--near)");
    shown.insert(shown.end(), near.begin(), near.end());
  }

  void Trim(std::vector<Picture::Vertex>& vertices, size_t most, Side side, const char* what) {
    if (vertices.size() <= most) return;
    absl::StrAppend(&picture_.footnote, picture_.footnote.empty() ? "not shown: " : ", ",
                    vertices.size() - most, side == Side::kLeft ? " left" : " right", what);
    vertices.resize(most);
  }

  absl::Status FillCells() {
    BySide<std::map<std::string_view, size_t>> places;
    client::EdgeFilter filter;
    for (const Side side : kSides) {
      for (const Picture::Vertex& vertex : picture_.vertices[side])
        places[side].emplace(vertex.name, places[side].size());
    }
    for (const Picture::Vertex& vertex : picture_.vertices.left())
      filter.left.push_back(vertex.name);
    picture_.edges.assign(places.left().size(), std::vector<bool>(places.right().size()));
    return ForEachEdge(filter, [&](std::string_view left, std::string_view right) {
      const auto row = places.left().find(left);
      const auto column = places.right().find(right);
      if (row != places.left().end() && column != places.right().end())
        picture_.edges[row->second][column->second] = true;
    });
  }

  const ShowOptions& options_;
  const Subject& subject_;
  const bool general_;
  const EdgeFinder find_;
  BySide<std::map<std::string, size_t>> outsiders_;
  Picture picture_;
};

class ShowCommand final : public Command {
 public:
  ShowCommand()
      : Command(Target::kGraphOrFile,
                {"show", "Draw a biclique or a ring with the vertices that nearly belong to it",
                 "  biclique show reviews\n"
                 "  biclique show reviews --ring 3\n"
                 "  biclique show reviews --left alice --missing 2 --svg > ring.svg"}) {}

  absl::Status Run(const Arguments& arguments, Output& out) override {
    const auto source = OpenSource("show", arguments, out);
    if (!source.ok()) return source.status();
    const auto graph = (*source)->Options();
    if (!graph.ok()) return graph.status();
    Subject subject;
    const Tracked& track = graph->value.track;
    if (arguments.ring != 0 || (track.rings && !track.maximum && !track.bicliques)) {
      const auto rings =
          (*source)->FindRings({.top = 1,
                                .filter = {arguments.query.left, arguments.query.right},
                                .id = arguments.ring});
      if (!rings.ok()) return rings.status();
      for (const Ring& ring : rings->value.rings) subject.Take(ring);
      if (rings->revision != graph->revision)
        out.Note("the ring is behind the graph, so the picture mixes revisions");
    } else if (track.maximum && options_.id.empty()) {
      const auto largest = (*source)->FindLargest(/*top=*/1, /*wait=*/false);
      if (!largest.ok()) return largest.status();
      subject.Offer(largest->value);
    } else {
      const auto offer = [&](const client::GroupView& group) {
        if (absl::BytesToHexString(std::string(group.id)).starts_with(options_.id))
          subject.Offer(group.left, group.right);
        return absl::OkStatus();
      };
      const client::GroupCallback visit = offer;
      BICLIQUE_TRY((*source)->List(/*limit=*/0, &visit).status());
    }
    const auto find = [&](const client::EdgeFilter& around, client::EdgeCallback visit) {
      const auto edges = (*source)->Edges(around, visit);
      if (edges.ok() && edges->revision != graph->revision && out.notes().empty())
        out.Note("the graph changed meanwhile, so the picture mixes revisions");
      return edges.status();
    };
    return Sketch(options_, subject, graph->value.kind == Kind::kGeneral, find)
        .Draw(arguments.json, out);
  }

 private:
  void Declare(Flags flags, Arguments& a) override {
    FilterFlags(flags, a);
    flags.Text("--id", "ID", "The group with this id, or start of one (default: the largest)",
               options_.id);
    flags.Number("--missing", "Edges that a neighbour may lack (default: a quarter, at least 1)",
                 options_.missing, 1);
    flags.Number("--near", "Neighbours to draw on each side (default: 10)", options_.near);
    flags.Number("--limit", "Members to draw on each side (default: 30)", options_.members, 1,
                 1000);
    flags.Switch("--svg", "Print an SVG picture", [this] { options_.svg = true; });
    RingFlag(flags, a, "Draw");
    flags.Excludes("--ring", "--id");
    flags.Excludes("--svg", "--json");
    flags.Excludes("--id", "--file");
  }

  ShowOptions options_;
};

}  // namespace

std::unique_ptr<Command> MakeShow() { return std::make_unique<ShowCommand>(); }

}  // namespace biclique::cli
