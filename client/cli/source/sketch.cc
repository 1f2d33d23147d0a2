#include "client/cli/source/sketch.h"

#include <map>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "client/cli/print/ring_printer.h"

namespace biclique::cli {
namespace {

std::string TitleOf(const Subject& subject) {
  const auto& [sides, ring, edges, clique, exact, closing] = subject;
  const std::string state = closing ? " (closed, " + ReasonOf(*closing) + ")" : "";
  if (ring) return absl::StrCat("ring ", ring->id, state, ": ", Summary(*ring));
  if (clique) return absl::StrCat("clique of ", sides.left().size());
  return absl::StrCat(sides.left().size(), " x ", sides.right().size(), " biclique, ", edges,
                      " edges", exact ? "" : " (inexact: there may be a larger one)");
}

// A ring's members come best connected first.
std::vector<Picture::Vertex> MembersOf(const Subject& subject, Side side) {
  std::vector<Picture::Vertex> members;
  if (!subject.ring) {
    for (const std::string& name : subject.sides[side]) members.push_back({name});
    return members;
  }
  for (const RingMember& member : subject.ring->members[subject.clique ? Side::kLeft : side]) {
    const size_t others = subject.sides[Opposite(side)].size() - (subject.clique ? 1 : 0);
    members.push_back({member.name, true, others - member.inside});
  }
  return members;
}

// The edges that a neighbour may lack by default.
size_t Tolerance(const Subject& subject, Side side) {
  const size_t opposite = subject.sides[Opposite(side)].size();
  if (!subject.ring) return std::max<size_t>(1, opposite / 4);
  const auto half_of_usual =
      static_cast<size_t>(subject.ring->density() * static_cast<double>(opposite) / 2);
  return opposite - std::min(opposite, std::max<size_t>(2, half_of_usual));
}

class Sketcher {
 public:
  using Names = Subject::Names;

  Sketcher(const SketchOptions& options, const Subject& subject, bool general, EdgeFinder find)
      : options_(options), subject_(subject), general_(general), find_(find) {}

  absl::StatusOr<Picture> Run() {
    if (subject_.best == 0) {
      return absl::NotFoundError(subject_.exact
                                     ? "no group meets the conditions, so there is nothing to draw"
                                     : "the search has found no biclique yet; try again later");
    }
    BICLIQUE_TRY(CountEdgesIntoTheGroup());
    picture_.title = TitleOf(subject_);
    picture_.clique = subject_.clique;
    for (const Side side : kSides) Choose(side);
    BICLIQUE_TRY(FillCells());
    return std::move(picture_);
  }

 private:
  absl::Status ForEachEdge(
      const client::EdgeFilter& filter,
      absl::FunctionRef<void(std::string_view, std::string_view, Time)> visit) const {
    return find_(filter, [&](const EdgeUpdate& edge) {
      visit(edge.left, edge.right, edge.time);
      if (general_) visit(edge.right, edge.left, edge.time);
      return absl::OkStatus();
    });
  }

  absl::Status CountEdgesIntoTheGroup() {
    const Names& lefts = subject_.sides.left();
    const Names& rights = subject_.sides.right();
    return ForEachEdge({{lefts.begin(), lefts.end()}, {rights.begin(), rights.end()}},
                       [&](std::string_view left, std::string_view right, Time) {
                         if (rights.contains(right) && !lefts.contains(left))
                           ++outsiders_.left()[std::string(left)];
                         if (lefts.contains(left) && !rights.contains(right))
                           ++outsiders_.right()[std::string(right)];
                       });
  }

  void Choose(Side side) {
    const Names& opposite = subject_.sides[Opposite(side)];
    const size_t allowed = options_.missing > 0 ? options_.missing : Tolerance(subject_, side);
    std::vector<Picture::Vertex> near;
    for (const auto& [name, edges] : outsiders_[side]) {
      if (opposite.size() - edges <= allowed && !(general_ && opposite.contains(name)))
        near.push_back({name, false, opposite.size() - edges});
    }
    std::ranges::stable_sort(near, {}, &Picture::Vertex::missing);

    std::vector<Picture::Vertex>& shown = picture_.vertices[side];
    shown = MembersOf(subject_, side);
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
    BySide<absl::flat_hash_map<std::string_view, size_t>> places;
    client::EdgeFilter filter;
    for (const Side side : kSides) {
      for (const Picture::Vertex& vertex : picture_.vertices[side]) {
        places[side].emplace(vertex.name, places[side].size());
        (side == Side::kLeft ? filter.left : filter.right).push_back(vertex.name);
      }
    }
    picture_.edges.assign(places.left().size(), std::vector<bool>(places.right().size()));
    picture_.times.resize(places.left().size());
    // Returns the place of the end on that side, if it has one.
    const auto count = [&](Side side, std::string_view name, std::string_view other) {
      const auto place = places[side].find(name);
      if (place == places[side].end()) return std::optional<size_t>();
      Picture::Vertex& vertex = picture_.vertices[side][place->second];
      ++(subject_.sides[Opposite(side)].contains(other) ? vertex.inside : vertex.outside);
      return std::optional(place->second);
    };
    return ForEachEdge(filter, [&](std::string_view left, std::string_view right, Time time) {
      const auto row = count(Side::kLeft, left, right);
      const auto column = count(Side::kRight, right, left);
      if (!row || !column) return;
      picture_.edges[*row][*column] = true;
      if (time != kNoTime) picture_.times[*row][*column] = time;
    });
  }

  const SketchOptions& options_;
  const Subject& subject_;
  const bool general_;
  const EdgeFinder find_;
  BySide<std::map<std::string, size_t>> outsiders_;
  Picture picture_;
};

}  // namespace

absl::StatusOr<Picture> Sketch(const Subject& subject, const SketchOptions& options, Kind kind,
                               EdgeFinder find) {
  return Sketcher(options, subject, kind == Kind::kGeneral, find).Run();
}

}  // namespace biclique::cli
