// Writes the largest bicliques as events of a watch, and as the answer to a query.
#pragma once

#include <string>

#include "absl/functional/function_ref.h"
#include "core/results.h"
#include "server/storage/revision.h"

namespace biclique::server {

v1::MaximumSummary Summarize(const Largest& maximum);

// Returns a serialized v1::WatchResponse. A `standalone` maximum comes between two revisions.
SharedBytes EncodeMaximumEvents(const Largest& maximum, uint64_t revision, bool standalone);

// Outputs one or more serialized v1::GetMaximumResponse.
void EncodeMaximumResponses(const Largest& largest, uint64_t revision,
                            absl::FunctionRef<void(std::string)> output);

}  // namespace biclique::server
