// Between the API's messages and the engine's types.
#pragma once

#include "absl/status/statusor.h"
#include "biclique/v1/biclique.pb.h"
#include "core/options.h"
#include "core/types.h"

namespace biclique::server {

// `base` with the fields that `options` sets, resolved. INVALID_ARGUMENT if they make no sense.
absl::StatusOr<GraphOptions> FromProto(const v1::GraphOptions& options, GraphOptions base = {});

v1::GraphOptions ToProto(const GraphOptions& options);
v1::Index ToProto(Index index);
v1::GroupFamily ToProto(Family family);

v1::WatchEvent::Reset ResumeEvent(const v1::GraphOptions& options);

bool Tracks(const v1::GraphInfo& info, v1::Index index);
// FAILED_PRECONDITION, with the remedy, unless the graph tracks `index`.
absl::Status RequireTracked(const v1::GraphInfo& info, v1::Index index);

}  // namespace biclique::server
