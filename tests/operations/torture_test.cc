// Writers, subscribers and readers against a daemon that is killed at random moments.
#include <gmock/gmock.h>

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
#include "tests/support/sanitizer.h"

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
  Time time;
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
  void See(uint64_t revision, const oracle::Groups& groups, const EffectiveSizes& sizes) {
    const std::lock_guard lock(mutex);
    sightings.emplace(revision, std::pair(sizes, Digest(groups)));
    most_groups = std::max(most_groups, groups.size());
  }

  std::mutex mutex;
  std::map<uint64_t, Acknowledged> batches;
  std::multimap<uint64_t, std::pair<EffectiveSizes, size_t>> sightings;
  size_t most_groups = 0;
};

// Keeps a copy of the groups, from a snapshot and the changes after it.
class Mirror final : public client::Watcher {
 public:
  explicit Mirror(Ledger& ledger) : ledger_(ledger) {}

  absl::Status OnSnapshotAt(const client::Cursor& cursor) override {
    sizes_ = cursor.effective.value();
    groups_.clear();
    suspended = false;
    return absl::OkStatus();
  }
  absl::Status OnSuspended(const client::Suspension&) override {
    EXPECT_FALSE(suspended.exchange(true));
    return absl::OkStatus();
  }
  absl::Status OnReset(const client::Reset& reset) override {
    const bool falls = reset.options.RaisedOf(reset.effective) < reset.options.RaisedOf(sizes_);
    ++(reset.cause == client::Reset::Cause::kResume || falls ? resumes : resets);
    return absl::OkStatus();
  }
  absl::Status OnGroup(uint64_t, const client::GroupView& group) override {
    EXPECT_TRUE(group.fate == client::Fate::kAdded ? groups_.insert(Copy(group)).second
                                                   : groups_.erase(Copy(group)) == 1);
    return absl::OkStatus();
  }
  absl::Status OnCommit(const client::Commit& commit) override {
    if (!suspended) ledger_.See(commit.revision, groups_, sizes_);
    reached = commit.revision;
    return absl::OkStatus();
  }

  std::atomic<uint64_t> reached = 0;
  std::atomic<bool> suspended = false;
  std::atomic<int> resumes = 0;
  std::atomic<int> resets = 0;

 private:
  Ledger& ledger_;
  oracle::Groups groups_;
  EffectiveSizes sizes_;
};

struct Scenario {
  const char* name;
  GraphOptions options;
  std::vector<std::string> flags = {};
};

// Few enough for the oracle.
constexpr int kVertices = 7;

