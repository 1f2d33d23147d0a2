// The change of a batch, by enumerating round it before and after.
//
// Star by star, a biclique can be found again for each star that it meets, and some that are found
// never outlive the batch. This way each costs the same whatever the batch.
//
// It takes two enumerations. One of the graph after the batch comes first: a biclique with a side
// that was none before is new, and of the others only the signatures are kept. One of the graph
// before then finds those that are lost. A biclique that is left over has two old sides that were
// not each other's partners. Both belong to lost bicliques, which supply its members.
#pragma once

#include <span>

#include "absl/status/status.h"
#include "core/base/arena.h"
#include "core/bicliques/kernel.h"
#include "core/graph/graph.h"
#include "core/options.h"
#include "core/search/signature_set.h"

namespace biclique {

struct RecomputeInput {
  const Graph& graph;  // Before the batch.
  const Keys& keys;
  MinSizes min;
  uint32_t copies;  // Of each biclique, which the budget counts once.
  std::span<const Edge> inserted;
  std::span<const Edge> deleted;
  // Those of the bicliques before the batch. Without them it takes a third enumeration.
  const SignatureSet* sides = nullptr;
};

// The signatures of the two sides, from the keys of the smaller one.
BySide<Signature> SumsOfSides(const Keys& keys, const Group& group);

// Fills `change`, which is empty, with groups whose members lie in `members`.
absl::Status Recompute(const RecomputeInput& input, const Budget& budget, Kernel& kernel,
                       Meter& meter, Arena<VertexId>& members, GroupChange& change);

}  // namespace biclique
