// The benchmark's subscriber: decodes every change of a graph and prints only totals, where
// `biclique watch` would spend its time writing gigabytes of text.
#include <chrono>
#include <cstdint>
#include <cstdio>
#include <string_view>

#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "client/client.h"
#include "tests/bench/exit.h"

namespace biclique {
namespace {

class Totals final : public client::Watcher {
 public:
  absl::Status OnGroup(uint64_t /*revision*/, const client::GroupView& group) override {
    ++(group.fate == client::Fate::kAdded ? added_ : removed_);
    members_ += group.left.size() + group.right.size();
    // Looks up every member's name, as a real subscriber would.
    for (const std::string_view name : group.left) name_bytes_ += name.size();
    for (const std::string_view name : group.right) name_bytes_ += name.size();
    return absl::OkStatus();
  }

  absl::Status OnSuspended(const client::Suspension& suspension) override {
    suspended_at_ = suspension.revision;
    suspended_since_ = Clock::now();
    return absl::OkStatus();
  }

  void Print() const {
    absl::PrintF(R"({"added":%d,"removed":%d,"members":%d,"name_bytes":%d,)", added_, removed_,
                 members_, name_bytes_);
    absl::PrintF("\"suspended_at\":%d,\"suspended_seconds\":%f}\n", suspended_at_,
                 std::chrono::duration<double>(Clock::now() - suspended_since_).count());
  }

 private:
  using Clock = std::chrono::steady_clock;

  uint64_t suspended_at_ = 0;  // The revision of the last suspension.
  Clock::time_point suspended_since_ = Clock::now();
  uint64_t added_ = 0;
  uint64_t removed_ = 0;
  uint64_t members_ = 0;
  uint64_t name_bytes_ = 0;
};

absl::Status Run(int argc, char** argv) {
  uint64_t until = 0;
  if (argc != 4 || !absl::SimpleAtoi(argv[3], &until)) {
    return absl::InvalidArgumentError("usage: bench_subscriber HOST:PORT GRAPH LAST_REVISION");
  }
  const client::Client daemon({.address = argv[1]});
  Totals totals;
  absl::Status status = daemon.Watch(argv[2], {.start = client::Cursor(), .until = until}, totals);
  if (status.ok()) totals.Print();
  return status;
}

}  // namespace
}  // namespace biclique

int main(int argc, char** argv) { return biclique::bench::Exit(biclique::Run(argc, argv)); }
