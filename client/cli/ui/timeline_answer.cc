// When the edges of a ring's targets came, for the page.
#include <algorithm>
#include <array>
#include <map>

#include "client/cli/ui/answers.h"
#include "core/base/status_assign.h"

namespace biclique::cli {
namespace {

constexpr size_t kMostTargets = 200;
constexpr size_t kBins = 120;
// A close-up shows so many widths on either side of a target's period.
constexpr Time kWidthsAround = 4;

struct TargetRow {
  const RingMember* target;
  std::vector<Time> members = {};
  std::vector<Time> others = {};
};

// Those from `from` up to but not including `to`, in bins of equal length.
Json Binned(const TargetRow& row, Time from, Time to) {
  const auto bins = [&](const std::vector<Time>& times) {
    std::array<uint32_t, kBins> counts = {};
    for (const Time time : times) {
      if (time < from || time >= to) continue;
      ++counts[std::min(
          kBins - 1, static_cast<size_t>(ToSeconds(time - from) / ToSeconds(to - from) * kBins))];
    }
    return counts;
  };
  return {{"members", bins(row.members)}, {"others", bins(row.others)}};
}

}  // namespace

absl::StatusOr<Json> AnswerTimeline(const Inquiry& inquiry, const Subject& subject) {
  const Ring& ring = *subject.ring;
  const std::vector<RingMember>& targets = ring.members[ring.one_set ? Side::kLeft : Side::kRight];
  std::vector<TargetRow> rows;
  for (size_t i = 0; i < std::min(targets.size(), kMostTargets); ++i) rows.push_back({&targets[i]});
  std::ranges::stable_sort(rows, {}, [](const TargetRow& row) { return row.target->period_start; });
  std::map<std::string_view, TargetRow*> by_name;
  client::EdgeFilter filter;
  for (TargetRow& row : rows) {
    by_name[row.target->name] = &row;
    filter.right.push_back(row.target->name);
  }
  if (rows.empty()) return Json();

  Time first = INT64_MAX;
  Time last = kNoTime;
  const auto note = [&](std::string_view account, std::string_view target, Time time) {
    const auto row = by_name.find(target);
    if (row == by_name.end()) return;
    (subject.sides.left().contains(account) ? row->second->members : row->second->others)
        .push_back(time);
    first = std::min(first, time);
    last = std::max(last, time);
  };
  const auto visit = [&](const EdgeUpdate& edge) {
    note(edge.left, edge.right, edge.time);
    if (ring.one_set) note(edge.right, edge.left, edge.time);
    return absl::OkStatus();
  };
  BICLIQUE_TRY(inquiry.client.ExportEdges(inquiry.info.name, filter, visit, inquiry.call).status());
  if (last == kNoTime) return Json();

  Json answer = {{"from", ToSeconds(first)},
                 {"to", ToSeconds(last)},
                 {"widthsAround", kWidthsAround},
                 {"targets", targets.size()}};
  for (const TargetRow& row : rows) {
    Json& line = answer["rows"].emplace_back(
        Json{{"name", row.target->name}, {"whole", Binned(row, first, last + 1)}});
    const Time start = row.target->period_start;
    if (start == kNoTime) continue;
    line["start"] = ToSeconds(start);
    line["timely"] = std::ranges::count_if(
        row.members, [&](Time time) { return time >= start && time < start + ring.within; });
    line["close"] = Binned(row, start - (kWidthsAround * ring.within),
                           start + ((kWidthsAround + 1) * ring.within));
  }
  return answer;
}

}  // namespace biclique::cli
