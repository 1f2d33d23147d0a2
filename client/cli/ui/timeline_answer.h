// When the edges of a ring's targets came, for the page.
#pragma once

#include "client/cli/source/sketch.h"
#include "client/cli/ui/summaries.h"

namespace biclique::cli {

// A row for each target of the subject's ring, whose graph has times. page/types.js has the form.
absl::StatusOr<Json> AnswerTimeline(const Inquiry& inquiry, const Subject& subject);

}  // namespace biclique::cli
