// Between a graph's options and their message, for the daemon and the C++ client alike.
#pragma once

#include "absl/status/status.h"
#include "biclique/v1/biclique.pb.h"
#include "core/options.h"

namespace biclique::api {

// What is unset stays unset.
v1::GraphOptions ToProto(const GraphOptions& options);
// Takes a value that it does not know as unset.
GraphOptions FromProto(const v1::GraphOptions& message);
// INVALID_ARGUMENT for such a value.
absl::Status CheckValues(const v1::GraphOptions& message);

v1::EffectiveSizes ToProto(const EffectiveSizes& sizes);
EffectiveSizes FromProto(const v1::EffectiveSizes& sizes);
v1::Index ToProto(Index index);

}  // namespace biclique::api
