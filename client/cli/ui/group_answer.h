// The matrix of one ring or group.
#pragma once

#include "client/cli/ui/summaries.h"

namespace biclique::cli {

// The query has `ring`; or `vertex` for each member of a clique; or `left` or `right` for each
// member of one side of a biclique. Without any, it is about the maximum. With `whole`, it has all
// members.
absl::StatusOr<Json> AnswerGroup(Inquiry inquiry);

}  // namespace biclique::cli
