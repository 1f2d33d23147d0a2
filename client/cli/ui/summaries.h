// Rings and groups in a few bytes of JSON, whatever their size. page/types.js describes the forms.
#pragma once

#include <nlohmann/json.hpp>
#include <string>

#include "client/cli/ui/web_server.h"
#include "client/client.h"

namespace biclique::cli {

using Json = nlohmann::json;

// One graph of the daemon, for the time of one request.
struct Inquiry {
  // Empty, or zero, if the query has none.
  std::string Argument(const char* name) const;
  uint64_t Number(const char* name) const;

  const client::Client& client;
  client::GraphInfo info;
  client::CallOptions call;
  const WebQuery& query;
};

// A revision's number, or else a date or a time.
client::When WhenOf(const std::string& text);
// Such as "60 × 5".
std::string SizesOf(const EffectiveSizes& sizes);

// In Unix seconds, unless it is kNoTime.
inline void AddTime(const char* key, Time time, Json& json) {
  if (time != kNoTime) json[key] = ToSeconds(time);
}

Json SummaryOf(const Ring& ring);
// A clique has only a left side.
Json SummaryOf(const NamedBiclique& group);
Json SummaryOf(const client::GraphInfo& info, const client::GraphStats& stats);

absl::StatusOr<Json> FindRings(const Inquiry& inquiry, const client::RingQuery& query);

}  // namespace biclique::cli
