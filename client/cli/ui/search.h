// Finds vertices by a part of their names.
#pragma once

#include <string>
#include <string_view>

#include "client/cli/ui/summaries.h"

namespace biclique::cli {

// Without case, accents and outer spaces.
std::string Folded(std::string_view text);

// A page of the vertices whose names contain the query's `text`, from its `from` on.
absl::StatusOr<Json> AnswerSearch(const Inquiry& inquiry);

}  // namespace biclique::cli
