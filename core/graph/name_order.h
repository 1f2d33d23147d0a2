// A graph's edges in the order of their names.
#pragma once

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "core/graph/graph.h"
#include "core/graph/labels.h"
#include "core/options.h"

namespace biclique {

// In the order of the bytes "left 0xFF right", so that a sorted store appends each edge and need
// not search for its place. An edge of a general graph comes once, with its lesser name first.
absl::Status VisitByName(const Graph& graph, const Labels& labels, Kind kind,
                         absl::FunctionRef<absl::Status(const EdgeUpdate&)> visit);

}  // namespace biclique
