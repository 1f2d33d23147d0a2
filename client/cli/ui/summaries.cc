#include "client/cli/ui/summaries.h"

#include <algorithm>

#include "absl/strings/escaping.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_replace.h"
#include "client/cli/options/graph_options.h"
#include "client/cli/print/output.h"
#include "core/base/status_assign.h"
#include "core/duration.h"

namespace biclique::cli {
namespace {

constexpr size_t kNamesOfRing = 3;
// The largest groups are much alike, and only many names tell them apart.
constexpr size_t kNamesOfGroup = 20;

Json SideOf(const auto& members, auto name_of, size_t most) {
  Json names = Json::array();
  for (size_t i = 0; i < std::min(members.size(), most); ++i) {
    names.push_back(std::invoke(name_of, members[i]));
  }
  return {{"count", members.size()}, {"names", std::move(names)}};
}

}  // namespace

std::string Inquiry::Argument(const char* name) const {
  const auto found = query.find(name);
  return found == query.end() ? "" : found->second;
}

uint64_t Inquiry::Number(const char* name) const {
  uint64_t number = 0;
  return absl::SimpleAtoi(Argument(name), &number) ? number : 0;
}

client::When WhenOf(const std::string& text) {
  client::When when;
  if (!absl::SimpleAtoi(text, &when.revision)) when = {.time = text};
  return when;
}

std::string SizesOf(const EffectiveSizes& sizes) {
  return absl::StrReplaceAll(Shown(sizes), {{"x", "×"}});
}

Json SummaryOf(const Ring& ring) {
  Json json = {{"id", ring.id},
               {"left", SideOf(ring.members.left(), &RingMember::name, kNamesOfRing)},
               {"right", SideOf(ring.members.right(), &RingMember::name, kNamesOfRing)},
               {"edges", ring.edges},
               {"expected", ring.expected_edges},
               {"density", ring.density()},
               {"score", ring.score}};
  AddTime("firstTime", ring.first_time, json);
  AddTime("lastTime", ring.last_time, json);
  if (ring.within != 0)
    json.update({{"within", FormatDuration(ring.within)}, {"timely", ring.timely_edges}});
  return json;
}

Json SummaryOf(const NamedBiclique& group) {
  const bool by_right = !group.right.empty() && group.right.size() < group.left.size();
  const char* side = group.right.empty() ? "vertex" : by_right ? "right" : "left";
  return {{"left", SideOf(group.left, std::identity(), kNamesOfGroup)},
          {"right", SideOf(group.right, std::identity(), kNamesOfGroup)},
          {"key", {{"side", side}, {"names", by_right ? group.right : group.left}}}};
}

Json SummaryOf(const client::GraphInfo& info, const client::GraphStats& stats) {
  const GraphOptions& options = info.options;
  Json track = Json::array();
  for (const IndexInfo& index : kIndexInfos) {
    if (options.track.*index.tracked) track.push_back(index.name);
  }
  const bool general = options.kind == Kind::kGeneral;
  Json json = {{"name", info.name},
               {"general", general},
               {"track", std::move(track)},
               {"minLeft", general ? options.min_size : options.min_left},
               {"minRight", general ? options.min_size : options.min_right},
               {"window", options.window > 0 ? FormatDuration(options.window) : ""},
               {"revision", stats.revision},
               {"edges", stats.edges},
               {"leftVertices", stats.left_vertices},
               {"rightVertices", stats.right_vertices},
               {"ringsLag", stats.rings_lag},
               {"listingLag", stats.listing_lag}};
  json["history"] = absl::BytesToHexString(info.history_id);
  json["sides"] = options.side_names;
  json["within"] = ShownWidths(options.within);
  if (info.revision == stats.revision) AddTime("committedAt", info.committed_at, json);
  AddTime("clock", stats.clock, json);
  if (stats.suspended) json["suspension"] = stats.suspension_reason;
  if (options.keep) {
    json["keep"] = {{"groups", *options.keep},
                    {"sizes", SizesOf(stats.effective)},
                    {"raised", stats.effective != options.sizes()}};
  }
  if (stats.bicliques) json["bicliques"] = *stats.bicliques;
  if (stats.cliques) json["cliques"] = *stats.cliques;
  if (stats.rings) json["rings"] = *stats.rings;
  if (const auto& maximum = stats.maximum) {
    json["maximum"] = {
        {"edges", maximum->edges}, {"exact", maximum->exact}, {"bound", maximum->upper_bound}};
  }
  return json;
}

absl::StatusOr<Json> FindRings(const Inquiry& inquiry, const client::RingQuery& query) {
  BICLIQUE_ASSIGN(const client::Rings found,
                  inquiry.client.GetRings(inquiry.info.name, query, inquiry.call));
  Json list = Json::array();
  for (const Ring& ring : found.rings) list.push_back(SummaryOf(ring));
  return list;
}

}  // namespace biclique::cli
