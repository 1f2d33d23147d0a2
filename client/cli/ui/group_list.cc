// A graph's groups, a page at a time.
#include <algorithm>
#include <map>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "client/cli/ui/answers.h"
#include "core/base/status_assign.h"

namespace biclique::cli {
namespace {

constexpr size_t kGroupsOfPage = 20;
constexpr int64_t kLastRank = 1'000'000;

// Keeps the groups just after a place in the order, or just before it, and counts the rest.
class Pager {
 public:
  // Lower comes first. It has the negated sizes and the id of a group, or else only its rank.
  using Place = std::tuple<int64_t, int64_t, std::string>;

  explicit Pager(const Inquiry& inquiry) : backwards_(inquiry.query.contains("before")) {
    const std::vector<std::string> parts =
        absl::StrSplit(inquiry.Argument(backwards_ ? "before" : "after"), '.');
    auto& [first, second, id] = start_;
    if (parts.size() != 3 || !absl::SimpleAtoi(parts[0], &first) ||
        !absl::SimpleAtoi(parts[1], &second) || !absl::WebSafeBase64Unescape(parts[2], &id))
      start_ = {backwards_ ? kLastRank : INT64_MIN, 0, ""};
    for (const absl::string_view term : absl::StrSplit(inquiry.Argument("text"), ',')) {
      if (std::string folded = Folded({term.data(), term.size()});
          !folded.empty() && terms_.size() < 32)
        terms_.push_back(std::move(folded));
    }
  }

  // Of a source whose places count its groups from 1: how many it must give to fill the page.
  uint32_t wanted() const {
    const int64_t passed = std::clamp<int64_t>(std::get<0>(start_), 0, kLastRank);
    return static_cast<uint32_t>(passed + (terms_.empty() ? kGroupsOfPage + 1 : 1000));
  }

  // Returns its summary, if it is on the page so far.
  Json* Offer(const auto& left, const auto& right, Place place) {
    if (!terms_.empty() && (TermsIn(left) | TermsIn(right)) + 1 != uint64_t{1} << terms_.size())
      return nullptr;
    ++total_;
    if (backwards_ ? place >= start_ : place <= start_) return nullptr;
    ++ahead_;
    if (page_.size() == kGroupsOfPage) {
      const auto farthest = backwards_ ? page_.begin() : std::prev(page_.end());
      if (backwards_ ? place < farthest->first : place > farthest->first) return nullptr;
      page_.erase(farthest);
    }
    Entry& entry = page_[std::move(place)];
    for (const auto& name : left) entry.group.left.emplace_back(name);
    for (const auto& name : right) entry.group.right.emplace_back(name);
    return &entry.more;
  }

  void Report(Json& answer) const {
    const uint64_t skipped = backwards_ ? ahead_ - page_.size() : total_ - ahead_;
    answer.update({{"groups", Json::array()}, {"total", total_}, {"skipped", skipped}});
    for (const auto& [place, entry] : page_) {
      const auto& [first, second, id] = place;
      Json& group = answer["groups"].emplace_back(SummaryOf(entry.group));
      group.update(entry.more);
      group["place"] = absl::StrCat(first, ".", second, ".", absl::WebSafeBase64Escape(id));
    }
  }

 private:
  struct Entry {
    NamedBiclique group;
    Json more = Json::object();
  };

  // A bit for each term that is part of one of the names.
  uint64_t TermsIn(const auto& names) {
    uint64_t all = 0;
    for (const std::string_view name : names) {
      const auto [known, added] =
          terms_in_.try_emplace(absl::string_view(name.data(), name.size()));
      const std::string folded = added ? Folded(name) : "";
      for (size_t i = 0; added && i < terms_.size(); ++i)
        known->second |= absl::StrContains(folded, terms_[i]) ? uint64_t{1} << i : 0;
      all |= known->second;
    }
    return all;
  }

