// Lets other threads read any recent state of a graph, at no cost to its writer.
//
// A snapshot makes the writer copy every page that it then touches, which is too dear for each
// batch. So the writer takes one only when a good part of the edges have changed, and in between
// just notes what each batch did. A reader applies those notes to a fork of the snapshot, or of a
// later image that another reader has made.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "core/graph/image.h"
#include "core/types.h"

namespace biclique {

// Distinct edges, each list in rising order.
struct Edits {
  std::vector<Edge> inserted;
  std::vector<Edge> deleted;
};

// One state of a graph. A cheap, thread-safe handle that may outlive the graph.
class Moment {
 public:
  // The edges that had been inserted, deleted or given another time by then, summed. It tells the
  // states of one graph apart.
  uint64_t age() const;
  uint64_t edges() const;

  // The first call makes it, in time that grows with the pages changed since the last image.
  // It may lack the edges' times.
  std::shared_ptr<const GraphImage> Image() const;
  // The same with them, which the indexes that follow a graph have no use for.
  std::shared_ptr<const GraphImage> ImageWithTimes() const;

  // Whether the notes go back to the state of that age.
  bool Reaches(uint64_t age) const;
  // The net change since a state that it reaches. An id may have passed to another vertex
  // meanwhile.
  Edits EditsSince(uint64_t age) const;

 private:
  friend class Journal;
  struct Entry;

  explicit Moment(std::shared_ptr<Entry> entry) : entry_(std::move(entry)) {}

  std::shared_ptr<Entry> entry_;
};

// The writer's end. It keeps nothing until a moment is asked for. Not thread-safe.
class Journal {
 public:
  uint64_t age() const { return age_; }

  // Notes a batch that `graph` has taken. `born` are the vertices that got their first edge.
  void Record(const Change& change, Vertices born, const Graph& graph, const Labels& labels);
  // The present state, of which `take_image` takes a snapshot.
  Moment Now(absl::FunctionRef<std::shared_ptr<const GraphImage>()> take_image);

 private:
  uint64_t age_ = 0;
  std::shared_ptr<Moment::Entry> head_;
  uint64_t weight_ = 0;  // Of the notes since the snapshot, in edges.
};

}  // namespace biclique
