#include "core/search/plan.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "core/base/scratch.h"
#include "core/base/sort.h"

namespace biclique {

void Plan::Build(const Graph& graph, std::span<const Edge> inserted,
                 std::span<const Edge> deleted) {
  graph_ = &graph;
  touched_marks_.Clear(touched_);
  touched_marks_.Reserve(graph.size());
  AtLeast(slots_, graph.size());
  Recycle(touched_);
  Recycle(steps_);
  Recycle(tips_);
  tips_.reserve(inserted.size() + deleted.size());  // Steps point into it.
  Touch(deleted);
  Touch(inserted);
  AddSteps(deleted, Operation::kDelete);
  AddSteps(inserted, Operation::kInsert);
  IndexEdits();
}

void Plan::Touch(std::span<const Edge> edges) {
  for (const Edge edge : edges) {
    for (const VertexId vertex : {edge.left, edge.right}) {
      if (!touched_marks_.Has(vertex)) touched_.push_back(vertex);
      touched_marks_.Add(vertex);
    }
  }
}

void Plan::AddSteps(std::span<const Edge> edges, Operation operation) {
  if (edges.empty()) return;
  for (const VertexId vertex : touched_) slots_[vertex] = 0;
  for (const Edge edge : edges) {
    ++slots_[edge.left];
    ++slots_[edge.right];
  }
  // An edge goes to the end with more edges in the batch. Those vertices are deleted first and
  // inserted last, so that the batch's own edges always form an induced subgraph.
  const auto rank = [this](VertexId vertex) {
    return std::pair(slots_[vertex], graph_->side(vertex) == Side::kLeft);
  };
  Recycle(stars_);
  for (const Edge edge : edges) {
    stars_.push_back(rank(edge.left) > rank(edge.right) ? PackKey(edge.left, edge.right)
                                                        : PackKey(edge.right, edge.left));
  }
  Sort(stars_);
  const auto first = static_cast<ptrdiff_t>(steps_.size());
  for (size_t i = 0; i < stars_.size();) {
    const VertexId center = HighHalf(stars_[i]);
    const size_t start = tips_.size();
    for (; i < stars_.size() && HighHalf(stars_[i]) == center; ++i) {
      tips_.push_back(LowHalf(stars_[i]));
    }
    steps_.push_back({operation, center, Vertices(tips_).subspan(start)});
  }
  // A lone edge meets no other of the batch, so its place is free. They go last, and the lightest
  // of them last of all, so that threads end together.
  const auto lone = std::partition(steps_.begin() + first, steps_.end(),
                                   [this](const Step& step) { return slots_[step.center] > 1; });
  std::ranges::sort(lone, steps_.end(), std::greater<>(), [this](const Step& step) {
    return std::min(graph_->Degree(step.center), graph_->Degree(step.tips[0]));
  });
  std::sort(steps_.begin() + first, lone, [&](const Step& a, const Step& b) {
    return operation == Operation::kInsert ? rank(a.center) < rank(b.center)
                                           : rank(a.center) > rank(b.center);
  });
}

void Plan::IndexEdits() {
  for (const VertexId vertex : touched_) slots_[vertex] = 0;
  for (const Step& step : steps_) {
    slots_[step.center] += step.tips.size();
    for (const VertexId tip : step.tips) ++slots_[tip];
  }
  Recycle(edits_);
  edits_.resize((2 * tips_.size()) + touched_.size());
  uint32_t end = 0;
  for (const VertexId vertex : touched_) {
    end += slots_[vertex];
    slots_[vertex] = end;
    edits_[end++].from_step = std::numeric_limits<uint32_t>::max();
  }
  for (auto number = static_cast<uint32_t>(steps_.size()); number-- > 0;) {
    const Step& step = steps_[number];
    const bool present = step.operation == Operation::kInsert;
    const uint32_t from_step = present ? number : number + 1;
    for (const VertexId tip : step.tips) {
      edits_[--slots_[step.center]] = {tip, from_step, present};
      edits_[--slots_[tip]] = {step.center, from_step, present};
    }
  }
}

uint32_t Plan::Degree(VertexId vertex, uint32_t step) const {
  uint32_t degree = graph_->Degree(vertex);
  ForEachDifference(vertex, step, [&](VertexId, bool present) { present ? ++degree : --degree; });
  return degree;
}

bool Plan::HasEdge(VertexId vertex, VertexId neighbor, uint32_t step) const {
  bool has = graph_->HasEdge(vertex, neighbor);
  ForEachDifference(vertex, step, [&](VertexId other, bool present) {
    if (other == neighbor) has = present;
  });
  return has;
}

void Plan::AppendNeighbors(VertexId vertex, uint32_t step, VertexId skipped,
                           std::vector<VertexId>& out) const {
  const Vertices stored = graph_->Neighbors(vertex);
  const size_t start = out.size();
  out.insert(out.end(), stored.begin(), stored.end());
  absl::InlinedVector<size_t, 8> holes;
  bool skipped_is_stored = true;
  ForEachDifference(vertex, step, [&](VertexId other, bool present) {
    if (other == skipped) skipped_is_stored = false;
    if (!present) {
      holes.push_back(start + LowerBound(stored, other));
    } else if (other != skipped) {
      out.push_back(other);
    }
  });
  if (skipped_is_stored && Contains(stored, skipped)) {
    holes.push_back(start + LowerBound(stored, skipped));
  }
  std::ranges::sort(holes, std::greater<>());
  for (const size_t hole : holes) {
    out[hole] = out.back();
    out.pop_back();
  }
}

}  // namespace biclique
