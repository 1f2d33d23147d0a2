#include "core/graph/named_graph.h"

#include <algorithm>
#include <string>

#include "absl/container/flat_hash_set.h"
#include "core/base/scratch.h"
#include "core/base/sort.h"

namespace biclique {
namespace {

// Sorts `keys`, which are packed edges, and keeps one of each.
void SortUnique(std::vector<uint64_t>& keys) {
  Sort(keys);
  keys.erase(std::unique(keys.begin(), keys.end()), keys.end());
}

// The packed edges by the operation that came last for each.
struct Wishes {
  std::vector<uint64_t> present;
  std::vector<uint64_t> absent;
};

Wishes LastOperations(std::vector<uint64_t> keys, const std::vector<bool>& deletes) {
  Wishes wishes;
  const auto delete_count = static_cast<size_t>(std::count(deletes.begin(), deletes.end(), true));
  if (delete_count == 0 || delete_count == keys.size()) {
    (delete_count == 0 ? wishes.present : wishes.absent) = std::move(keys);
  } else {
    absl::flat_hash_set<uint64_t> seen(keys.size());
    for (size_t i = keys.size(); i-- > 0;) {
      if (!seen.insert(keys[i]).second) continue;
      (deletes[i] ? wishes.absent : wishes.present).push_back(keys[i]);
    }
  }
  SortUnique(wishes.present);
  SortUnique(wishes.absent);
  return wishes;
}

}  // namespace

NamedGraph::NamedGraph(Kind kind, const Secret& secret)
    : kind_(kind), labels_(secret), ids_(labels_) {}

size_t NamedGraph::name_bytes() const { return labels_.bytes() + ids_.bytes() + BytesOf(free_); }

VertexId NamedGraph::Intern(Side side, const NameTable::Name& name) {
  return ids_.FindOrAdd(name, [&] {
    auto vertex = static_cast<VertexId>(graph_.size());
    if (!free_.empty()) {
      vertex = free_.back();
      free_.pop_back();
    }
    graph_.AddVertex(vertex, side);
    labels_.Set(vertex, side, name.text);
    idle_.push_back(vertex);
    ++named_count_[side];
    return vertex;
  });
}

void NamedGraph::ReleaseIdle() {
  for (const VertexId vertex : idle_) {
    ids_.Erase(NameTable::Name(graph_.side(vertex), labels_.Name(vertex)));
    --named_count_[graph_.side(vertex)];
    labels_.Clear(vertex);
    free_.push_back(vertex);
  }
  Recycle(idle_);
  idle_count_ = {};
}

void NamedGraph::Translate(std::span<const EdgeUpdate> batch, Change& change) {
  ReleaseIdle();
  const Side right_side = kind_ == Kind::kBipartite ? Side::kRight : Side::kLeft;
  std::vector<uint64_t> keys;
  std::vector<bool> deletes;
  keys.reserve(batch.size());
  deletes.reserve(batch.size());
  for (size_t i = 0; i < batch.size(); ++i) {
    // A large batch probably goes on much as it began, and growing the table once is cheaper.
    if (i == batch.size() / 8 && i > 4096) ids_.Reserve(4 * idle_.size());
    constexpr size_t kAhead = 16;
    if (i + kAhead < batch.size()) {
      ids_.Prefetch({Side::kLeft, batch[i + kAhead].left});
      ids_.Prefetch({right_side, batch[i + kAhead].right});
    }
    const bool is_delete = batch[i].operation == Operation::kDelete;
    const auto resolve = [&](Side side, std::string_view name) {
      return is_delete ? Find(side, name) : Intern(side, {side, name});
    };
    const std::optional<VertexId> left = resolve(Side::kLeft, batch[i].left);
    const std::optional<VertexId> right = resolve(right_side, batch[i].right);
    if (!left || !right || left == right) continue;
    const bool flipped = kind_ == Kind::kGeneral && left > right;
    keys.push_back(flipped ? PackKey(*right, *left) : PackKey(*left, *right));
    deletes.push_back(is_delete);
  }

  const Wishes wishes = LastOperations(std::move(keys), deletes);
  const auto select = [this](const std::vector<uint64_t>& wished, bool exists,
                             std::vector<Edge>& edges) {
    Recycle(edges);
    edges.reserve(wished.size());
    for (const uint64_t key : wished) {
      const Edge edge = {HighHalf(key), LowHalf(key)};
      if ((graph_.edges() > 0 && graph_.HasEdge(edge.left, edge.right)) == exists)
        edges.push_back(edge);
    }
  };
  select(wishes.present, false, change.inserted);
  select(wishes.absent, true, change.deleted);
}

void NamedGraph::Settle(const Change& change) {
  for (const Edge edge : change.deleted) idle_.insert(idle_.end(), {edge.left, edge.right});
  std::erase_if(idle_, [this](VertexId vertex) { return graph_.Degree(vertex) > 0; });
  std::ranges::sort(idle_);
  idle_.erase(std::unique(idle_.begin(), idle_.end()), idle_.end());
  for (const VertexId vertex : idle_) ++idle_count_[graph_.side(vertex)];
}

void NamedGraph::Commit(const Change& change) {
  const auto born =
      std::ranges::partition(idle_, [this](VertexId v) { return graph_.Degree(v) == 0; });
  journal_.Record(change, born, graph_, labels_);
  idle_.erase(born.begin(), born.end());
  Settle(change);
}

std::shared_ptr<const GraphImage> NamedGraph::Image() {
  return std::make_shared<const GraphImage>(graph_, labels_, ids_);
}

Moment NamedGraph::Now() {
  return journal_.Now([this] { return Image(); });
}

void NamedGraph::Save(ArchiveWriter& out) const {
  out.Put<uint64_t>(graph_.size());
  for (VertexId vertex = 0; vertex < graph_.size(); ++vertex) {
    out.PutArray(graph_.Neighbors(vertex));
    if (graph_.Degree(vertex) == 0) continue;
    out.Put(graph_.side(vertex));
    out.PutArray(labels_.Name(vertex));
  }
}

void NamedGraph::Restore(ArchiveReader& in) {
  const auto size = in.Get<uint64_t>();
  std::vector<VertexId> neighbors;
  std::string name;
  for (VertexId vertex = 0; vertex < size && in.ok(); ++vertex) {
    in.GetArray(neighbors);
    if (neighbors.empty()) {
      graph_.AddVertex(vertex, Side::kLeft);
      labels_.Set(vertex, Side::kLeft, "");
      free_.push_back(vertex);
      continue;
    }
    const Side side = in.Get<uint8_t>() == 0 ? Side::kLeft : Side::kRight;
    in.GetArray(name);
    graph_.AddVertex(vertex, side);
    graph_.RestoreNeighbors(vertex, neighbors);
    labels_.Set(vertex, side, name);
    ++named_count_[side];
    in.Require(std::ranges::max(neighbors) < size &&
                   ids_.FindOrAdd({side, name}, [vertex] { return vertex; }) == vertex,
               "a vertex is malformed");
  }
}

}  // namespace biclique
