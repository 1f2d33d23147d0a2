// Writes largest bicliques, which come with their names, straight into the wire form.
#pragma once

#include <cstdint>
#include <string>

#include "absl/functional/function_ref.h"
#include "biclique/v1/biclique.pb.h"
#include "core/results.h"
#include "server/storage/revision.h"

namespace biclique::server {

v1::MaximumSummary Summarize(const Largest& maximum);

// A serialized v1::WatchResponse with the `maximum` events, of about 1 MiB at most, for `maximum`.
SharedBytes EncodeMaximumEvents(const Largest& maximum, uint64_t revision, bool standalone);

// Outputs one or more serialized v1::GetMaximumResponse, of about 1 MiB at most.
void EncodeMaximumResponses(const Largest& largest, uint64_t revision,
                            absl::FunctionRef<void(std::string)> output);

}  // namespace biclique::server
