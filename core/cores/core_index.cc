#include "core/cores/core_index.h"

#include <algorithm>

#include "absl/hash/hash.h"
#include "core/base/scratch.h"
#include "core/base/status_macros.h"
#include "core/cores/peeling.h"

namespace biclique {
namespace {

// The entries of a vertex that is in the layers up to `k`.
size_t EntriesUpTo(uint32_t k) { return k < kFirstLayer ? 0 : k - kFirstLayer + 1; }

}  // namespace

CoreIndex::CoreIndex(const Graph& graph, int64_t label_gap)
    : graph_(graph), label_gap_(label_gap) {}

void CoreIndex::Reserve() {
  for (auto* by_vertex : {&tables_.degrees, &counts_}) by_vertex->resize(graph_.size());
  tables_.capped_degrees.Reserve(graph_.size());
  tables_.ranks.Grow(graph_.size());
  tables_.ties.Grow(graph_.size());
  promotion_.Reserve(graph_.size());
}

void CoreIndex::Reset() {
  tables_ = {};
  layers_ = {};
  Reserve();
  for (VertexId vertex = 0; vertex < graph_.size(); ++vertex) {
    tables_.SetDegree(vertex, graph_.Degree(vertex));
  }
}

void CoreIndex::Build() { Build({}).IgnoreError(); }

absl::Status CoreIndex::Build(const Execution& execution) {
  Reset();
  return SetLastLayer(std::max(Degeneracy(graph_) + 1, kFirstLayer), execution);
}

void CoreIndex::SizeTables(uint32_t last) {
  tables_.ties.Repack(
      [&](size_t vertex) { return EntriesUpTo(std::min(tables_.degrees[vertex], last)); });
  tables_.ranks.Repack([&](size_t vertex) {
    uint32_t highest = 0;
    for (const VertexId neighbor : graph_.Neighbors(vertex)) {
      highest = std::max(highest, tables_.degrees[neighbor]);
      if (highest >= last) break;
    }
    return EntriesUpTo(std::min(highest, last));
  });
}

absl::Status CoreIndex::SetLastLayer(uint32_t last, const Execution& execution) {
  SizeTables(last);
  for (const Side fixed : kSides) {
    std::vector<Layer>& layers = layers_[fixed];
    while (layers.size() > EntriesUpTo(last)) layers.pop_back();
    while (layers.size() < EntriesUpTo(last)) {
      const auto k = static_cast<uint32_t>(layers.size()) + kFirstLayer;
      BICLIQUE_TRY(execution.Poll());
      Peel(layers.emplace_back(graph_, tables_, fixed, k, label_gap_));
    }
  }
  return absl::OkStatus();
}

void CoreIndex::Peel(Layer& layer) {
  std::vector<VertexId> members;
  for (VertexId vertex = 0; vertex < graph_.size(); ++vertex) {
    if (layer.HasFixed(vertex) && graph_.side(vertex) == layer.fixed()) members.push_back(vertex);
  }
  layer.Peel(members, counts_);
}

void CoreIndex::Update(Graph& graph, std::span<const Edge> inserted,
                       std::span<const Edge> deleted) {
  // A repair costs about as much as building anew does for this many edges.
  constexpr size_t kEdgesPerRepair = 8;
  const size_t batch = inserted.size() + deleted.size();
  const auto work = [this] { return promotion_.work() + demotion_.work(); };
  const uint64_t limit = work() + (8 * last_layer() * (graph.edges() + batch)) + 10'000;
  // After repairs that were given up, the next few batches of that size do not try them.
  constexpr uint32_t kBatchesToSkip = 8;
  if (skips_left_ > 0 && batch > hopeless_above_) {
    --skips_left_;
  } else if (batch < 100 || batch * kEdgesPerRepair < graph.edges()) {
    Reserve();
    for (; !deleted.empty() && work() < limit; deleted = deleted.subspan(1)) {
      graph.Delete(deleted[0]);
      Delete(deleted[0]);
    }
    for (; !inserted.empty() && work() < limit; inserted = inserted.subspan(1)) {
      graph.Insert(inserted[0]);
      Insert(inserted[0]);
    }
    if (const size_t left = inserted.size() + deleted.size(); 2 * left > batch) {
      hopeless_above_ = 2 * (batch - left);
      skips_left_ = kBatchesToSkip;
    }
  }
  if (!inserted.empty() || !deleted.empty()) {
    graph.Update(inserted, deleted);
    Build();
    return;
  }
  // Changing the layers visits the whole graph, so a δ that wavers should not do it each time.
  const uint32_t delta = degeneracy();
  if (delta == last_layer()) {
    SetLastLayer(Degeneracy(graph_) + 1).IgnoreError();
  } else if (last_layer() > delta + 3 + (delta / 8)) {
    SetLastLayer(delta + kFirstLayer).IgnoreError();
  }
}

void CoreIndex::Touch(VertexId vertex) {
  tables_.SetDegree(vertex, graph_.Degree(vertex));
  // Every layer is about to read these.
  for (const Rank& rank : tables_.ranks[vertex]) PrefetchLine(&rank);
  const std::span<const Tie> ties = tables_.ties[vertex];
  for (size_t i = 0; i < ties.size(); ++i) PrefetchLine(&tables_.ranks[ties[i].owner][i]);
}

void CoreIndex::Insert(Edge edge) {
  for (const Side side : kSides) Touch(edge[side]);
  for (const Side side : kSides) {
    const VertexId fixed = edge[side];
    const VertexId free = edge[Opposite(side)];
    const size_t entries = EntriesUpTo(std::min(tables_.degrees[fixed], last_layer()));
    const bool joins = entries > tables_.ties[fixed].size();
    if (joins) tables_.ties.Resize(fixed, entries);
    for (const VertexId neighbor : joins ? graph_.Neighbors(fixed) : Vertices(&free, 1)) {
      if (tables_.ranks[neighbor].size() < entries) tables_.ranks.Resize(neighbor, entries);
    }
    for (Layer& layer : std::span(layers_[side]).first(entries)) {
      if (!promotion_.Insert(layer, fixed, free)) Peel(layer);
    }
  }
}

void CoreIndex::Delete(Edge edge) {
  for (const Side side : kSides) Touch(edge[side]);
  for (const Side side : kSides) {
    const VertexId fixed = edge[side];
    const VertexId free = edge[Opposite(side)];
    const size_t entries = tables_.ties[fixed].size();
    for (Layer& layer : std::span(layers_[side]).first(entries)) {
      if (!demotion_.Delete(layer, fixed, free)) Peel(layer);
    }
    TrimRanks(free);
    if (entries > EntriesUpTo(tables_.degrees[fixed])) {
      tables_.ties.Resize(fixed, entries - 1);
      for (const VertexId neighbor : graph_.Neighbors(fixed)) TrimRanks(neighbor);
    }
  }
}

void CoreIndex::TrimRanks(VertexId free) {
  const std::span<const Rank> ranks = tables_.ranks[free];
  size_t size = ranks.size();
  while (size > 0 && ranks[size - 1].level == 0) --size;
  if (size < ranks.size()) tables_.ranks.Resize(free, size);
}

uint32_t CoreIndex::degeneracy() const {
  for (uint32_t k = last_layer(); k >= kFirstLayer; --k) {
    if (layers_.left()[k - kFirstLayer].top_level() >= k) return k;
  }
  return graph_.edges() > 0 ? 1 : 0;
}

size_t CoreIndex::bytes() const {
  size_t levels = 0;
  for (const Side fixed : kSides) {
    for (const Layer& layer : layers_[fixed]) levels += layer.top_level();
  }
  // The last term is the scratch by vertex.
  return tables_.ranks.bytes() + tables_.ties.bytes() + BytesOf(tables_.degrees) +
         (levels * sizeof(uint32_t)) + (9 * counts_.size());
}

uint32_t CoreIndex::Level(Side fixed, uint32_t k, VertexId vertex) const {
  if (k >= kFirstLayer) return layers_[fixed][k - kFirstLayer].LevelOf(vertex);
  if (graph_.side(vertex) != fixed) return tables_.degrees[vertex];
  uint32_t level = 0;
  for (const VertexId free : graph_.Neighbors(vertex))
    level = std::max(level, tables_.degrees[free]);
  return level;
}

VertexSets CoreIndex::Members(CoreBounds bounds) const {
  const auto [k, level] = std::minmax(bounds.alpha, bounds.beta);
  const Side fixed = bounds.alpha <= bounds.beta ? Side::kLeft : Side::kRight;
  VertexSets members;
  if (k > last_layer()) return members;
  for (VertexId vertex = 0; vertex < tables_.degrees.size(); ++vertex) {
    if (Level(fixed, k, vertex) >= level) members[graph_.side(vertex)].push_back(vertex);
  }
  return members;
}

std::vector<CoreBounds> CoreIndex::Numbers(VertexId vertex) const {
  std::vector<CoreBounds> all;
  for (uint32_t k = 1; k <= last_layer(); ++k) {
    all.push_back({k, Level(Side::kLeft, k, vertex)});
    all.push_back({Level(Side::kRight, k, vertex), k});
  }
  std::ranges::sort(all, std::greater<>(), [](CoreBounds b) { return std::pair(b.alpha, b.beta); });
  std::vector<CoreBounds> tightest;
  for (const CoreBounds bounds : all) {
    if (bounds.alpha > 0 && bounds.beta > (tightest.empty() ? 0 : tightest.back().beta)) {
      tightest.push_back(bounds);
    }
  }
  std::ranges::reverse(tightest);
  return tightest;
}

uint64_t CoreIndex::BicliqueBound(Edge edge, MinSizes min) const {
  uint64_t bound = 0;
  for (const Side fixed : kSides) {
    // The smaller side has k vertices, and is the free one.
    for (uint32_t k = min[Opposite(fixed)]; k <= last_layer(); ++k) {
      uint32_t level = Level(fixed, k, edge[Opposite(fixed)]);
      if (k >= kFirstLayer) level = std::min(level, Level(fixed, k, edge[fixed]));
      if (level < std::max(k, min[fixed])) break;
      bound = std::max(bound, uint64_t{k} * level);
    }
  }
  return bound;
}

Census CoreIndex::TakeCensus() const {
  const uint32_t delta = degeneracy();
  Census census = {.digest = delta};
  for (VertexId vertex = 0; vertex < tables_.degrees.size(); ++vertex) {
    for (const Side fixed : kSides) {
      for (uint32_t k = 1; k <= delta; ++k) {
        const uint32_t level = Level(fixed, k, vertex);
        if (level == 0) break;
        ++census.count;
        census.digest += absl::HashOf(vertex, fixed, k, level);
      }
    }
  }
  return census;
}

// The sizes of the rows follow from the graph.
void CoreIndex::Save(ArchiveWriter& out) const {
  out.Put(last_layer());
  for (size_t vertex = 0; vertex < tables_.ranks.size(); ++vertex) {
    out.PutBytes(tables_.ranks[vertex].data(), tables_.ranks[vertex].size_bytes());
    out.PutBytes(tables_.ties[vertex].data(), tables_.ties[vertex].size_bytes());
  }
}

void CoreIndex::Restore(ArchiveReader& in) {
  const auto last = in.Get<uint32_t>();
  if (!in.Require(last >= kFirstLayer &&
                      uint64_t{last - kFirstLayer} * (last - kFirstLayer) <= graph_.edges(),
                  "the cores have no sane depth"))
    return;
  Reset();
  SizeTables(last);
  for (const Side fixed : kSides) {
    for (uint32_t k = kFirstLayer; k <= last; ++k) {
      layers_[fixed].emplace_back(graph_, tables_, fixed, k, label_gap_);
    }
  }
  for (VertexId vertex = 0; vertex < graph_.size(); ++vertex) {
    const std::span<Rank> ranks = tables_.ranks[vertex];
    in.GetBytes(ranks.data(), ranks.size_bytes());
    in.GetBytes(tables_.ties[vertex].data(), tables_.ties[vertex].size_bytes());
    for (size_t i = 0; i < ranks.size(); ++i) {
      if (!in.Require(ranks[i].level <= graph_.Degree(vertex), "a core number is too high")) return;
      layers_[Opposite(graph_.side(vertex))][i].Recount(vertex);
    }
  }
}

}  // namespace biclique
