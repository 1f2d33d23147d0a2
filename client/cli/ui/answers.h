// The page's larger questions, each of which has a file of its own.
#pragma once

#include <string>
#include <string_view>

#include "client/cli/source/sketch.h"
#include "client/cli/ui/summaries.h"

namespace biclique::cli {

// The matrix of one ring or group. The query has `ring`; or `vertex` for each member of a clique;
// or `left` or `right` for each member of one side of a biclique. Without any, it is about the
// maximum. With `whole`, it has all members.
absl::StatusOr<Json> AnswerGroup(Inquiry inquiry);

// A page of a graph's groups. The query has an `order`: support, edges, cover or, in a general
// graph, bicliques; or with `since` added or removed. It may have a vertex as `left` or `right`,
// the `text` of a filter, and a place to start `after` or to end `before`. An empty `before` is the
// end. A rank holds only for its `revision`.
absl::StatusOr<Json> AnswerGroups(Inquiry inquiry);

// A row for each target of the subject's ring, whose graph has times. page/types.js has the form.
absl::StatusOr<Json> AnswerTimeline(const Inquiry& inquiry, const Subject& subject);

// Without case, accents and outer spaces.
std::string Folded(std::string_view text);

// A page of the vertices whose names contain the query's `text`, from its `from` on.
absl::StatusOr<Json> AnswerSearch(const Inquiry& inquiry);

}  // namespace biclique::cli
