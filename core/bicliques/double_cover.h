// The bicliques of a general graph, as those of its bipartite double cover.
//
// The cover has each vertex v twice, as 2v on the left and 2v + 1 on the right, and so each
// biclique twice, mirrored. A right key is the left one with its halves swapped, so mirroring swaps
// the halves of a signature, and comparing the halves picks one of the two.
#pragma once

#include <span>
#include <vector>

#include "core/base/arena.h"
#include "core/graph/graph.h"
#include "core/graph/labels.h"

namespace biclique {

class DoubleCover {
 public:
  static constexpr VertexId Copy(VertexId vertex, Side side) {
    return (2 * vertex) + (side == Side::kLeft ? 0 : 1);
  }
  static constexpr VertexId Original(VertexId copy) { return copy / 2; }
  static bool IsChosen(Signature signature) { return signature.low < signature.high; }

  // Becomes the cover of `graph`. It must be empty.
  void Build(const Graph& graph, const Keys& keys);
  const Graph& graph() const { return graph_; }
  const Keys& keys() const { return keys_; }

  // Sets inserted() and deleted() to the cover's side of a batch, and adds its new vertices.
  void Translate(const Keys& keys, std::span<const Edge> inserted, std::span<const Edge> deleted);
  std::span<const Edge> inserted() const { return inserted_; }
  std::span<const Edge> deleted() const { return deleted_; }
  void Commit() { graph_.Update(inserted_, deleted_); }

  // A group of the cover in the general graph's vertices, the chosen way round.
  static Group Project(const Group& group, Arena<VertexId>& members);
  // Sets `change` to the chosen half of `doubled`. Its members live until the next call.
  void Project(const GroupChange& doubled, GroupChange& change);

 private:
  void AddVertex(VertexId vertex, Signature key);

  Graph graph_;
  Keys keys_;
  std::vector<Edge> inserted_;
  std::vector<Edge> deleted_;
  Arena<VertexId> members_;
};

}  // namespace biclique
