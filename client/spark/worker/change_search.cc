#include "client/spark/worker/change_search.h"

#include <algorithm>
#include <tuple>

#include "core/base/status_macros.h"

namespace biclique::spark {

ChangeSearch::ChangeSearch(const Neighborhood& graph, MinSizes min, bool general)
    : graph_(graph),
      min_(min),
      general_(general),
      is_candidate_(graph.vertices()),
      is_column_(graph.vertices()),
      numbers_(graph.vertices()) {
  keys_.Grow(graph.vertices());
}

VertexId ChangeSearch::Answering(VertexId one, VertexId other) const {
  return other == kNoVertex || graph_.Key(one) < graph_.Key(other) ? one : other;
}

void ChangeSearch::MarkCandidates(VertexId anchor, State state) {
  for (const VertexId vertex : std::exchange(candidates_, {})) is_candidate_[vertex] = false;
  for (const Arc change : graph_.Changes(anchor)) {
    if (change.In(state) && Answering(anchor, change.to) != anchor) continue;
    const State with_edge = change.In(state) ? state : Other(state);
    for (const Arc arc : graph_.Arcs(change.to)) {
      if (!arc.In(with_edge) || is_candidate_[arc.to]) continue;
      is_candidate_[arc.to] = true;
      candidates_.push_back(arc.to);
    }
  }
}

void ChangeSearch::BuildMatrix(const Anchor& anchor, State state) {
  matrix_.Clear();
  std::vector<VertexId>& rows = matrix_.vertices.left();
  std::vector<VertexId>& columns = matrix_.vertices.right();
  for (const Arc row : graph_.Arcs(anchor.vertex)) {
    if (!row.In(state)) continue;
    for (const Arc arc : graph_.Arcs(row.to)) {
      if (!arc.In(state)) continue;
      if (numbers_[arc.to]++ == 0) columns.push_back(arc.to);
      matrix_.entries.push_back({static_cast<uint32_t>(rows.size()), arc.to});
    }
    rows.push_back(row.to);
  }
  // The other columns come first and lead nothing, so they only rule out what they would extend.
  // Every slice puts the candidates in the same order.
  const auto candidates =
      std::ranges::partition(columns, [&](VertexId column) { return !is_candidate_[column]; });
  std::ranges::sort(candidates, {}, [&](VertexId column) {
    return std::tuple(numbers_[column], graph_.Key(column));
  });
  leads_.assign(columns.size(), false);
  for (size_t rank = anchor.slice; rank < candidates.size(); rank += anchor.slices) {
    leads_[columns.size() - 1 - rank] = true;
  }
  for (uint32_t number = 0; number < columns.size(); ++number) numbers_[columns[number]] = number;
  for (auto& entry : matrix_.entries) entry.right() = numbers_[entry.right()];
  for (const VertexId column : columns) numbers_[column] = 0;
}

ChangeSearch::Verdict ChangeSearch::Judge(const Group& group, State state) {
  Verdict verdict;
  for (const VertexId column : group.right()) is_column_[column] = true;
  for (const VertexId row : group.left()) {
    for (const Arc change : graph_.Changes(row)) {
      if (is_column_[change.to])
        verdict = {Answering(Answering(row, change.to), verdict.reporter), true};
    }
  }
  for (const VertexId column : group.right()) is_column_[column] = false;
  if (verdict.holds_change) return verdict;

  // A row that could join is the anchor's neighbour, so it has its list. A column may have none.
  const State other = Other(state);
  for (const Side side : kSides) {
    for (const VertexId member : group[side]) {
      const auto joins = [&](Arc change) {
        return change.In(other) && std::ranges::all_of(group[side], [&](VertexId peer) {
                 return side == Side::kLeft ? graph_.HasEdge(peer, change.to, other)
                                            : graph_.HasEdge(change.to, peer, other);
               });
      };
      if (std::ranges::any_of(graph_.Changes(member), joins)) {
        verdict.reporter = Answering(member, verdict.reporter);
      }
    }
  }
  return verdict;
}

absl::Status ChangeSearch::Run(const Anchor& anchor, Visitor visit) {
  const Side column_side = general_ ? Side::kRight : graph_.side(anchor.vertex);
  const MinSizes min = {min_[Opposite(column_side)], min_[column_side]};
  for (const State state : {State::kBefore, State::kAfter}) {
    MarkCandidates(anchor.vertex, state);
    if (candidates_.empty()) continue;
    BuildMatrix(anchor, state);
    if (matrix_.entries.empty()) continue;
    const auto report = [&](std::span<const Found> run, uint64_t) {
      for (const Found& found : run) {
        const Group group = found.ToGroup();
        const Verdict verdict = Judge(group, state);
        if (verdict.reporter != anchor.vertex) continue;
        BySide<Vertices> sides;
        sides[column_side] = group.right();
        sides[Opposite(column_side)] = group.left();
        const Event removal = verdict.holds_change ? Event::kBroken : Event::kSubsumed;
        BICLIQUE_TRY(visit(state == State::kAfter ? Event::kAdded : removal, sides));
      }
      return absl::OkStatus();
    };
    const Execution execution;
    Meter meter(execution);
    const OneAtATime deliver(meter, report);
    kernel_.RunShare(matrix_, {keys_, meter, min, Output::kPassing, deliver}, leads_);
    BICLIQUE_TRY(meter.status());
  }
  return absl::OkStatus();
}

}  // namespace biclique::spark
