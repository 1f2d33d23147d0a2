// Tells a first line of sizes from a first edge.
#pragma once

#include "client/formats/emitter.h"
#include "client/formats/layout/sample.h"

namespace biclique::formats {

// Whether the first row is `VERTICES EDGES` or `LEFTS RIGHTS EDGES`. Where it could as well be an
// edge, the rest of the input is counted: from `path` again if that is a file, else in memory.
absl::StatusOr<bool> IsSizeLine(Rows rows, char separator, const std::string& path, Emitter& out);

}  // namespace biclique::formats
