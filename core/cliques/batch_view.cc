#include "core/cliques/batch_view.h"

#include <algorithm>

#include "core/base/scratch.h"

namespace biclique {
namespace {

// Copies `vertices` without the ends of deleted edges. Both are in rising order.
VertexId* CopySurvivors(Vertices vertices, std::span<const Edit> edits, VertexId* out) {
  for (const Edit& edit : edits) {
    if (edit.exists == When::kAfter) continue;
    const size_t place = LowerBound(vertices, edit.neighbor);
    out = std::copy_n(vertices.begin(), place, out);
    vertices = vertices.subspan(place + 1);
  }
  return std::ranges::copy(vertices, out).out;
}

VertexId* AppendInserted(std::span<const Edit> edits, VertexId* out) {
  for (const Edit& edit : edits) {
    if (edit.exists == When::kAfter) *out++ = edit.neighbor;
  }
  return out;
}

}  // namespace

void BatchView::Build(const Graph& graph, std::span<const Edge> inserted,
                      std::span<const Edge> deleted) {
  graph_ = &graph;
  inserted_ = inserted;
  deleted_ = deleted;
  marks_.Clear(touched_);
  marks_.Reserve(graph.size());
  AtLeast(slots_, graph.size());
  Recycle(touched_);
  const auto for_each_end = [this](auto visit) {
    for (const When when : {When::kBefore, When::kAfter}) {
      for (uint32_t number = 0; const Edge edge : Only(when)) {
        visit(edge.left, Edit{edge.right, number, when});
        visit(edge.right, Edit{edge.left, number++, when});
      }
    }
  };
  starts_.assign(2, 0);
  for_each_end([this](VertexId vertex, Edit) {
    if (!marks_.Has(vertex)) {
      marks_.Add(vertex);
      slots_[vertex] = static_cast<uint32_t>(touched_.size());
      touched_.push_back(vertex);
      starts_.push_back(0);
    }
    ++starts_[slots_[vertex] + 2];
  });
  for (size_t i = 2; i < starts_.size(); ++i) starts_[i] += starts_[i - 1];
  Recycle(edits_);
  edits_.resize(starts_.back());
  sketches_.assign(touched_.size(), 0);
  for_each_end([this](VertexId vertex, Edit edit) {
    edits_[starts_[slots_[vertex] + 1]++] = edit;
    sketches_[slots_[vertex]] |= uint64_t{1} << (edit.neighbor % 64);
  });
  // Sorted edges of one kind give sorted edits.
  if (inserted.empty() || deleted.empty()) return;
  for (size_t i = 0; i < touched_.size(); ++i) {
    std::ranges::sort(edits_.begin() + starts_[i], edits_.begin() + starts_[i + 1], {},
                      &Edit::neighbor);
  }
}

const Edit* BatchView::Find(VertexId vertex, VertexId neighbor) const {
  const std::span<const Edit> edits = Edits(vertex);
  const auto edit = std::ranges::lower_bound(edits, neighbor, {}, &Edit::neighbor);
  return edit != edits.end() && edit->neighbor == neighbor ? &*edit : nullptr;
}

bool BatchView::HasEdge(VertexId a, VertexId b, When when) const {
  const Edit* edit = Find(a, b);
  return edit != nullptr ? edit->exists == when : graph_->HasEdge(a, b);
}

void BatchView::Neighbors(VertexId vertex, When when, std::vector<VertexId>& out) const {
  const std::span<const Edit> edits =
      when == When::kAfter ? Edits(vertex) : std::span<const Edit>();
  out.resize(Size(vertex));
  out.resize(AppendInserted(edits, CopySurvivors(graph_->Neighbors(vertex), edits, out.data())) -
             out.data());
}

Vertices VertexSet::Adjacent(const BatchView& view, VertexId vertex, When when, VertexId from) {
  constexpr size_t kProbeCost = 64;
  Vertices stored = view.graph().Neighbors(vertex);
  if (from > 0) stored = stored.subspan(LowerBound(stored, from));
  VertexId* adjacent = AtLeast(adjacent_, members_.size() + VertexMarks::kSlack);
  size_t size = 0;
  if (stored.size() <= members_.size() * kProbeCost) {
    size = marks_.Filter(stored, adjacent);
  } else {
    for (const VertexId member : members_) {
      if (Contains(stored, member)) adjacent[size++] = member;
    }
    std::sort(adjacent, adjacent + size);
  }

  edits_.clear();
  const std::span<const Edit> edits = view.Edits(vertex);
  if (edits.size() <= members_.size() * kProbeCost / 4) {
    for (const Edit& edit : edits) {
      if (edit.neighbor >= from && Has(edit.neighbor)) edits_.push_back(edit);
    }
  } else {
    for (const VertexId member : members_) {
      if (member < from) continue;
      if (const Edit* edit = view.Find(vertex, member)) edits_.push_back(*edit);
    }
    std::ranges::sort(edits_, {}, &Edit::neighbor);
  }
  if (when == When::kBefore || edits_.empty()) return {adjacent, size};
  auto edit = edits_.begin();
  VertexId* end = std::remove_if(adjacent, adjacent + size, [&](VertexId other) {
    while (edit != edits_.end() && edit->neighbor < other) ++edit;
    return edit != edits_.end() && edit->neighbor == other;
  });
  return {adjacent, AppendInserted(edits_, end)};
}

}  // namespace biclique
