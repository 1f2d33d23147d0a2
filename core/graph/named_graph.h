// A graph whose vertices have names.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "core/base/archive.h"
#include "core/graph/graph.h"
#include "core/graph/labels.h"
#include "core/options.h"
#include "core/types.h"

namespace biclique {

// Gives each name a VertexId while it has an edge. A batch takes three calls: Translate, any
// changes to graph(), then Settle.
class NamedGraph {
 public:
  NamedGraph(Kind kind, const Secret& secret);
  NamedGraph(const NamedGraph&) = delete;
  NamedGraph& operator=(const NamedGraph&) = delete;

  Graph& graph() { return graph_; }
  const Graph& graph() const { return graph_; }
  Labels& labels() { return labels_; }
  const Labels& labels() const { return labels_; }

  uint64_t vertices(Side side) const { return ids_[side].size() - idle_count_[side]; }
  size_t name_bytes() const;
  std::optional<VertexId> Find(Side side, std::string_view name) const;

  // Sets the edges that `batch` really inserts and deletes, each in rising order. Changes no edge.
  void Translate(std::span<const EdgeUpdate> batch, Change& change);
  // Notes the vertices that the batch left without edges. They keep their labels until the next
  // Translate.
  void Settle(const Change& change);

  void Save(ArchiveWriter& out) const;
  // Fills a new graph.
  void Restore(ArchiveReader& in);

 private:
  // Lets a set of ids be searched by name.
  struct ByName {
    using is_transparent = void;
    std::string_view Text(VertexId vertex) const { return labels->Name(vertex); }
    static std::string_view Text(std::string_view name) { return name; }
    size_t operator()(const auto& key) const { return absl::Hash<std::string_view>()(Text(key)); }
    bool operator()(const auto& a, const auto& b) const { return Text(a) == Text(b); }
    const Labels* labels;
  };
  using Ids = absl::flat_hash_set<VertexId, ByName, ByName>;

  VertexId Intern(Side side, std::string_view name);
  void ReleaseIdle();

  Kind kind_;
  Graph graph_;
  Labels labels_;
  BySide<Ids> ids_;
  std::vector<VertexId> free_;
  std::vector<VertexId> idle_;  // Between batches: the named vertices without an edge.
  BySide<size_t> idle_count_ = {};
};

}  // namespace biclique
