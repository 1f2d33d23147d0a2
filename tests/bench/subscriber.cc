// The benchmark's subscriber: decodes every change of a graph and prints only totals, where
// `biclique watch` would spend its time writing gigabytes of text.
//
// With `copy` it starts from a snapshot, keeps the ids of the groups, and fails unless they are
// those that the daemon lists at the end.
#include <cstdint>
#include <cstring>
#include <string_view>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "absl/time/clock.h"
#include "client/client.h"
#include "core/base/status_assign.h"
#include "tests/bench/exit.h"

namespace biclique {
namespace {

using Ids = absl::flat_hash_set<uint64_t>;

uint64_t ShortId(const client::GroupView& group) {
  uint64_t id = 0;
  std::memcpy(&id, group.id.data(), sizeof id);
  return id;
}

class Totals final : public client::Watcher {
 public:
  explicit Totals(bool keeps_copy) : keeps_copy_(keeps_copy) {}

  absl::Status OnGroup(uint64_t /*revision*/, const client::GroupView& group) override {
    const bool added = group.fate == client::Fate::kAdded;
    ++(added ? added_ : removed_);
    members_ += group.left.size() + group.right.size();
    // Looks up every member's name, as a real subscriber would.
    for (const std::string_view name : group.left) name_bytes_ += name.size();
    for (const std::string_view name : group.right) name_bytes_ += name.size();
    if (!keeps_copy_ ||
        (added ? copy_.insert(ShortId(group)).second : copy_.erase(ShortId(group)) == 1)) {
      return absl::OkStatus();
    }
    return absl::DataLossError("a change does not fit the copy");
  }

  absl::Status OnSnapshotAt(const client::Cursor& cursor) override {
    copy_.clear();
    sizes_ = cursor.effective;
    return absl::OkStatus();
  }

  absl::Status OnReset(const client::Reset& /*reset*/) override {
    ++resets_;
    return absl::OkStatus();
  }

  absl::Status OnSuspended(const client::Suspension& suspension) override {
    suspended_at_ = suspension.revision;
    return absl::OkStatus();
  }

  absl::Status OnCommit(const client::Commit& /*commit*/) override {
    reached_at_ = absl::ToUnixMicros(absl::Now());
    return absl::OkStatus();
  }

  // False if the size has fallen since the watch ended.
  absl::StatusOr<bool> Check(const client::Client& daemon, const std::string& graph) const {
    Ids listed;
    BICLIQUE_ASSIGN(const auto summary, daemon.ListGroups(graph, {}, 0, [&](const auto& group) {
      listed.insert(ShortId(group));
      return absl::OkStatus();
    }));
    if (summary.effective && summary.effective != sizes_) return false;
    if (listed != copy_) return absl::DataLossError("the copy differs from the listing");
    return true;
  }

  void Print() const {
    absl::PrintF(R"({"added":%d,"removed":%d,"members":%d,"name_bytes":%d,)", added_, removed_,
                 members_, name_bytes_);
    absl::PrintF(R"("reached_at":%.6f,)", ToSeconds(reached_at_));
    absl::PrintF("\"suspended_at\":%d,\"resets_seen\":%d}\n", suspended_at_, resets_);
  }

 private:
  const bool keeps_copy_;
  Ids copy_;
  std::optional<EffectiveSizes> sizes_;
  uint64_t suspended_at_ = 0;  // The revision of the last suspension.
  Time reached_at_ = 0;        // Of the last commit.
  uint64_t resets_ = 0;
  uint64_t added_ = 0;
  uint64_t removed_ = 0;
  uint64_t members_ = 0;
  uint64_t name_bytes_ = 0;
};

absl::Status Run(int argc, char** argv) {
  uint64_t until = 0;
  const bool copy = argc == 5 && std::string_view(argv[4]) == "copy";
  if ((argc != 4 && !copy) || !absl::SimpleAtoi(argv[3], &until)) {
    return absl::InvalidArgumentError(
        "usage: bench_subscriber HOST:PORT GRAPH LAST_REVISION [copy]");
  }
  const client::Client daemon({.address = argv[1]});
  Totals totals(copy);
  client::WatchOptions watch = {.start = client::Cursor(), .until = until};
  if (copy) watch.start = client::FromSnapshot();
  for (bool done = false; !done;) {
    BICLIQUE_TRY(daemon.Watch(argv[2], watch, totals));
    BICLIQUE_ASSIGN(done, copy ? totals.Check(daemon, argv[2]) : true);
  }
  totals.Print();
  return absl::OkStatus();
}

}  // namespace
}  // namespace biclique

int main(int argc, char** argv) { return biclique::bench::Exit(biclique::Run(argc, argv)); }