class TortureTest : public testing::TestWithParam<Scenario> {
 protected:
  static std::vector<std::string> Flags() {
    std::vector<std::string> flags = GetParam().flags;
    flags.insert(flags.end(), {"--snapshot-every=7", "--history-size=200KB"});
    return flags;
  }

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
        // The graph is dense and sparse in turn, and now and then the clock jumps.
        const Time now = ticks_ += random() % 2000 == 0 ? 1000 : 1;
        const bool inserts = random() % 10 < (now / 3000 % 2 == 0 ? 6U : 2U);
        update = {std::to_string(random() % kVertices), std::to_string(random() % kVertices),
                  inserts ? Operation::kInsert : Operation::kDelete, now * kSecond};
        views.push_back({update.left, update.right, update.operation, update.time});
      }
      if (pipelined) {
        ASSERT_EQ(writer->Write(views, {}), absl::OkStatus());
        if (random() % 8 == 0) {
          ASSERT_EQ(writer->Flush(), absl::OkStatus());
        }
      } else {
        const client::IgnoreUpdate ignore = {batch[0].left, Side::kLeft,
                                             /*remove=*/random() % 2 == 0};
        const auto result = client_.Apply("g", views, {.ignores = {ignore}});
        ignore.remove ? static_cast<void>(ignored_.erase(ignore.name))
                      : static_cast<void>(ignored_.insert(ignore.name));
        ASSERT_EQ(result.status(), absl::OkStatus());
        confirm(*result);
      }
      std::this_thread::sleep_for(milliseconds(random() % 4));
    }
    ASSERT_EQ(writer->Flush(), absl::OkStatus());
  }

  void Read(uint32_t seed) {
    std::mt19937 random(seed);
    while (!stopping_) {
      oracle::Groups groups;
      // Every other call asks about a revision that has passed.
      client::CallOptions call;
      const auto stats = client_.GetStats("g");
      if (stats.ok() && random() % 2 == 0) {
        call.at = {stats->revision - (random() % (stats->revision - stats->oldest_revision + 1) /
                                      (1 + (random() % 20)))};
      }
      const auto keep = [&](const client::GroupView& group) {
        groups.insert(Copy(group));
        return absl::OkStatus();
      };
      const auto listed = client_.ListGroups("g", {}, 0, keep, call);
      if (call.at && absl::IsOutOfRange(listed.status())) continue;
      if (listed.ok())
        ledger_.See(listed->revision, groups, listed->effective.value_or(options_.sizes()));
      EXPECT_TRUE(listed.ok() || absl::IsUnavailable(listed.status()) ||
                  (options_.suspends() && absl::IsFailedPrecondition(listed.status())))
          << listed.status();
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

  // Loads enough for several staged writes, then empties the graph with one batch or a drop.
  void LoadAndEmpty() {
    constexpr size_t kEdges = 3000;
    std::vector<std::string> names(kEdges);
    std::vector<EdgeUpdate> edges;
    for (uint64_t revision = 0; !stopping_; ++loads_) {
      edges.clear();
      for (size_t i = 0; i < kEdges; ++i) {
        names[i] = std::to_string(revision * kEdges + i) + std::string(400, 'x');
        edges.push_back({names[i], names[i]});
      }
      std::span<const EdgeUpdate> rest = edges;
      const auto loaded = client_.Load("bulk", [&] { return std::exchange(rest, {}); });
      ASSERT_EQ(loaded.status(), absl::OkStatus());
      ASSERT_EQ(loaded->revision, revision + 1);
      ASSERT_EQ(client_.GetStats("bulk").value().edges, kEdges);
      if (loads_ % 2 == 1) {
        // Neither call is repeated by the library.
        while (!absl::IsNotFound(client_.DropGraph("bulk"))) {
        }
        while (!absl::IsAlreadyExists(client_.CreateGraph("bulk", bulk_).status())) {
        }
        revision = 0;
        continue;
      }
      revision += 2;
      for (EdgeUpdate& edge : edges) edge.operation = Operation::kDelete;
      ASSERT_EQ(client_.Apply("bulk", edges).value().edges_deleted, kEdges);
      std::this_thread::sleep_for(milliseconds(50));
    }
  }

  // Leaves few enough groups for any budget, and returns the revision.
  uint64_t Thin() {
    std::vector<Update> batch;
    for (int i = 2 * kVertices; i < kVertices * kVertices; ++i) {
      batch.push_back(
          {std::to_string(i / kVertices), std::to_string(i % kVertices), Operation::kDelete, 0});
    }
    std::vector<EdgeUpdate> views;
    views.reserve(batch.size());
    for (const Update& update : batch)
      views.push_back({update.left, update.right, update.operation});
    const client::BatchResult result = client_.Apply("g", views).value();
    ledger_.Acknowledge(std::move(batch), result);
    return result.revision;
  }

  void CheckAgainstModel(uint64_t head) {
    ASSERT_EQ(ledger_.batches.size(), head);
    const bool general = options_.kind == Kind::kGeneral;
    std::map<std::pair<std::string, std::string>, Time> times;
    Time clock = 0;
    const uint64_t oldest = client_.GetStats("g").value().oldest_revision;
    for (uint64_t revision = 1; revision <= head; ++revision) {
      const auto& [batch, result] = ledger_.batches.at(revision);
      const size_t before = times.size();
      for (auto [left, right, operation, time] : batch) {
        clock = std::max(clock, time);
        if (general && right < left) std::swap(left, right);
        Time& latest = times[{left, right}];
        latest = std::max(latest, time);
        if (operation == Operation::kDelete || (general && left == right))
          times.erase({left, right});
      }
      std::erase_if(times, [&](const auto& edge) {
        return options_.window > 0 && edge.second <= clock - options_.window;
      });
      ASSERT_EQ(before + result.edges_inserted - result.edges_deleted, times.size()) << revision;
      if (revision >= oldest && (head - revision) % 25 == 0) {
        decltype(times) stored;
        const auto keep = [&](const EdgeUpdate& edge) {
          const bool flips = general && edge.right < edge.left;
          const std::pair<std::string, std::string> ends(flips ? edge.right : edge.left,
                                                         flips ? edge.left : edge.right);
          stored[ends] = options_.has_times() ? edge.time : times[ends];
          return absl::OkStatus();
        };
        const size_t size = times.size();
        ASSERT_EQ(client_.ExportEdges("g", {}, keep, {.at = client::When{revision}}).value().edges,
                  size);
        ASSERT_EQ(stored, times) << revision;
      }
      oracle::Edges edges;
      for (const auto& [edge, time] : times) {
        edges.insert(edge);
        if (general) edges.emplace(edge.second, edge.first);
      }
      std::map<uint32_t, size_t> truths;  // By size.
      for (auto [seen, end] = ledger_.sightings.equal_range(revision); seen != end; ++seen) {
        const auto [sizes, digest] = seen->second;
        const auto [truth, fresh] = truths.try_emplace(options_.RaisedOf(sizes));
        if (fresh) {
          truth->second =
              Digest(general ? oracle::MaximalCliques(edges, std::max(sizes.min_size, 2U))
                             : oracle::MaximalBicliques(edges, sizes.min_left, sizes.min_right));
        }
        ASSERT_EQ(digest, truth->second) << revision;
      }
    }
    // A revision inside a step is listed at the sizes of the step's end.
    if (!options_.in_background()) {
      EXPECT_LE(ledger_.most_groups, options_.keep.value_or(SIZE_MAX));
    }
    EXPECT_LE(ledger_.sightings.rbegin()->first, head);
  }

  const GraphOptions bulk_ = {.on_overflow = Overflow::kSuspend,
                              .listing = GetParam().options.listing};

  const GraphOptions options_ = Resolve(GetParam().options).value();
  std::atomic<Time> ticks_ = 0;
  const Faults faults_;
  Daemon daemon_{Flags(), faults_.variables()};
  const Client client_{{.address = daemon_.address()}};
  Ledger ledger_;
  std::atomic<bool> stopping_ = false;
  std::atomic<int> loads_ = 0;
  std::set<std::string> ignored_;  // Only one writer changes them.
};

TEST_P(TortureTest, KillsAndPowerCutsLoseNothingThatWasAcknowledged) {
  const int kills = Setting("BICLIQUE_TORTURE_KILLS", kSanitized ? 3 : 12);
  std::mt19937 random(Setting("BICLIQUE_TORTURE_SEED", 1));
  ASSERT_TRUE(client_.CreateGraph("g", options_).ok());
  ASSERT_TRUE(client_.CreateGraph("bulk", bulk_).ok());

  std::array<Mirror, 2> mirrors = {Mirror(ledger_), Mirror(ledger_)};
  std::vector<std::jthread> subscribers;
  subscribers.reserve(mirrors.size());
  for (Mirror& mirror : mirrors) {
    subscribers.emplace_back([&](const std::stop_token& stop) { Subscribe(mirror, stop); });
  }
  std::vector<std::jthread> workers;
  for (const bool pipelined : {false, true, true}) {
    workers.emplace_back([this, pipelined, seed = random()] { Write(seed, pipelined); });
    workers.emplace_back([this, seed = random()] { Read(seed); });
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
  const bool overflows = !GetParam().flags.empty() || options_.keep;
  const auto has_met_each_case = [&] {
    return loads_ > 1 && client_.GetStats("g").value().oldest_cursor > 0 &&
           (!overflows || mirrors[0].resumes > 0);
  };
  // It takes thousands of synced batches to fill the history, which is long on a slow disk.
  EXPECT_TRUE(Eventually(has_met_each_case, std::chrono::minutes(5)));
  stopping_ = true;
  workers.clear();

  const uint64_t head = Thin();
  for (const Mirror& mirror : mirrors)
    EXPECT_TRUE(Eventually([&] { return mirror.reached == head && !mirror.suspended; }));
  subscribers.clear();
  EXPECT_TRUE(overflows || mirrors[0].resets == 0);
  CheckAgainstModel(head);
  EXPECT_THAT(client_.GetIgnored("g").value().left(), testing::ElementsAreArray(ignored_));
  for (const char* graph : {"g", "bulk"}) EXPECT_TRUE(client_.Verify(graph).value().equal);
  std::cout << kills << " kills, " << head << " batches, " << loads_ << " loads, "
            << mirrors[0].resumes << " resumes, " << mirrors[0].resets << " resets, "
            << ledger_.sightings.size() << " states compared, " << lost_bytes
            << " unsynced bytes dropped\n";
}

constexpr Overflow kSuspend = Overflow::kSuspend;
constexpr ListingMode kBackground = ListingMode::kBackground;
constexpr Time kWindow = 150 * kSecond;

INSTANTIATE_TEST_SUITE_P(
    Graphs, TortureTest,
    testing::Values(
        Scenario{"Plain", {}},
        Scenario{"RingsInTime",
                 {.track = {.bicliques = true, .rings = true}, .within = {60 * kSecond}}},
        Scenario{"Bicliques", {.on_overflow = kSuspend}, {"--max-changes=16", "--max-groups=22"}},
        Scenario{"BicliquesInAWindow",
                 {.window = kWindow, .on_overflow = kSuspend},
                 {"--max-changes=16", "--max-groups=22"}},
        Scenario{"Cliques",
                 {.kind = Kind::kGeneral, .on_overflow = kSuspend},
                 {"--max-changes=8", "--max-groups=8"}},
        Scenario{"CliquesInAWindow",
                 {.kind = Kind::kGeneral, .window = kWindow, .on_overflow = kSuspend},
                 {"--max-changes=8", "--max-groups=8"}},
        Scenario{"KeptBicliques", {.window = kWindow, .keep = 14}, {"--max-changes=16"}},
        Scenario{"KeptCliques", {.kind = Kind::kGeneral, .keep = 6}},
        Scenario{"Background", {.window = kWindow, .listing = kBackground}},
        Scenario{"KeptInBackground", {.keep = 14, .listing = kBackground}, {"--max-changes=16"}},
        Scenario{"CliquesInBackground",
                 {.kind = Kind::kGeneral, .listing = kBackground},
                 {"--max-changes=8", "--max-groups=8"}}),
    [](const auto& scenario) { return scenario.param.name; });

}  // namespace

}  // namespace biclique::test
