#include "core/graph/undo.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "core/base/varint.h"

namespace biclique {
namespace {

enum class UndoForm : uint8_t { kPlain, kTimed, kLoad };

void AppendEdges(std::span<const Edge> edges, std::string& out) {
  AppendVarint(edges.size(), out);
  Edge last = {0, 0};
  for (const Edge edge : edges) {
    AppendVarint(edge.left - last.left, out);
    AppendVarint(edge.right - (edge.left == last.left ? last.right : 0), out);
    last = edge;
  }
}

// Each is a difference from the one before, with its sign in the lowest bit.
void AppendTimes(std::span<const Time> times, std::string& out) {
  uint64_t last = 0;
  for (const Time time : times) {
    const uint64_t step = time - std::exchange(last, time);
    AppendVarint((step << 1) ^ -(step >> 63), out);
  }
}

bool TakeVertices(std::string_view& rest, Draft& draft) {
  uint64_t count = 0;
  if (!TakeVarint(rest, count)) return false;
  for (; count > 0; --count) {
    uint64_t vertex = 0;
    uint64_t head = 0;
    std::string_view name;
    if (!TakeVarint(rest, vertex) || !TakeVarint(rest, head) || !TakeBytes(rest, head / 2, name) ||
        vertex >= kNoVertex || (vertex < draft.graph.size() && draft.graph.Degree(vertex) > 0)) {
      return false;
    }
    draft.Add(vertex, head % 2 == 0 ? Side::kLeft : Side::kRight, name);
  }
  return true;
}

// False unless each edge is in `graph`, or with `present` false could be added to it.
bool TakeEdges(std::string_view& rest, const Graph& graph, bool present, std::vector<Edge>& edges) {
  uint64_t count = 0;
  if (!TakeVarint(rest, count)) return false;
  for (Edge last = {0, 0}; count > 0; --count) {
    uint64_t left = 0;
    uint64_t right = 0;
    if (!TakeVarint(rest, left) || !TakeVarint(rest, right)) return false;
    right += left == 0 ? last.right : 0;
    left += last.left;
    if (std::max(left, right) >= graph.size() || left == right) return false;
    const Edge edge = {static_cast<VertexId>(left), static_cast<VertexId>(right)};
    if (edge <= last || graph.HasEdge(edge.left, edge.right) != present) return false;
    edges.push_back(last = edge);
  }
  return true;
}

bool TakeTimes(std::string_view& rest, std::span<const Edge> edges, EdgeTimes& times) {
  std::vector<TimedEdge> timed;
  uint64_t last = 0;
  for (const Edge edge : edges) {
    uint64_t step = 0;
    if (!TakeVarint(rest, step)) return false;
    last += (step >> 1) ^ -(step & 1);
    timed.push_back({edge, static_cast<Time>(last)});
  }
  times.Set(timed);
  return true;
}

}  // namespace

std::string UndoOf(const Change& change, const Graph& graph, const Labels& labels) {
  std::string out;
  if (change.inserted.empty() && change.deleted.empty() && change.timed.empty()) return out;
  const std::span<const Time> earlier = change.earlier_times;
  out.push_back(static_cast<char>(earlier.empty() ? UndoForm::kPlain : UndoForm::kTimed));

  std::vector<VertexId> gone;
  for (const Edge edge : change.deleted) {
    for (const Side side : kSides) {
      if (graph.Degree(edge[side]) == 0) gone.push_back(edge[side]);
    }
  }
  std::ranges::sort(gone);
  gone.erase(std::unique(gone.begin(), gone.end()), gone.end());
  AppendVarint(gone.size(), out);
  for (const VertexId vertex : gone) {
    const std::string_view name = labels.Name(vertex);
    AppendVarint(vertex, out);
    AppendVarint((2 * name.size()) + (graph.side(vertex) == Side::kRight ? 1 : 0), out);
    out.append(name);
  }
  AppendEdges(change.inserted, out);
  AppendEdges(change.deleted, out);
  if (earlier.empty()) return out;

  AppendTimes(earlier.first(change.deleted.size()), out);
  std::vector<Edge> retimed;
  std::vector<Time> times;
  for (size_t i = 0; i < change.timed.size(); ++i) {
    const Time time = earlier[change.deleted.size() + i];
    if (time == kNoTime) continue;
    retimed.push_back(change.timed[i].edge);
    times.push_back(time);
  }
  AppendEdges(retimed, out);
  AppendTimes(times, out);
  return out;
}

std::string UndoOfLoad() { return {static_cast<char>(UndoForm::kLoad)}; }

bool Undo(std::string_view undo, Draft& draft) {
  if (undo.empty()) return true;
  const auto form = static_cast<UndoForm>(undo.front());
  undo.remove_prefix(1);
  if (form == UndoForm::kLoad) {
    draft.graph = Graph();
    draft.labels = Labels(draft.labels.secret());
    draft.names = NameTable(draft.labels);
    draft.times = EdgeTimes();
    return undo.empty();
  }
  std::vector<Edge> added;
  std::vector<Edge> lost;
  if (!TakeVertices(undo, draft) || !TakeEdges(undo, draft.graph, true, added) ||
      !TakeEdges(undo, draft.graph, false, lost)) {
    return false;
  }
  draft.graph.Update(lost, added);
  if (form != UndoForm::kTimed) return form == UndoForm::kPlain && undo.empty();
  draft.times.Erase(added);
  std::vector<Edge> retimed;
  return TakeTimes(undo, lost, draft.times) && TakeEdges(undo, draft.graph, true, retimed) &&
         TakeTimes(undo, retimed, draft.times) && undo.empty();
}

}  // namespace biclique
