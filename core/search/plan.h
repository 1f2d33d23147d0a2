// Cuts a batch into steps, and shows the graph as it is at each step without changing it.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/graph/graph.h"
#include "core/search/vertex_marks.h"
#include "core/types.h"

namespace biclique {

// Inserts or deletes a star: the edges from one vertex to some others.
struct Step {
  Operation operation;
  VertexId center;
  Vertices tips;
};

// All deletes come before all inserts. Stars are as large as possible, so a dense block passes
// through whole rows and never through half-filled ones, which have exponentially many bicliques.
//
// The graph "at" a step has that step's star: it is the graph after an insert, before a delete.
// After Build the plan is read-only, and threads may share it.
class Plan {
 public:
  // `graph` is the one before the batch, and must not change while the plan is in use.
  void Build(const Graph& graph, std::span<const Edge> inserted, std::span<const Edge> deleted);

  const Graph& graph() const { return *graph_; }
  std::span<const Step> steps() const { return steps_; }

  // Calls `visit(neighbor, present)` for each edge of `vertex` in which the graph at `step` differs
  // from graph().
  template <typename Visit>
  void ForEachDifference(VertexId vertex, uint32_t step, Visit visit) const {
    if (!touched_marks_.Has(vertex)) return;
    for (const Edit* edit = &edits_[slots_[vertex]]; edit->from_step <= step; ++edit) {
      visit(edit->neighbor, edit->present);
    }
  }

  uint32_t Degree(VertexId vertex, uint32_t step) const;
  bool HasEdge(VertexId vertex, VertexId neighbor, uint32_t step) const;
  // Appends the neighbours other than `skipped`, in no particular order.
  void AppendNeighbors(VertexId vertex, uint32_t step, VertexId skipped,
                       std::vector<VertexId>& out) const;

 private:
  struct Edit {
    VertexId neighbor;
    uint32_t from_step;
    bool present;
  };

  void Touch(std::span<const Edge> edges);
  void AddSteps(std::span<const Edge> edges, Operation operation);
  void IndexEdits();

  const Graph* graph_ = nullptr;
  std::vector<Step> steps_;
  std::vector<VertexId> tips_;
  std::vector<VertexId> touched_;
  VertexMarks touched_marks_;
  // For a touched vertex: where its edits start. They rise by step and end in a sentinel.
  std::vector<uint32_t> slots_;
  std::vector<Edit> edits_;
  std::vector<uint64_t> stars_;
};

}  // namespace biclique
