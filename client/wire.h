// Translates between the client's types and the API's messages.
#pragma once

#include <span>
#include <string>

#include "absl/status/status.h"
#include "biclique/v1/biclique.pb.h"
#include "client/types.h"
#include "proto/options.h"
#include "proto/rings.h"

namespace biclique::client {

// 128 random bits, as text.
std::string RandomId();

// These check the names.
absl::Status Encode(std::span<const EdgeUpdate> updates, const BatchOptions& options,
                    v1::Batch& out);
// Whether a daemon of release 1.2 or earlier would ignore some of it.
inline bool IsNew(const v1::GroupFilter& filter) {
  return filter.has_any() || filter.has_without() || filter.by() != 0 || filter.omit() != 0;
}
absl::Status Encode(const GroupFilter& filter, v1::GroupFilter& out);
absl::Status Encode(const MaximumQuery& query, v1::GetMaximumRequest& out);
absl::Status Encode(const EdgeFilter& filter, v1::ExportEdgesRequest& out);
absl::Status Encode(const RingQuery& query, v1::GetRingsRequest& out);

GraphOptions Decode(const v1::GraphOptions& options);
// Of a message that also has the graph's options, which is all that older daemons send.
template <typename Message>
EffectiveSizes EffectiveIn(const Message& message) {
  return message.has_effective() ? api::FromProto(message.effective())
                                 : Decode(message.options()).sizes();
}
GraphInfo Decode(const v1::GraphInfo& info);
BatchResult Decode(const v1::BatchResult& result);
GraphStats Decode(const v1::GetStatsResponse& stats);
Verdict Decode(const v1::VerifyResponse& verdict);

}  // namespace biclique::client
