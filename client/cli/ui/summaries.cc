#include "client/cli/ui/summaries.h"

#include <algorithm>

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
constexpr size_t kGroupsShown = 8;
constexpr uint64_t kGroupsCompared = 5000;

Json SideOf(const auto& members, auto name_of, size_t most) {
  Json names = Json::array();
  for (size_t i = 0; i < std::min(members.size(), most); ++i) {
    names.push_back(std::invoke(name_of, members[i]));
  }
  return {{"count", members.size()}, {"names", std::move(names)}};
}

// The highest minimum size that leaves enough cliques to show.
absl::StatusOr<uint32_t> SizeOfLargeCliques(const Inquiry& inquiry, client::GroupFilter filter) {
  uint32_t enough = inquiry.info.options.min_size;
  for (uint32_t step = 16; step > 0;) {
    filter.min_size = enough + step;
    BICLIQUE_ASSIGN(const auto found, inquiry.client.CountGroups(inquiry.info.name, filter,
                                                                 kGroupsShown, inquiry.call));
    found.count < kGroupsShown ? step /= 2 : enough += step;
  }
  return enough;
}

}  // namespace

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
  json["sides"] = options.side_names;
  json["within"] = ShownWidths(options.within);
  if (info.revision == stats.revision) AddTime("committedAt", info.committed_at, json);
  AddTime("clock", stats.clock, json);
  if (stats.suspended) json["suspension"] = stats.suspension_reason;
  if (options.keep) {
    json["keep"] = {{"groups", *options.keep},
                    {"sizes", absl::StrReplaceAll(Shown(stats.effective), {{"x", "×"}})},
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

absl::StatusOr<Json> FindLargestGroups(const Inquiry& inquiry, client::GroupFilter filter) {
  const auto& [client, info, call] = inquiry;
  std::vector<NamedBiclique> groups;
  bool exact = true;
  if (info.options.track.maximum) {
    const client::MaximumQuery query = {
        .top = kGroupsShown, .left = filter.left, .right = filter.right};
    BICLIQUE_ASSIGN(client::Maximum found, client.GetMaximum(info.name, query, call));
    groups = std::move(found.bicliques);
    exact = found.exact;
  } else {
    if (info.options.track.cliques) {
      BICLIQUE_ASSIGN(filter.min_size, SizeOfLargeCliques(inquiry, filter));
    }
    const auto size_of = [](const auto& group) {
      return group.left.size() * std::max<size_t>(group.right.size(), 1);
    };
    const auto keep = [&](const client::GroupView& group) {
      const auto place = std::ranges::find_if(
          groups, [&](const NamedBiclique& kept) { return size_of(kept) < size_of(group); });
      if (std::cmp_less(place - groups.begin(), kGroupsShown)) {
        NamedBiclique& copy = *groups.emplace(place);
        for (const std::string_view name : group.left) copy.left.emplace_back(name);
        for (const std::string_view name : group.right) copy.right.emplace_back(name);
        groups.resize(std::min(groups.size(), kGroupsShown));
      }
      return absl::OkStatus();
    };
    BICLIQUE_ASSIGN(const auto listed,
                    client.ListGroups(info.name, filter, kGroupsCompared, keep, call));
    exact = !listed.truncated;
  }
  Json list = Json::array();
  for (const NamedBiclique& group : groups) list.push_back(SummaryOf(group));
  return Json{{"groups", std::move(list)}, {"exact", exact}};
}

absl::StatusOr<Json> FindRings(const Inquiry& inquiry, const client::RingQuery& query) {
  BICLIQUE_ASSIGN(const client::Rings found,
                  inquiry.client.GetRings(inquiry.info.name, query, inquiry.call));
  Json list = Json::array();
  for (const Ring& ring : found.rings) list.push_back(SummaryOf(ring));
  return list;
}

}  // namespace biclique::cli
