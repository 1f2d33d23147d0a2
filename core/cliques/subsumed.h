// Finds the subsumed cliques by looking up pieces of the new ones (IMCESubClq).
//
// A clique that a batch subsumes is a new clique less one end of each of its inserted edges. Most
// new cliques have one such edge, and then two look-ups are far cheaper than a search.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/base/arena.h"
#include "core/cliques/batch_view.h"
#include "core/graph/labels.h"
#include "core/search/signature_set.h"

namespace biclique {

class SubsumedLookup {
 public:
  // `added` are the new cliques with an inserted edge, between their first and last members, and
  // `before` are the cliques before the batch.
  // Moves the subsumed ones from there to `subsumed`, with members that live until the next call.
  // False, having changed nothing, if there are too many pieces.
  bool Run(const BatchView& view, const Keys& keys, std::span<const Group> added,
           SignatureSet& before, std::vector<Group>& subsumed);

 private:
  // Sets of a clique's members are bits, by position.
  struct Piece {
    Signature signature;
    uint64_t dropped;
    const Group* clique;
  };

  void FindHoles(const BatchView& view, const Group& clique);
  void Cut(const Keys& keys, Piece piece, size_t hole);

  int64_t allowance_ = 0;
  std::vector<uint64_t> holes_;  // The inserted edges of one clique.
  std::vector<Piece> pieces_;
  Arena<VertexId> members_;
};

}  // namespace biclique
