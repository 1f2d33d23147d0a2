#include "core/cliques/edge_search.h"

#include <algorithm>
#include <utility>

namespace biclique {

void EdgeSearch::Reserve(size_t vertices) {
  for (VertexSet* set : {&scanned_, &common_, &candidates_}) set->Reserve(vertices);
  flagged_.Reserve(vertices);
  numbers_.Reserve(vertices);
}

template <typename Excludes>
void EdgeSearch::SplitCommon(VertexId a, When a_when, VertexId b, When b_when, Excludes excludes,
                             Collector& out) {
  if (view_->Size(a) > view_->Size(b)) {
    std::swap(a, b);
    std::swap(a_when, b_when);
  }
  scanned_.Assign([&](auto& members) { view_->Neighbors(a, a_when, members); });
  const Vertices common = scanned_.Adjacent(*view_, b, b_when);
  out.Owe(100 + (4 * view_->Size(a)));
  common_.Assign([&](auto& members) { members.assign(common.begin(), common.end()); });
  excluded_.clear();
  for (const auto& [end, edits] : {std::pair(a, view_->Edits(a)), std::pair(b, scanned_.edits())}) {
    for (const Edit& edit : edits) {
      if (!common_.Has(edit.neighbor) || flagged_.Has(edit.neighbor) || !excludes(end, edit))
        continue;
      flagged_.Add(edit.neighbor);
      excluded_.push_back(edit.neighbor);
    }
  }
  candidates_.Assign([&](auto& members) {
    members.assign(common.begin(), common.end());
    if (!excluded_.empty()) std::erase_if(members, [this](VertexId v) { return flagged_.Has(v); });
  });
  flagged_.Clear(excluded_);
}

bool EdgeSearch::Covered(Vertices vertices, When when) {
  constexpr size_t kTries = 4;
  return std::ranges::any_of(
      vertices.first(std::min(vertices.size(), kTries)), [&](VertexId vertex) {
        return candidates_.Adjacent(*view_, vertex, when).size() == candidates_.members().size();
      });
}

void EdgeSearch::ConnectCandidates(VertexSet& reach, When when, Collector& out) {
  const Vertices candidates = candidates_.members();
  problem_.Reset(candidates);
  rows_.clear();
  for (const Vertices vertices : {candidates, reach.members()}) {
    for (const VertexId vertex : vertices) numbers_.NumberIn(rows_, vertex);
  }
  problem_.GrowTo(rows_.size());
  for (size_t bit = 0; bit < candidates.size(); ++bit) {
    const Vertices adjacent = reach.Adjacent(*view_, candidates[bit], when);
    for (const VertexId vertex : adjacent) problem_.Connect(numbers_[vertex], bit);
    for (const Edit& edit : reach.edits()) {
      if (edit.exists == when && candidates_.Has(edit.neighbor)) {
        problem_.Forbid(bit, numbers_[edit.neighbor]);
      }
    }
    out.Owe(50 + (5 * adjacent.size()));
  }
}

void EdgeSearch::ConnectCommon(When when, uint32_t forbidden_below, Collector& out) {
  const Vertices candidates = candidates_.members();
  problem_.Reset(candidates);
  rows_.clear();
  for (const VertexId vertex : candidates) numbers_.NumberIn(rows_, vertex);
  problem_.GrowTo(candidates.size() + excluded_.size());
  // Each pair is read at its lower end.
  for (size_t bit = 0; bit < candidates.size(); ++bit) {
    const Vertices adjacent = candidates_.Adjacent(*view_, candidates[bit], when, candidates[bit]);
    for (const VertexId vertex : adjacent) {
      problem_.Connect(numbers_[vertex], bit);
      problem_.Connect(bit, numbers_[vertex]);
    }
    for (const Edit& edit : candidates_.edits()) {
      if (edit.exists != when || edit.number >= forbidden_below) continue;
      problem_.Forbid(bit, numbers_[edit.neighbor]);
      problem_.Forbid(numbers_[edit.neighbor], bit);
    }
    out.Owe(50 + (10 * adjacent.size()));
  }
  for (size_t row = candidates.size(); const VertexId vertex : excluded_) {
    for (const VertexId candidate : candidates_.Adjacent(*view_, vertex, when))
      problem_.Connect(row, numbers_[candidate]);
    ++row;
  }
}

void EdgeSearch::Containing(const BatchView& view, When when, uint32_t number, Collector& out) {
  view_ = &view;
  const auto [a, b] = view.Only(when)[number];
  SplitCommon(
      a, when, b, when, [&](VertexId, const Edit& edit) { return edit.number < number; }, out);
  const size_t candidates = candidates_.members().size();
  if (candidates + 2 < out.min_columns() || Covered(excluded_, when)) return;
  out.Reserve(candidates + 2);
  out.Push(a);
  out.Push(b);
  if (candidates == 0) {
    EmitClique(out);
    return;
  }
  ConnectCommon(when, number, out);
  problem_.Solve(out);
}

void EdgeSearch::NoteJoiners(std::span<const Edit> edits, When when, VertexId below) {
  for (const Edit& edit : edits) {
    if (edit.neighbor >= below) break;
    if (edit.exists == when || flagged_.Has(edit.neighbor)) continue;
    flagged_.Add(edit.neighbor);
    joiners_.push_back(edit.neighbor);
  }
}

void EdgeSearch::Extended(const BatchView& view, When when, VertexId joiner, VertexId member,
                          Collector& out) {
  view_ = &view;
  const When other = Opposite(when);
  SplitCommon(
      member, when, joiner, other,
      [&](VertexId end, const Edit& edit) { return end == member || edit.neighbor < member; }, out);
  const Vertices candidates = candidates_.members();
  if (candidates.size() + 1 < out.min_columns() || Covered(excluded_, when)) return;

  // An earlier joiner excludes a clique just as a neighbour does, but by its edges on the other
  // side.
  joiners_.clear();
  NoteJoiners(view.Edits(member), when, joiner);
  const bool covered = Covered(joiners_, other);
  size_t scan = 0;
  for (const VertexId vertex : candidates.first(covered ? 0 : candidates.size())) {
    NoteJoiners(view.Edits(vertex), when, joiner);
    scan += view.Size(vertex);
  }
  flagged_.Clear(joiners_);
  if (covered) return;
  std::erase_if(joiners_, [&](VertexId vertex) { return !view.HasEdge(vertex, member, other); });

  // Any neighbour of the member can exclude a clique. Of a hub's, only those near a candidate
  // count.
  scanned_.Assign([&](std::vector<VertexId>& members) {
    if (view.Size(member) < 16 * scan) return view.Neighbors(member, when, members);
    members.clear();
    for (const VertexId vertex : candidates) {
      numbers_.NumberIn(members, vertex);
      view.Neighbors(vertex, when, list_);
      for (const VertexId near : list_) {
        if (view.HasEdge(near, member, when)) numbers_.NumberIn(members, near);
      }
    }
  });
  out.Owe(2 * scanned_.members().size());
  ConnectCandidates(scanned_, when, out);
  for (const VertexId vertex : joiners_) {
    const size_t row = problem_.rows();
    problem_.GrowTo(row + 1);
    for (const VertexId candidate : candidates_.Adjacent(view, vertex, other)) {
      problem_.Connect(row, numbers_[candidate]);
    }
  }
  out.Reserve(candidates.size() + 1);
  out.Push(member);
  problem_.Solve(out);
}

}  // namespace biclique