  const bool backwards_;
  Place start_;
  std::vector<std::string> terms_;
  absl::flat_hash_map<std::string, uint64_t> terms_in_;
  std::map<Place, Entry> page_;
  uint64_t total_ = 0;
  uint64_t ahead_ = 0;  // In the direction of the paging.
};

absl::Status PageCover(const Inquiry& inquiry, Pager& pager, Json& answer) {
  const GraphOptions& options = inquiry.info.options;
  const CoverQuery query = {
      .top = pager.wanted(), .min_left = options.min_left, .min_right = options.min_right};
  int64_t rank = 0;
  const auto offer = [&](const CoverGroup& group) {
    if (Json* more = pager.Offer(group.left, group.right, {++rank, 0, ""}))
      (*more)["adds"] = group.new_edges;
    return absl::OkStatus();
  };
  BICLIQUE_ASSIGN(const auto cover,
                  inquiry.client.GetCover(inquiry.info.name, query, offer, {}, inquiry.call));
  answer.update({{"revision", cover.revision},
                 {"whole", !cover.truncated && cover.groups < query.top},
                 {"cut", cover.truncated},
                 {"ranked", rank}});
  if (cover.groups == query.top) answer["rest"] = absl::StrCat(rank, ".0.");
  return absl::OkStatus();
}

// For a graph that lists no groups.
absl::Status PageLargest(const Inquiry& inquiry, const client::GroupFilter& filter, Pager& pager,
                         Json& answer) {
  const client::MaximumQuery query = {.top = std::min(pager.wanted(), LargestQuery::kMostTop),
                                      .left = filter.left,
                                      .right = filter.right};
  BICLIQUE_ASSIGN(const auto found,
                  inquiry.client.GetMaximum(inquiry.info.name, query, inquiry.call));
  int64_t rank = 0;
  for (const NamedBiclique& group : found.bicliques)
    pager.Offer(group.left, group.right, {++rank, 0, ""});
  answer.update({{"revision", found.revision},
                 {"whole", found.exact && rank < query.top},
                 {"cut", !found.exact},
                 {"ranked", rank}});
  return absl::OkStatus();
}

absl::Status PageListed(const Inquiry& inquiry, const client::GroupFilter& filter, Pager& pager,
                        Json& answer) {
  const auto& [client, info, call, query] = inquiry;
  const std::string order = inquiry.Argument("order");
  const bool differs = order == "added" || order == "removed";
  bool any = false;
  const auto offer = [&, by_support = order == "support"](const client::GroupView& group) {
    any = true;
    if (differs && (group.fate == client::Fate::kAdded) != (order == "added"))
      return absl::OkStatus();
    const auto support = static_cast<int64_t>(group.left.size());
    const int64_t edges = support * std::max<int64_t>(static_cast<int64_t>(group.right.size()), 1);
    Json* more = pager.Offer(
        group.left, group.right,
        {by_support ? -support : -edges, by_support ? -edges : -support, std::string(group.id)});
    if (more != nullptr && order == "removed")
      (*more)["fate"] = group.fate == client::Fate::kBroken     ? "lost an edge"
                        : group.fate == client::Fate::kSubsumed ? "grew"
                                                                : "is now too small";
    return absl::OkStatus();
  };
  const auto list = [&]() -> absl::StatusOr<client::ListSummary> {
    if (!differs)
      return inquiry.client.ListGroups(inquiry.info.name, filter, 0, offer, inquiry.call);
    BICLIQUE_ASSIGN(const auto diff, inquiry.client.DiffGroups(inquiry.info.name,
                                                               {WhenOf(inquiry.Argument("since"))},
                                                               filter, offer, inquiry.call));
    return client::ListSummary{.revision = diff.revision, .effective = diff.effective};
  };
  const auto listed = list();
  if (!listed.ok() && !(any && absl::IsDeadlineExceeded(listed.status()))) return listed.status();
  answer.update({{"revision", listed.ok() ? listed->revision : info.revision},
                 {"whole", listed.ok()},
                 {"cut", !listed.ok()}});
  if (listed.ok() && info.options.keep && listed->effective &&
      *listed->effective != info.options.sizes())
    answer["raised"] = SizesOf(*listed->effective);
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<Json> AnswerGroups(Inquiry inquiry) {
  if (inquiry.query.contains("revision"))
    inquiry.call.at = client::When{inquiry.Number("revision")};
  client::GroupFilter filter;
  if (inquiry.Argument("order") == "bicliques") filter.family = Family::kBicliques;
  if (inquiry.query.contains("left")) filter.left = {inquiry.Argument("left")};
  if (inquiry.query.contains("right")) filter.right = {inquiry.Argument("right")};
  const Tracked& track = inquiry.info.options.track;
  const std::string order = inquiry.Argument("order");
  Pager pager(inquiry);
  Json answer = Json::object();
  BICLIQUE_TRY(order == "cover" ? PageCover(inquiry, pager, answer)
               : order == "edges" && track.maximum && (!track.bicliques || inquiry.info.suspended)
                   ? PageLargest(inquiry, filter, pager, answer)
                   : PageListed(inquiry, filter, pager, answer));
  pager.Report(answer);
  return answer;
}

}  // namespace biclique::cli
