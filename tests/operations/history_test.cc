// Dense changes, which are packed and go past the write-ahead log, read back from the disk.
#include <gmock/gmock.h>

#include <map>
#include <random>
#include <set>
#include <thread>

#include "client/client.h"
#include "tests/support/faults.h"
#include "tests/support/sanitizer.h"

namespace biclique::test {
namespace {

// Keeps each revision's groups, with their fates and ids, as text.
class ChangeRecorder final : public client::Watcher {
 public:
  absl::Status OnGroup(uint64_t revision, const client::GroupView& group) override {
    std::set<std::string> members;
    for (const std::string_view name : group.left) members.insert("<" + std::string(name));
    for (const std::string_view name : group.right) members.insert(">" + std::string(name));
    std::string text(group.id.begin(), group.id.end());
    text += static_cast<char>(group.fate);
    // The sides of a general graph's biclique come either way round.
    for (const std::string& member : members)
      sum[revision] += std::hash<std::string>()(text + member.substr(undirected ? 1 : 0));
    ++groups;
    return absl::OkStatus();
  }

  bool undirected = false;
  std::map<uint64_t, size_t> sum;
  uint64_t groups = 0;
};

class DenseHistoryTest : public testing::TestWithParam<GraphOptions> {};

TEST_P(DenseHistoryTest, AfterAPowerCutTheDiskGivesTheSameGroupsAndIds) {
  // Few follow the snapshot: if they took seconds, another would come, and the cut lose nothing.
  constexpr uint64_t kRevisions = 29;
  const Faults faults;
  Daemon daemon({"--snapshot-every=25"}, faults.variables());
  const client::Client client({.address = daemon.address()});
  ASSERT_TRUE(client.CreateGraph("g", GetParam()).ok());
  const auto record = [&](ChangeRecorder& recorder) {
    recorder.undirected = GetParam().kind == Kind::kGeneral;
    EXPECT_EQ(client.Watch("g", {.start = client::Cursor(), .until = kRevisions}, recorder),
              absl::OkStatus());
  };
  ChangeRecorder live;
  std::jthread subscriber([&] { record(live); });
  std::mt19937 random(5);
  std::vector<std::string> names(34);
  for (size_t i = 0; i < names.size(); ++i) names[i] = "vertex " + std::to_string(i);
  uint64_t changes = 0;
  for (uint64_t revision = 1; revision <= kRevisions; ++revision) {
    std::vector<EdgeUpdate> batch(GetParam().kind == Kind::kGeneral ? 20 : 30);
    for (EdgeUpdate& update : batch) {
      update = {names[random() % names.size()], names[random() % names.size()],
                random() % 5 == 0 ? Operation::kDelete : Operation::kInsert};
    }
    const client::BatchResult result = client.Apply("g", batch).value();
    changes += result.added + result.removed;
    // Writing the snapshot flushes the changes that come meanwhile too.
    const auto written = [&] { return daemon.log().find("of revision 25") != std::string::npos; };
    ASSERT_TRUE(revision != 25 || Eventually(written));
  }
  subscriber.join();
  ASSERT_EQ(live.groups, changes);

  for (int cut = 0; cut < 2; ++cut) {
    daemon.Stop(SIGKILL);
    faults.LoseUnsynced(daemon);
    daemon.Start();
    // An instrumented daemon is so slow that its upkeep may flush the changes before the cut.
    if (cut == 0 && !kSanitized) {
      EXPECT_THAT(daemon.log(), testing::HasSubstr("listed the changes of revisions"));
    }
    ChangeRecorder stored;
    record(stored);
    EXPECT_EQ(stored.groups, changes);
    EXPECT_EQ(stored.sum, live.sum);
    EXPECT_TRUE(client.Verify("g").value().equal);
  }
}

// Keeps each ring event as text.
class RingRecorder final : public client::Watcher {
 public:
  absl::Status OnRing(const RingEvent& event, const client::Cursor& cursor) override {
    events.push_back(std::to_string(cursor.revision) + " " + std::to_string(event.sequence) + " " +
                     std::to_string(event.ring.id) + " " + std::to_string(event.ring.edges));
    return event.ring.id < last_id ? absl::OkStatus() : absl::AbortedError("enough");
  }

  uint64_t last_id = 0;
  std::vector<std::string> events;
};

TEST(RingHistory, EveryEventThatWasSeenSurvivesAPowerCut) {
  const Faults faults;
  Daemon daemon({}, faults.variables());
  const client::Client client({.address = daemon.address()});
  ASSERT_TRUE(client.CreateGraph("g", {.track = {.rings = true}}).ok());
  const auto record = [&](uint64_t last_id) {
    RingRecorder recorder;
    recorder.last_id = last_id;
    const client::WatchOptions options = {.start = client::Cursor(),
                                          .level = client::WatchLevel::kRings};
    EXPECT_TRUE(absl::IsAborted(client.Watch("g", options, recorder)));
    return recorder.events;
  };
  for (uint64_t id = 1; id <= 4; ++id) {
    std::vector<std::string> names(400);
    std::vector<EdgeUpdate> batch;
    batch.reserve(names.size());
    for (size_t i = 0; i < names.size(); ++i) names[i] = std::to_string((1000 * id) + i);
    for (size_t i = 0; i < names.size(); ++i) {
      batch.push_back(i < 64 ? EdgeUpdate{names[i / 8], names[i % 8]}
                             : EdgeUpdate{names[i], names[i]});
    }
    ASSERT_TRUE(client.Apply("g", batch).ok());
    const std::vector<std::string> seen = record(id);
    daemon.Stop(SIGKILL);
    faults.LoseUnsynced(daemon);
    daemon.Start();
    // A lost event would be found again, but after this revision.
    ASSERT_TRUE(client.Apply("g", {}).ok());
    EXPECT_EQ(record(id), seen);
  }
}

INSTANTIATE_TEST_SUITE_P(Kinds, DenseHistoryTest,
                         testing::Values(GraphOptions{}, GraphOptions{.kind = Kind::kGeneral,
                                                                      .track = {.bicliques = true,
                                                                                .cliques = true}}));

}  // namespace
}  // namespace biclique::test
