#include "core/graph/named_graph.h"

#include <algorithm>
#include <array>
#include <string>

#include "absl/container/flat_hash_set.h"
#include "core/base/scratch.h"
#include "core/base/sort.h"
#include "core/graph/internal/edge_archive.h"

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

Wishes LastOperations(std::vector<uint64_t> keys, std::span<const size_t> deletes) {
  Wishes wishes;
  if (deletes.empty() || deletes.size() == keys.size()) {
    (deletes.empty() ? wishes.present : wishes.absent) = std::move(keys);
  } else {
    absl::flat_hash_set<uint64_t> seen(keys.size());
    for (size_t i = keys.size(); i-- > 0;) {
      const bool is_delete = !deletes.empty() && deletes.back() == i;
      if (is_delete) deletes = deletes.first(deletes.size() - 1);
      if (seen.insert(keys[i]).second)
        (is_delete ? wishes.absent : wishes.present).push_back(keys[i]);
    }
  }
  SortUnique(wishes.present);
  SortUnique(wishes.absent);
  return wishes;
}

}  // namespace

NamedGraph::NamedGraph(Kind kind, const Secret& secret)
    : kind_(kind), labels_(secret), ids_(labels_) {}

NamedGraph::NamedGraph(Kind kind, const GraphImage& image)
    : kind_(kind),
      graph_(image.graph.Fork()),
      labels_(image.labels.Fork()),
      ids_(image.names.Fork(labels_)) {
  for (VertexId vertex = 0; vertex < graph_.size(); ++vertex) {
    if (graph_.Degree(vertex) > 0) {
      ++named_count_[graph_.side(vertex)];
      continue;
    }
    // Its name may have passed to another vertex.
    const NameTable::Name name(graph_.side(vertex), labels_.Name(vertex));
    if (ids_.Find(name) == vertex) ids_.Erase(name);
    labels_.Clear(vertex);
    free_.push_back(vertex);
  }
}

size_t NamedGraph::name_bytes() const { return labels_.bytes() + ids_.bytes() + BytesOf(free_); }

VertexId NamedGraph::Add(Side side, std::string_view name) {
  auto vertex = static_cast<VertexId>(graph_.size());
  if (!free_.empty()) {
    vertex = free_.back();
    free_.pop_back();
  }
  graph_.AddVertex(vertex, side);
  labels_.Set(vertex, side, name);
  idle_.push_back(vertex);
  ++named_count_[side];
  return vertex;
}

inline VertexId NamedGraph::Intern(Side side, const NameTable::Name& name) {
  return ids_.FindOrAdd(name, [&] { return Add(side, name.text); });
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
  Translate(batch.size(), [batch](auto visit) { visit(batch); }, change);
}

void NamedGraph::Translate(size_t size, UpdateRuns runs, Change& change) {
  ReleaseIdle();
  Resolved resolved;
  resolved.edges.reserve(size);
  // A large batch probably goes on much as it began, and growing the table once is cheaper.
  size_t sample = size / 8 > 4096 ? size / 8 : 0;
  runs([&](std::span<const EdgeUpdate> run) {
    const size_t sampled = std::min(sample, run.size());
    if (sampled > 0) {
      Resolve(run.first(sampled), resolved);
      sample -= sampled;
      if (sample == 0) ids_.Reserve(4 * idle_.size());
    }
    Resolve(run.subspan(sampled), resolved);
  });
  Conclude(std::move(resolved), change);
}

void NamedGraph::Resolve(std::span<const EdgeUpdate> run, Resolved& resolved) {
  const Side right_side = kind_ == Kind::kBipartite ? Side::kRight : Side::kLeft;
  constexpr size_t kAhead = 16;
  constexpr size_t kLabelsInCache = 100'000;
  std::array<BySide<NameTable::Name>, kAhead> ahead;
  const auto look_ahead = [&](size_t i) {
    BySide<NameTable::Name>& names = ahead[i % kAhead];
    ids_.Prefetch(names.left() = {Side::kLeft, run[i].left});
    ids_.Prefetch(names.right() = {right_side, run[i].right});
  };
  for (size_t i = 0; i < std::min(kAhead, run.size()); ++i) look_ahead(i);
  for (size_t i = 0; i < run.size(); ++i) {
    if (labels_.size() > kLabelsInCache && i + (kAhead / 2) < run.size()) {
      const BySide<NameTable::Name>& soon = ahead[(i + (kAhead / 2)) % kAhead];
      ids_.PrefetchLabel(soon.left());
      ids_.PrefetchLabel(soon.right());
    }
    const bool is_delete = run[i].operation == Operation::kDelete;
    const auto resolve = [&](Side side, const NameTable::Name& name) {
      return is_delete ? ids_.Find(name).value_or(kNoVertex) : Intern(side, name);
    };
    const VertexId left = resolve(Side::kLeft, ahead[i % kAhead].left());
    const VertexId right = resolve(right_side, ahead[i % kAhead].right());
    if (i + kAhead < run.size()) look_ahead(i + kAhead);
    if (left == kNoVertex || right == kNoVertex || left == right) continue;
    if (is_delete) resolved.deletes.push_back(resolved.edges.size());
    if (resolved.times) resolved.times->push_back(is_delete ? kNoTime : run[i].time);
    const bool flipped = kind_ == Kind::kGeneral && left > right;
    resolved.edges.push_back(flipped ? PackKey(right, left) : PackKey(left, right));
  }
}

