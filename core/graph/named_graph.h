// A graph whose vertices have names.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "core/base/archive.h"
#include "core/graph/graph.h"
#include "core/graph/journal.h"
#include "core/graph/labels.h"
#include "core/graph/name_table.h"
#include "core/options.h"
#include "core/types.h"

namespace biclique {

// Gives each name a VertexId while it has an edge. A batch takes three calls: Translate, any
// changes to graph(), then Commit, or Settle if the graph is unchanged.
class NamedGraph {
 public:
  NamedGraph(Kind kind, const Secret& secret);
  // Starts from `image`, and shares its memory until either changes.
  NamedGraph(Kind kind, const GraphImage& image);
  NamedGraph(const NamedGraph&) = delete;
  NamedGraph& operator=(const NamedGraph&) = delete;

  Graph& graph() { return graph_; }
  const Graph& graph() const { return graph_; }
  Labels& labels() { return labels_; }
  const Labels& labels() const { return labels_; }

  uint64_t vertices(Side side) const { return named_count_[side] - idle_count_[side]; }
  size_t name_bytes() const;
  std::optional<VertexId> Find(Side side, std::string_view name) const {
    return ids_.Find(NameTable::Name(side, name));
  }

  // Sets the edges that `batch` really inserts and deletes, each in rising order. Changes no edge.
  // In a general graph, loops are dropped and the lower end of an edge is its left one.
  void Translate(std::span<const EdgeUpdate> batch, Change& change);
  void Translate(size_t size, UpdateRuns runs, Change& change);
  // The same in steps, for a batch that comes in runs: Resolve for each, then Conclude.
  struct Resolved {
    std::vector<uint64_t> edges;
    std::vector<size_t> deletes;                  // Positions in `edges`.
    std::optional<std::vector<Time>> times = {};  // If set, it gets that of each of `edges`.
    // The vertices whose names are small whole numbers, as far as a long batch has met them.
    BySide<std::vector<VertexId>> by_number = {};
  };
  void Resolve(std::span<const EdgeUpdate> run, Resolved& resolved);
  void Conclude(Resolved resolved, Change& change) const;
  // Notes the vertices that the batch left without edges. They keep their labels until the next
  // Translate.
  void Settle(const Change& change);
  // Settles a batch that the graph has taken, and notes it for Now.
  void Commit(const Change& change);

  // From now on, images have these times too. They must outlive the graph.
  void UseTimes(EdgeTimes& times) { times_ = &times; }
  // The present state, for other threads. Image makes later batches copy the pages that they touch,
  // and Now mostly does not.
  std::shared_ptr<const GraphImage> Image();
  Moment Now();
  // That of Now().
  uint64_t age() const { return journal_.age(); }
  // As that of Engine, which sets it.
  uint64_t revision() const { return revision_; }
  void set_revision(uint64_t revision) { revision_ = revision; }

  void Save(ArchiveWriter& out) const;
  // Fills a new graph.
  void Restore(ArchiveReader& in);
  // The same from what SaveEdges wrote. Returns the edges' times, if it has any.
  std::vector<TimedEdge> RestoreEdges(ArchiveReader& in);

 private:
  // Gives `ends` the left and the right vertex of each update in turn, and adds those of inserts.
  // A left name that repeats the last one may get kAsBefore.
  void FindEnds(std::span<const EdgeUpdate> piece, Resolved& resolved, VertexId* ends);
  VertexId Intern(Side side, const NameTable::Name& name);
  VertexId Add(Side side, std::string_view name);
  void ReleaseIdle();
  // Gives the next id to a vertex that is being restored. False if its name is taken.
  bool Revive(Side side, std::optional<std::string_view> name);

  Kind kind_;
  Graph graph_;
  Labels labels_;
  NameTable ids_;
  EdgeTimes* times_ = nullptr;
  Journal journal_;
  uint64_t revision_ = 0;
  BySide<size_t> named_count_ = {};
  std::vector<VertexId> free_;
  std::vector<VertexId> idle_;  // Between batches: the named vertices without an edge.
  BySide<size_t> idle_count_ = {};
};

}  // namespace biclique
