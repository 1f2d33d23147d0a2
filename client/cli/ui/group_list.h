// A graph's groups, a page at a time.
#pragma once

#include "client/cli/ui/summaries.h"

namespace biclique::cli {

// The query has an `order`: support, edges, cover or, in a general graph, bicliques; or with
// `since` added or removed. It may have a vertex as `left` or `right`, the `text` of a filter, and
// a place to start `after` or to end `before`. An empty `before` is the end. A rank holds only for
// its `revision`.
absl::StatusOr<Json> AnswerGroups(Inquiry inquiry);

}  // namespace biclique::cli
