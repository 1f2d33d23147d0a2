// The bicliques that a batch adds and removes, found from the ends of its edges with no stored set.
//
// A biclique that is maximal in one state and not in the other either holds a changed edge, or in
// the other state a changed edge lets one more vertex join it. Either way it has an end of that
// edge, and that end's side lies among the neighbours of the opposite end. So each end searches
// only those neighbours. Of all the ends that find a biclique, the least one reports it.
#pragma once

#include <cstdint>
#include <vector>

#include "absl/functional/function_ref.h"
#include "client/spark/worker/neighborhood.h"
#include "core/bicliques/kernel.h"

namespace biclique::spark {

enum class Event : uint8_t { kAdded, kSubsumed, kBroken };

class ChangeSearch {
 public:
  using Visitor = absl::FunctionRef<absl::Status(Event, BySide<Vertices> sides)>;

  // `graph` must outlive it. In a general graph all vertices are on the left.
  ChangeSearch(const Neighborhood& graph, MinSizes min, bool general);

  // Visits the changed bicliques that fall to this slice of the anchor.
  absl::Status Run(const Anchor& anchor, Visitor visit);

 private:
  // Which end of a changed edge answers for the bicliques that hold it.
  VertexId Answering(VertexId one, VertexId other) const;
  // Marks the vertices that may share the anchor's side in a changed biclique of that state.
  void MarkCandidates(VertexId anchor, State state);
  // Its rows are the anchor's neighbours. Sets `leads_`.
  void BuildMatrix(const Anchor& anchor, State state);

  struct Verdict {
    VertexId reporter = kNoVertex;  // None if the biclique is maximal in both states.
    bool holds_change = false;
  };
  // `group` has the rows on the left.
  Verdict Judge(const Group& group, State state);

  const Neighborhood& graph_;
  const MinSizes min_;
  const bool general_;
  Keys keys_;  // Signatures go unused.
  Kernel kernel_{1};
  Matrix matrix_;
  std::vector<bool> leads_;
  std::vector<VertexId> candidates_;
  // By vertex, and all zero between uses.
  std::vector<bool> is_candidate_;
  std::vector<bool> is_column_;
  std::vector<uint32_t> numbers_;
};

}  // namespace biclique::spark
