// `biclique show`: finds a group, and the vertices that nearly belong to it.
#include <map>
#include <set>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "client/cli/local.h"
#include "client/cli/picture.h"
#include "client/cli/remote.h"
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

  BySide<Names> sides = {};
  size_t best = 0;
  bool clique = false;
  bool exact = true;
};

// Visits at least the edges at the filter's vertices.
using EdgeFinder = absl::FunctionRef<absl::Status(const client::EdgeFilter&, client::EdgeCallback)>;

class Sketch {
 public:
  Sketch(const Arguments& arguments, const Subject& subject, bool general, EdgeFinder find)
      : arguments_(arguments), subject_(subject), general_(general), find_(find) {}

  absl::Status Draw(Output& out) {
    if (subject_.best == 0) {
      return absl::NotFoundError(subject_.exact
                                     ? "no group meets the conditions, so there is nothing to draw"
                                     : "the search has found no biclique yet; try again later");
    }
    BICLIQUE_TRY(CountEdgesIntoTheGroup());
    const auto& [left, right] = subject_.sides.values;
    picture_.title =
        subject_.clique
            ? absl::StrCat("clique of ", left.size())
            : absl::StrCat(left.size(), " x ", right.size(), " biclique, ", subject_.best, " edges",
                           subject_.exact ? "" : " (inexact: there may be a larger one)");
    for (const Side side : kSides) Choose(side);
    BICLIQUE_TRY(FillCells());
    (arguments_.json ? DrawJson : arguments_.show.svg ? DrawSvg : DrawText)(picture_, out);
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
    const size_t allowed = arguments_.show.missing > 0 ? arguments_.show.missing
                                                       : std::max<size_t>(1, opposite.size() / 4);
    std::vector<Picture::Vertex> near;
    for (const auto& [name, edges] : outsiders_[side]) {
      if (opposite.size() - edges <= allowed && !(general_ && opposite.contains(name)))
        near.push_back({name, false, opposite.size() - edges});
    }
    std::ranges::stable_sort(near, {}, &Picture::Vertex::missing);

    std::vector<Picture::Vertex>& shown = picture_.vertices[side];
    for (const std::string& name : subject_.sides[side]) shown.push_back({name});
    Trim(shown, arguments_.show.members, side, " members (--limit)");
    Trim(near, arguments_.show.near, side, " neighbours (--near)");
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

  const Arguments& arguments_;
  const Subject& subject_;
  const bool general_;
  const EdgeFinder find_;
  BySide<std::map<std::string, size_t>> outsiders_;
  Picture picture_;
};

absl::Status ShowFile(const Arguments& arguments, Output& out) {
  const Execution execution = ExecutionOf(arguments);
  const auto graph = FreezeFile(arguments, out);
  if (!graph.ok()) return graph.status();
  Subject subject;
  if (graph->options().track.maximum) {
    const auto largest = graph->FindLargest(
        {.left = arguments.query.left, .right = arguments.query.right}, execution);
    if (!largest.ok()) return largest.status();
    subject.Offer(*largest);
  } else {
    std::vector<std::string_view> names(graph->labels().size());
    for (VertexId vertex = 0; vertex < names.size(); ++vertex)
      names[vertex] = graph->labels().Name(vertex);
    const auto offer = [&](std::span<const Group> groups) {
      for (const Group& group : groups)
        subject.Offer(client::NameList(names.data(), group.left()),
                      client::NameList(names.data(), group.right()));
      return absl::OkStatus();
    };
    BICLIQUE_TRY(graph->List(arguments.Query(), execution, offer).status());
  }
  const auto find = [&](const client::EdgeFilter&, client::EdgeCallback visit) {
    return graph->ForEachEdge(
        [&](std::string_view left, std::string_view right) { return visit({left, right}); });
  };
  return Sketch(arguments, subject, graph->options().kind == Kind::kGeneral, find).Draw(out);
}

}  // namespace

absl::Status RunShow(const Arguments& arguments, Output& out) {
  if (arguments.file) return ShowFile(arguments, out);
  if (!arguments.graph) return absl::InvalidArgumentError("show needs a GRAPH or --file FILE");
  const Remote remote(arguments);
  const auto info = remote.client.DescribeGraph(remote.graph, remote.call);
  if (!info.ok()) return info.status();
  const auto filter = FilterOf(arguments, remote);
  if (!filter.ok()) return filter.status();

  Subject subject;
  if (info->options.track.maximum && arguments.show.id.empty()) {
    const auto largest = remote.client.GetMaximum(remote.graph,
                                                  {.min_left = filter->min_left,
                                                   .min_right = filter->min_right,
                                                   .left = filter->left,
                                                   .right = filter->right},
                                                  remote.call);
    if (!largest.ok()) return largest.status();
    subject.Offer(*largest);
  } else {
    const auto offer = [&](const client::GroupView& group) {
      if (absl::BytesToHexString(std::string(group.id)).starts_with(arguments.show.id))
        subject.Offer(group.left, group.right);
      return absl::OkStatus();
    };
    BICLIQUE_TRY(remote.client.ListGroups(remote.graph, *filter, 0, offer, remote.call).status());
  }
  const auto find = [&](const client::EdgeFilter& around, client::EdgeCallback visit) {
    const auto exported = remote.client.ExportEdges(remote.graph, around, visit, remote.call);
    if (exported.ok() && exported->revision != info->revision && out.notes().empty())
      out.Note("the graph changed meanwhile, so the picture mixes revisions");
    return exported.status();
  };
  return Sketch(arguments, subject, info->options.kind == Kind::kGeneral, find).Draw(out);
}

}  // namespace biclique::cli
