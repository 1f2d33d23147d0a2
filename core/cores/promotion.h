// Repairs a layer after an insert (Order-Insert).
//
// An insert gives one free vertex, the root, one more remaining neighbour. If that is more than its
// level, peeling could not remove it there, so it is postponed. Its fixed neighbours then live
// longer, which may postpone later vertices in turn. The repair walks the level's order from the
// root, stopping only where something changed. A postponed vertex that loses its surplus is put
// back at the current place, and those that last to the end of the level go up one.
#pragma once

#include <cstdint>
#include <vector>

#include "core/cores/layer.h"
#include "core/search/vertex_marks.h"

namespace biclique {

// Holds scratch memory only, so one serves all layers.
class Promotion {
 public:
  void Reserve(size_t vertices) { numbers_.Reserve(vertices); }

  // Updates `layer` for an edge that the graph and the tables' sizes already have. False if there
  // was no room between two labels: the layer must then be peeled anew.
  bool Insert(Layer& layer, VertexId fixed, VertexId free);

  // Neighbours visited so far.
  uint64_t work() const { return work_; }

 private:
  static constexpr uint32_t kNone = ~uint32_t{0};

  struct Postponed {
    VertexId vertex;
    uint32_t support;  // Neighbours that still live.
    uint32_t first_link;
    uint32_t end_link;
    bool queued;
    bool put_back;
  };
  // A fixed vertex next to a postponed one. It lives while postponed >= passed.
  struct Delayed {
    uint32_t postponed;    // Its postponed neighbours.
    uint32_t passed;       // Neighbours, from its old owner on, that the walk has passed.
    VertexId waits_at;     // The next of those if that is in this level, else kNone.
    uint32_t first_later;  // In `later_`: the level's neighbours after the old owner, and an end.
    uint32_t last_link;
    bool gone;
  };
  // An edge between the two.
  struct Link {
    uint32_t postponed;
    uint32_t delayed;
    uint32_t previous;  // Of the same Delayed.
  };
  struct Stop {
    int64_t label;
    VertexId vertex;
    uint32_t delayed;
    friend auto operator<=>(const Stop&, const Stop&) = default;
  };

  bool Walk(VertexId root);
  void Postpone(VertexId free);
  void WaitAt(uint32_t delayed, VertexId free);
  void Outlive(uint32_t number);
  void Remove(uint32_t number, VertexId owner);
  bool PutBack(int64_t after);
  void Raise();

  Layer* layer_ = nullptr;
  uint32_t level_ = 0;
  int64_t earliest_ = 0;  // The root's label.
  size_t undecided_ = 0;
  uint64_t work_ = 0;
  uint64_t random_ = 1;
  Gathered gathered_;
  VertexNumbers numbers_;
  std::vector<VertexId> delayed_vertices_;
  std::vector<Delayed> delayed_;
  std::vector<Postponed> postponed_;
  std::vector<Link> links_;
  std::vector<Place> later_;
  std::vector<Stop> stops_;    // A heap.
  std::vector<uint32_t> own_;  // The Delayed whose owner is being postponed.
  std::vector<uint32_t> queue_;
};

}  // namespace biclique
