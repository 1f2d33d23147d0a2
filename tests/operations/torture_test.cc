// Writers, subscribers and readers against a daemon that is killed at random moments.
#include <gtest/gtest.h>

#include <array>
#include <atomic>
#include <cstdlib>
#include <deque>
#include <iostream>
#include <map>
#include <mutex>
#include <random>
#include <thread>

#include "client/client.h"
#include "tests/support/faults.h"
#include "tests/support/oracle.h"

namespace biclique::test {

namespace {

using client::Client;
using std::chrono::milliseconds;

int Setting(const char* variable, int fallback) {
  const char* value = std::getenv(variable);
  return value != nullptr ? std::stoi(value) : fallback;
}

oracle::Group Copy(const client::GroupView& group) {
  oracle::Group copy;
  for (const std::string_view name : group.left) copy.left.emplace(name);
  for (const std::string_view name : group.right) copy.right.emplace(name);
  return copy;
}

size_t Digest(const oracle::Groups& groups) {
  std::string text;
  for (const oracle::Group& group : groups) {
    for (const std::string& name : group.left) text += name + "<";
    for (const std::string& name : group.right) text += name + ">";
  }
  return std::hash<std::string>()(text);
}

struct Update {
  std::string left;
  std::string right;
  Operation operation;
};

struct Acknowledged {
  std::vector<Update> batch;
  client::BatchResult result;
};

// What the clients have been told, by revision.
struct Ledger {
  void Acknowledge(std::vector<Update> batch, const client::BatchResult& result) {
    const std::lock_guard lock(mutex);
    EXPECT_TRUE(batches.emplace(result.revision, Acknowledged{std::move(batch), result}).second)
        << "two batches got revision " << result.revision;
  }
  void See(uint64_t revision, const oracle::Groups& groups) {
    const std::lock_guard lock(mutex);
    sightings.emplace(revision, Digest(groups));
  }

  std::mutex mutex;
  std::map<uint64_t, Acknowledged> batches;
  std::multimap<uint64_t, size_t> sightings;
};

// Keeps a copy of the groups, from a snapshot and the changes after it.
class Mirror final : public client::Watcher {
 public:
  explicit Mirror(Ledger& ledger) : ledger_(ledger) {}

  absl::Status OnSnapshot(uint64_t) override {
    groups_.clear();
    return absl::OkStatus();
  }
  absl::Status OnGroup(uint64_t, const client::GroupView& group) override {
    EXPECT_TRUE(group.fate == client::Fate::kAdded ? groups_.insert(Copy(group)).second
                                                   : groups_.erase(Copy(group)) == 1);
    return absl::OkStatus();
  }
  absl::Status OnCommit(const client::Commit& commit) override {
    ledger_.See(commit.revision, groups_);
    reached = commit.revision;
    return absl::OkStatus();
  }

  std::atomic<uint64_t> reached = 0;

 private:
  Ledger& ledger_;
  oracle::Groups groups_;
};

class TortureTest : public testing::Test {
 protected:
  void Write(uint32_t seed, bool pipelined) {
    std::mt19937 random(seed);
    std::deque<std::vector<Update>> sent;
    const auto confirm = [&](const client::BatchResult& result) {
      ledger_.Acknowledge(std::move(sent.front()), result);
      sent.pop_front();
    };
    const auto writer = client_.NewBatchWriter("g", confirm);
    while (!stopping_) {
      std::vector<Update>& batch = sent.emplace_back(1 + random() % 8);
      std::vector<EdgeUpdate> views;
      for (Update& update : batch) {
        update = {std::to_string(random() % 7), std::to_string(random() % 7),
                  random() % 2 == 0 ? Operation::kInsert : Operation::kDelete};
        views.push_back({update.left, update.right, update.operation});
      }
      if (pipelined) {
        ASSERT_EQ(writer->Write(views, {}), absl::OkStatus());
        if (random() % 8 == 0) {
          ASSERT_EQ(writer->Flush(), absl::OkStatus());
        }
      } else {
        const auto result = client_.Apply("g", views);
        ASSERT_EQ(result.status(), absl::OkStatus());
        confirm(*result);
      }
      std::this_thread::sleep_for(milliseconds(random() % 4));
    }
    ASSERT_EQ(writer->Flush(), absl::OkStatus());
  }

  void Read() {
    while (!stopping_) {
      oracle::Groups groups;
      const auto listed = client_.ListGroups("g", {}, 0, [&](const client::GroupView& group) {
        groups.insert(Copy(group));
        return absl::OkStatus();
      });
      if (listed.ok()) ledger_.See(listed->revision, groups);
      EXPECT_TRUE(listed.ok() || absl::IsUnavailable(listed.status())) << listed.status();
      std::this_thread::sleep_for(milliseconds(5));
    }
  }

  void Subscribe(Mirror& mirror, const std::stop_token& stop) const {
    absl::Status status;
    do {
      status = client_.Watch("g", {.start = client::FromSnapshot()}, mirror, {.stop = stop});
    } while (absl::IsOutOfRange(status));
    EXPECT_TRUE(absl::IsCancelled(status)) << status;
  }

