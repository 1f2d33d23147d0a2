// The bytes that take one batch back. They name a vertex by its id, and spell out a name only when
// its vertex loses its last edge. Every later release reads them, and server/storage/README.md has
// the layout.
#pragma once

#include <string>
#include <string_view>

#include "core/graph/draft.h"

namespace biclique {

// For a change that `graph` has just taken. `labels` still has the names of its vertices.
std::string UndoOf(const Change& change, const Graph& graph, const Labels& labels);
// For any change to a graph that had no edges.
std::string UndoOfLoad();

// False if the bytes are damaged, or do not lead from the state of `draft`. That is then unusable.
bool Undo(std::string_view undo, Draft& draft);

}  // namespace biclique
