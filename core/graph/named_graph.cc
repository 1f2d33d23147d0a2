#include "core/graph/named_graph.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <string>

#include "absl/container/flat_hash_set.h"
#include "core/base/scratch.h"
#include "core/base/sort.h"
#include "core/graph/edge_archive.h"

namespace biclique {
namespace {

constexpr size_t kPiece = 1024;  // Updates whose names are looked up together.
constexpr VertexId kAsBefore = kNoVertex - 1;

// Sorts `keys`, which are packed edges, and keeps one of each.
void SortUnique(std::vector<uint64_t>& keys) {
  // Baskets and sorted files come in the order of their left ends, so each part sorts in the cache.
  constexpr size_t kPart = 512;
  const bool grouped = std::ranges::is_sorted(keys, {}, [](uint64_t key) { return HighHalf(key); });
  for (size_t first = 0, end = 0; first < keys.size(); first = end) {
    end = grouped ? std::min(first + kPart, keys.size()) : keys.size();
    while (end < keys.size() && HighHalf(keys[end]) == HighHalf(keys[end - 1])) ++end;
    Sort(std::span(keys).subspan(first, end - first));
  }
  keys.erase(std::unique(keys.begin(), keys.end()), keys.end());
}

// The number of a name with up to seven digits and no leading zero, or else a higher one.
[[gnu::always_inline]] inline uint64_t NumberOf(std::string_view name) {
  constexpr uint64_t kNone = UINT32_MAX;
  constexpr uint64_t kEach = 0x0101010101010101;
  const size_t size = name.size();
  if (size - 1 >= 7 || (name[0] == '0' && size > 1)) return kNone;
  // The bytes overlap, with no loop whose length would be mispredicted.
  uint64_t word = 0;
  if (size >= 4) {
    uint32_t last = 0;
    std::memcpy(&word, name.data(), 4);
    std::memcpy(&last, name.data() + size - 4, 4);
    word |= uint64_t{last} << (8 * (size - 4));
  } else {
    for (const size_t at : {size_t{0}, size / 2, size - 1})
      word |= uint64_t{static_cast<uint8_t>(name[at])} << (8 * at);
  }
  word = (word ^ ('0' * kEach)) << (8 * (8 - size));
  if (((word | (word + (6 * kEach))) & (0xF0 * kEach)) != 0) return kNone;
  // Neighbours join to numbers of two digits, then of four, and then of eight.
  word = ((word * 10) + (word >> 8)) & 0x00FF00FF00FF00FF;
  word = ((word * 100) + (word >> 16)) & 0x0000FFFF0000FFFF;
  return ((word * 10'000) + (word >> 32)) & UINT32_MAX;
}

[[gnu::always_inline]] inline VertexId ByNumber(std::span<const VertexId> table,
                                                std::string_view name) {
  const uint64_t number = table.empty() ? 0 : NumberOf(name);
  return number < table.size() ? table[number] : kNoVertex;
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
  // Such a table takes no more memory than the edges do, and mostly stays in the cache.
  const size_t numbers =
      std::min<size_t>(std::bit_floor(8 * (resolved.edges.size() + run.size())) / 4, 1 << 18);
  for (const Side side : kSides) {
    if (numbers >= 4096 && resolved.by_number[side].size() < numbers)
      resolved.by_number[side].resize(numbers, kNoVertex);
  }
  size_t count = resolved.edges.size();
  resolved.edges.resize(count + run.size());
  uint64_t* edges = resolved.edges.data();
  for (size_t first = 0; first < run.size(); first += kPiece) {
    const auto piece = run.subspan(first, std::min(kPiece, run.size() - first));
    std::array<VertexId, 2 * kPiece> ends;  // NOLINT(*-member-init): FindEnds fills it.
    FindEnds(piece, resolved, ends.data());
    VertexId left = kNoVertex;
    for (size_t i = 0; i < piece.size(); ++i) {
      left = ends[2 * i] == kAsBefore ? left : ends[2 * i];
      const VertexId right = ends[(2 * i) + 1];
      if (left == kNoVertex || right == kNoVertex || left == right) continue;
      const bool is_delete = piece[i].operation == Operation::kDelete;
      if (is_delete) resolved.deletes.push_back(count);
      if (resolved.times) resolved.times->push_back(is_delete ? kNoTime : piece[i].time);
      const bool flipped = kind_ == Kind::kGeneral && left > right;
      edges[count++] = flipped ? PackKey(right, left) : PackKey(left, right);
    }
  }
  resolved.edges.resize(count);
}

void NamedGraph::FindEnds(std::span<const EdgeUpdate> piece, Resolved& resolved, VertexId* ends) {
  const std::array sides = {Side::kLeft, kind_ == Kind::kBipartite ? Side::kRight : Side::kLeft};
  const std::array<std::span<VertexId>, 2> tables = {resolved.by_number[sides[0]],
                                                     resolved.by_number[sides[1]]};
  const auto text = [&](size_t end) {
    return end % 2 == 0 ? piece[end / 2].left : piece[end / 2].right;
  };
  // The numbers come first. No look-up among them waits for another.
  std::array<uint32_t, 2 * kPiece> unknown;  // NOLINT(*-member-init)
  size_t count = 0;
  for (uint32_t i = 0; i < piece.size(); ++i) {
    // The edges of a basket share its name.
    const bool repeats = i > 0 && piece[i].left.data() == piece[i - 1].left.data() &&
                         piece[i].left.size() == piece[i - 1].left.size() &&
                         piece[i].operation == piece[i - 1].operation;
    ends[size_t{2} * i] = repeats ? kAsBefore : ByNumber(tables[0], piece[i].left);
    ends[(2 * i) + 1] = ByNumber(tables[1], piece[i].right);
    for (const uint32_t end : {2 * i, (2 * i) + 1}) {
      unknown[count] = end;
      count += ends[end] == kNoVertex ? 1 : 0;
    }
  }
  // In a large table, each other look-up would wait for its slot, and then for a long name's label.
  constexpr size_t kAhead = 32;
  constexpr size_t kLabelsInCache = 100'000;
  std::array<NameTable::Name, kAhead> ahead;
  const auto look_ahead = [&](size_t i) {
    if (i < count) ids_.Prefetch(ahead[i % kAhead] = {sides[unknown[i] % 2], text(unknown[i])});
  };
  for (size_t i = 0; i < kAhead; ++i) look_ahead(i);
  for (size_t i = 0; i < count; ++i) {
    if (labels_.size() > kLabelsInCache && i + (kAhead / 2) < count)
      ids_.PrefetchLabel(ahead[(i + (kAhead / 2)) % kAhead]);
    const uint32_t end = unknown[i];
    const NameTable::Name& name = ahead[i % kAhead];
    ends[end] = piece[end / 2].operation == Operation::kDelete ? ids_.Find(name).value_or(kNoVertex)
                                                               : Intern(sides[end % 2], name);
    const std::span<VertexId> table = tables[end % 2];
    if (const uint64_t number = table.empty() ? 0 : NumberOf(name.text); number < table.size())
      table[number] = ends[end];
    look_ahead(i + kAhead);
  }
}

void NamedGraph::Conclude(Resolved resolved, Change& change) const {
  const Wishes wishes = LastOperations(std::move(resolved.edges), resolved.deletes);
  const auto select = [this](const std::vector<uint64_t>& wished, bool exists,
                             std::vector<Edge>& edges) {
    Recycle(edges);
    edges.reserve(wished.size());
    if (graph_.edges() == 0) {
      edges.resize(exists ? 0 : wished.size());
      for (size_t i = 0; i < edges.size(); ++i)
        edges[i] = {HighHalf(wished[i]), LowHalf(wished[i])};
      return;
    }
    // In a large graph each edge would wait for two lists, and for where they are.
    constexpr size_t kAhead = 8;
    for (size_t i = 0; i < wished.size(); ++i) {
      if (i + (2 * kAhead) < wished.size()) {
        for (const auto end : {HighHalf, LowHalf}) {
          graph_.Prefetch(end(wished[i + (2 * kAhead)]));
          PrefetchLine(graph_.Neighbors(end(wished[i + kAhead])).data());
        }
      }
      const Edge edge = {HighHalf(wished[i]), LowHalf(wished[i])};
      if (graph_.HasEdge(edge.left, edge.right) == exists) edges.push_back(edge);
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