void NamedGraph::Conclude(Resolved resolved, Change& change) const {
  const Wishes wishes = LastOperations(std::move(resolved.edges), resolved.deletes);
  const auto select = [this](const std::vector<uint64_t>& wished, bool exists,
                             std::vector<Edge>& edges) {
    Recycle(edges);
    edges.reserve(wished.size());
    // In a large graph each edge would wait for two lists, and for where they are.
    constexpr size_t kAhead = 8;
    for (size_t i = 0; i < wished.size(); ++i) {
      if (graph_.edges() > 0 && i + (2 * kAhead) < wished.size()) {
        for (const auto end : {HighHalf, LowHalf}) {
          graph_.Prefetch(end(wished[i + (2 * kAhead)]));
          PrefetchLine(graph_.Neighbors(end(wished[i + kAhead])).data());
        }
      }
      const Edge edge = {HighHalf(wished[i]), LowHalf(wished[i])};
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
  return std::make_shared<const GraphImage>(graph_, labels_, ids_, times_);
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

bool NamedGraph::Revive(Side side, std::optional<std::string_view> name) {
  const auto vertex = static_cast<VertexId>(graph_.size());
  graph_.AddVertex(vertex, side);
  labels_.Set(vertex, side, name.value_or(""));
  if (!name) {
    free_.push_back(vertex);
    return true;
  }
  ++named_count_[side];
  return ids_.FindOrAdd({side, *name}, [vertex] { return vertex; }) == vertex;
}

void NamedGraph::Restore(ArchiveReader& in) {
  const auto size = in.Get<uint64_t>();
  std::vector<VertexId> neighbors;
  std::string name;
  for (VertexId vertex = 0; vertex < size && in.ok(); ++vertex) {
    in.GetArray(neighbors);
    if (neighbors.empty()) {
      Revive(Side::kLeft, std::nullopt);
      continue;
    }
    const Side side = in.Get<uint8_t>() == 0 ? Side::kLeft : Side::kRight;
    in.GetArray(name);
    in.Require(Revive(side, name) && std::ranges::max(neighbors) < size, "a vertex is malformed");
    graph_.RestoreNeighbors(vertex, neighbors);
  }
}

std::vector<TimedEdge> NamedGraph::RestoreEdges(ArchiveReader& in) {
  SavedVertices saved(in);
  ids_.Reserve(saved.size());
  std::vector<TimedEdge> timed;
  const auto prefetch = [this](std::span<const SavedVertices::Vertex> coming) {
    constexpr size_t kAhead = 8;
    if (coming.size() <= 2 * kAhead) return;
    const SavedVertices::Vertex& far = coming[2 * kAhead];
    ids_.Prefetch({far.side, far.name});
    for (const VertexId other : far.earlier) {
      if (other < graph_.size()) graph_.Prefetch(other);
    }
    for (const VertexId other : coming[kAhead].earlier) {
      if (other < graph_.size()) PrefetchLine(std::to_address(graph_.Neighbors(other).end()));
    }
  };
  for (auto run = saved.Next(); !run.empty(); run = saved.Next()) {
    for (; !run.empty(); run = run.subspan(1)) {
      prefetch(run);
      const auto& [vertex, side, degree, name, earlier, times] = run.front();
      in.Require(Revive(side, degree > 0 ? std::optional(name) : std::nullopt),
                 "a name comes twice");
      graph_.Append(vertex, degree, earlier);
      for (size_t i = 0; i < times.size(); ++i) {
        const bool first = kind_ == Kind::kBipartite && side == Side::kLeft;
        timed.push_back({first ? Edge{vertex, earlier[i]} : Edge{earlier[i], vertex}, times[i]});
      }
    }
  }
  return timed;
}

}  // namespace biclique
