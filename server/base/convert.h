// Between the API's messages and the engine's types.
#pragma once

#include "absl/status/statusor.h"
#include "biclique/v1/biclique.pb.h"
#include "core/engine_view.h"
#include "core/graph_diff.h"
#include "core/options.h"
#include "core/types.h"
#include "proto/options.h"

namespace biclique::server {

using api::FromProto;
using api::ToProto;

// Both fill in the defaults. INVALID_ARGUMENT if the options make no sense.
absl::StatusOr<GraphOptions> Resolved(const v1::GraphOptions& options);
// `present`, with the fields that `changes` sets.
absl::StatusOr<GraphOptions> Altered(const GraphOptions& present, const v1::GraphOptions& changes);

// For an engine that is to hold the same edges and times, and nothing else.
GraphOptions WithoutIndexes(const GraphOptions& options);

// Those of the options, but for a size that their `keep` has raised to that of `effective`.
EffectiveSizes SizesUnder(const GraphOptions& options, const v1::EffectiveSizes& effective);

v1::GroupFamily ToProto(Family family);
inline v1::Fate ToProto(GroupFate fate) {
  return static_cast<v1::Fate>(static_cast<int>(fate) + 1);
}

v1::WatchEvent::Reset ResetEvent(v1::ResetCause cause, const EngineView& view);

bool Tracks(const v1::GraphInfo& info, v1::Index index);
enum class Tense : uint8_t { kPresent, kPast };
// FAILED_PRECONDITION, with the remedy, unless the graph tracks `index`.
absl::Status RequireTracked(const v1::GraphInfo& info, v1::Index index,
                            Tense tense = Tense::kPresent);

// The same as INVALID_ARGUMENT: in a watch, the other code means a cursor from another history.
absl::Status CheckWatchable(const v1::GraphInfo& info, v1::Index index);

inline bool IsGeneral(const v1::GraphInfo& info) {
  return info.options().kind() == v1::GRAPH_KIND_GENERAL;
}

}  // namespace biclique::server
