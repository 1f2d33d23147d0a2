// Rings and groups in a few bytes of JSON, whatever their size. page/types.js describes the forms.
#pragma once

#include <nlohmann/json.hpp>
#include <string>
#include <vector>

#include "client/client.h"

namespace biclique::cli {

using Json = nlohmann::json;

// One graph of the daemon, for the time of one request.
struct Inquiry {
  const client::Client& client;
  client::GraphInfo info;
  client::CallOptions call;
};

// In Unix seconds, unless it is kNoTime.
inline void AddTime(const char* key, Time time, Json& json) {
  if (time != kNoTime) json[key] = ToSeconds(time);
}

Json SummaryOf(const Ring& ring);
// A clique has only a left side.
Json SummaryOf(const NamedBiclique& group);
Json SummaryOf(const client::GraphInfo& info, const client::GraphStats& stats);

// The largest cliques or bicliques that pass the filter, as far as a short search finds them.
absl::StatusOr<Json> FindLargestGroups(const Inquiry& inquiry, client::GroupFilter filter);
absl::StatusOr<Json> FindRings(const Inquiry& inquiry, const client::RingQuery& query);

}  // namespace biclique::cli
