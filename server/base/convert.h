// Between the API's messages and the engine's types.
#pragma once

#include "absl/status/statusor.h"
#include "biclique/v1/biclique.pb.h"
#include "core/engine_view.h"
#include "core/options.h"
#include "core/types.h"

namespace biclique::server {

// `base` with the fields that `options` sets, resolved. INVALID_ARGUMENT if they make no sense.
absl::StatusOr<GraphOptions> FromProto(const v1::GraphOptions& options, GraphOptions base = {});

v1::GraphOptions ToProto(const GraphOptions& options);
v1::EffectiveSizes ToProto(const EffectiveSizes& sizes);
EffectiveSizes FromProto(const v1::EffectiveSizes& sizes);
v1::Index ToProto(Index index);
v1::GroupFamily ToProto(Family family);

v1::WatchEvent::Reset ResetEvent(v1::ResetCause cause, const EngineView& view);
// Says that the listing has resumed since the last revision, or that its size has fallen.
v1::WatchEvent::Reset StandaloneReset(const EngineView& view);

bool Tracks(const v1::GraphInfo& info, v1::Index index);
// FAILED_PRECONDITION, with the remedy, unless the graph tracks `index`.
absl::Status RequireTracked(const v1::GraphInfo& info, v1::Index index);

}  // namespace biclique::server
