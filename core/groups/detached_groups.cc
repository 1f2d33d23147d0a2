#include "core/groups/detached_groups.h"

#include <algorithm>
#include <utility>

#include "core/base/status_macros.h"

namespace biclique {

DetachedGroups::DetachedGroups(const GraphOptions& options, Graph graph, Labels labels)
    : options_(options), graph_(std::move(graph)), labels_(std::move(labels)) {}

absl::Status DetachedGroups::Build(const Budget& budget, const Execution& execution) {
  indexes_ = std::make_unique<GroupIndexes>(options_, graph_, labels_.keys());
  return indexes_->Build(budget, execution);
}

absl::Status DetachedGroups::Apply(Edits edits, const Budget& budget, const Execution& execution) {
  Change change;
  change.inserted = std::move(edits.inserted);
  change.deleted = std::move(edits.deleted);
  BICLIQUE_TRY(indexes_->Apply(change, budget, execution));
  graph_.Update(change.inserted, change.deleted);
  return absl::OkStatus();
}

absl::Status DetachedGroups::MoveTo(const GraphImage& image, const Budget& budget,
                                    const Execution& execution) {
  if (indexes_ != nullptr && Follow(image, budget, execution)) return absl::OkStatus();
  graph_ = image.graph.Fork();
  labels_ = image.labels.Fork();
  return Build(budget, execution);
}

// An id may have passed to another name, so the deletes go first, under the old names.
bool DetachedGroups::Follow(const GraphImage& image, const Budget& budget,
                            const Execution& execution) {
  std::vector<Edge> deleted = OnlyIn(graph_, image.graph, image.labels.keys());
  std::vector<Edge> inserted = OnlyIn(image.graph, graph_, image.labels.keys());
  if (inserted.size() + deleted.size() > (image.graph.edges() / 16) + 100) return false;
  if (!Apply({{}, std::move(deleted)}, budget, execution).ok()) return false;
  labels_ = image.labels.Fork();
  for (const Edge edge : inserted) {
    for (const VertexId end : {edge.left, edge.right}) graph_.AddVertex(end, image.graph.side(end));
  }
  return Apply({std::move(inserted), {}}, budget, execution).ok();
}

std::vector<Edge> DetachedGroups::OnlyIn(const Graph& one, const Graph& other,
                                         const Keys& their_keys) const {
  const Keys& keys = labels_.keys();
  const size_t common = std::min(one.size(), other.size());
  const auto is_same = [&](VertexId v) { return v < common && keys[v] == their_keys[v]; };
  std::vector<Edge> edges;
  for (VertexId left = 0; left < one.size(); ++left) {
    if (one.side(left) != Side::kLeft) continue;
    const Vertices theirs = is_same(left) ? other.Neighbors(left) : Vertices();
    size_t next = 0;
    for (const VertexId right : one.Neighbors(left)) {
      if (options_.kind == Kind::kGeneral && right < left) continue;
      while (next < theirs.size() && theirs[next] < right) ++next;
      const bool in_both = next < theirs.size() && theirs[next] == right && is_same(right);
      if (!in_both) edges.push_back({left, right});
    }
  }
  return edges;
}

}  // namespace biclique
