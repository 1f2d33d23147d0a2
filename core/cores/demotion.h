// Repairs a layer after a delete (Order-Delete).
//
// A delete never invalidates the order, but may leave vertices of one level with too few neighbours
// to stay there. Each goes to the end of the level below, and may take fixed neighbours along.
#pragma once

#include <cstdint>
#include <vector>

#include "core/cores/layer.h"

namespace biclique {

// Holds scratch memory only, so one serves all layers.
class Demotion {
 public:
  // Updates `layer` for an edge that has left the graph and the degrees, but not yet the tables'
  // sizes. False if the labels have run out: the layer must then be peeled anew.
  bool Delete(Layer& layer, VertexId fixed, VertexId free);

  // Neighbours visited so far.
  uint64_t work() const { return work_; }

 private:
  // Notes that `free` has lost a neighbour of its own level or above.
  void Weaken(VertexId free);
  // Gives `fixed` the last neighbour before `old_owner`, if it is still in the layer.
  void Retreat(VertexId fixed, Place old_owner);
  void Review(VertexId free);

  Layer* layer_ = nullptr;
  uint64_t work_ = 0;
  std::vector<VertexId> doubtful_;
  Gathered gathered_;
  std::vector<VertexId> dependants_;
};

}  // namespace biclique