  // Loads enough for several staged writes, then empties the graph with one batch.
  void LoadAndEmpty() {
    constexpr size_t kEdges = 3000;
    std::vector<std::string> names(kEdges);
    std::vector<EdgeUpdate> edges;
    for (uint64_t revision = 0; !stopping_; revision += 2, ++loads_) {
      edges.clear();
      for (size_t i = 0; i < kEdges; ++i) {
        names[i] = std::to_string(revision * kEdges + i) + std::string(400, 'x');
        edges.push_back({names[i], names[i]});
      }
      std::span<const EdgeUpdate> rest = edges;
      const auto loaded = client_.Load("bulk", [&] { return std::exchange(rest, {}); });
      ASSERT_EQ(loaded.status(), absl::OkStatus());
      ASSERT_EQ(loaded->revision, revision + 1);
      ASSERT_EQ(client_.GetStats("bulk").value().bicliques, kEdges);
      for (EdgeUpdate& edge : edges) edge.operation = Operation::kDelete;
      ASSERT_EQ(client_.Apply("bulk", edges).value().edges_deleted, kEdges);
      std::this_thread::sleep_for(milliseconds(50));
    }
  }

  void CheckAgainstModel(uint64_t head) {
    ASSERT_EQ(ledger_.batches.size(), head);
    oracle::Edges edges;
    for (uint64_t revision = 1; revision <= head; ++revision) {
      const auto& [batch, result] = ledger_.batches.at(revision);
      const oracle::Edges before = edges;
      for (const Update& update : batch) {
        edges.erase({update.left, update.right});
        if (update.operation == Operation::kInsert) edges.emplace(update.left, update.right);
      }
      ASSERT_EQ(before.size() + result.edges_inserted - result.edges_deleted, edges.size())
          << revision;
      const size_t truth = Digest(oracle::MaximalBicliques(edges));
      for (auto [seen, end] = ledger_.sightings.equal_range(revision); seen != end; ++seen) {
        ASSERT_EQ(seen->second, truth) << revision;
      }
    }
    EXPECT_LE(ledger_.sightings.rbegin()->first, head);
  }

  const Faults faults_;
  Daemon daemon_{{"--snapshot-every=7", "--history-size=200KB"}, faults_.variables()};
  const Client client_{{.address = daemon_.address()}};
  Ledger ledger_;
  std::atomic<bool> stopping_ = false;
  std::atomic<int> loads_ = 0;
};

TEST_F(TortureTest, KillsAndPowerCutsLoseNothingThatWasAcknowledged) {
  const int kills = Setting("BICLIQUE_TORTURE_KILLS", 20);
  std::mt19937 random(Setting("BICLIQUE_TORTURE_SEED", 1));
  ASSERT_TRUE(client_.CreateGraph("g").ok());
  ASSERT_TRUE(client_.CreateGraph("bulk").ok());

  std::array<Mirror, 2> mirrors = {Mirror(ledger_), Mirror(ledger_)};
  std::vector<std::jthread> subscribers;
  subscribers.reserve(mirrors.size());
  for (Mirror& mirror : mirrors) {
    subscribers.emplace_back([&](const std::stop_token& stop) { Subscribe(mirror, stop); });
  }
  std::vector<std::jthread> workers;
  for (const bool pipelined : {false, true, true}) {
    workers.emplace_back([this, pipelined, seed = random()] { Write(seed, pipelined); });
    workers.emplace_back([this] { Read(); });
  }
  workers.emplace_back([this] { LoadAndEmpty(); });

  uint64_t lost_bytes = 0;
  for (int kill = 0; kill < kills; ++kill) {
    const bool recovering = kill % 5 == 4;
    std::this_thread::sleep_for(milliseconds(random() % (recovering ? 80 : 500)));
    daemon_.Stop(SIGKILL);
    if (random() % 2 == 0) lost_bytes += faults_.LoseUnsynced(daemon_);
    kill % 5 == 3 && kill + 1 < kills ? daemon_.Launch() : daemon_.Start();
  }
  EXPECT_TRUE(
      Eventually([&] { return loads_ > 0 && client_.GetStats("g").value().oldest_cursor > 0; }));
  stopping_ = true;
  workers.clear();

  const uint64_t head = client_.GetStats("g").value().revision;
  for (const Mirror& mirror : mirrors)
    EXPECT_TRUE(Eventually([&] { return mirror.reached == head; }));
  subscribers.clear();
  CheckAgainstModel(head);
  for (const char* graph : {"g", "bulk"}) EXPECT_TRUE(client_.Verify(graph).value().equal);
  std::cout << kills << " kills, " << head << " batches, " << loads_ << " loads, "
            << ledger_.sightings.size() << " states compared, " << lost_bytes
            << " unsynced bytes dropped\n";
}

}  // namespace

}  // namespace biclique::test
