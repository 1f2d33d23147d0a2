// Sliding windows in a real daemon.
#include <map>
#include <random>

#include "client/client.h"
#include "tests/e2e/service.h"
#include "tests/support/sanitizer.h"

namespace biclique::test {

namespace {

constexpr int kWindow = 20;

// The definition of a window, edge by edge.
struct Model {
  void Take(const EdgeUpdate& update) {
    clock = std::max(clock, update.time);
    std::pair<std::string, std::string> edge(update.left, update.right);
    if (general && edge.second < edge.first) std::swap(edge.first, edge.second);
    if (update.operation == Operation::kDelete) {
      times.erase(edge);
    } else if (!general || edge.first != edge.second) {
      Time& time = times.try_emplace(edge, update.time).first->second;
      time = std::max(time, update.time);
    }
    std::erase_if(times, [&](const auto& entry) { return IsExpired(entry.second); });
  }
  bool IsExpired(Time time) const { return time <= clock - kWindow * kSecond; }

  oracle::Groups Groups() const {
    oracle::Edges edges;
    for (const auto& [edge, time] : times) {
      edges.insert(edge);
      if (general) edges.emplace(edge.second, edge.first);
    }
    return general ? oracle::MaximalCliques(edges) : oracle::MaximalBicliques(edges);
  }

  bool general;
  Time clock = 0;
  std::map<std::pair<std::string, std::string>, Time> times = {};
};

// Without snapshots a restart rebuilds from the edges; with them it replays the log.
void CheckRandomStream(bool general, const char* snapshot_every) {
  Service service({"--snapshot-every", snapshot_every},
                  {"--window", "20s", "--kind", general ? "general" : "bipartite"});
  const client::Client client({.address = service.daemon.address()});
  const Words names = {"0", "1", "2", "3", "4", "5", "a-name-too-long-to-be-inline"};
  std::mt19937 random(general ? 1 : 2);
  Model model = {general};
  for (int step = 0, now = 0; step < (kSanitized ? 35 : 200);
       ++step, now += random() % 40 == 0 ? 30 : random() % 4) {
    std::vector<EdgeUpdate> batch(1 + random() % 8);
    for (EdgeUpdate& update : batch) {
      const bool deletes = random() % 4 == 0;
      update = {names[random() % names.size()], names[random() % names.size()],
                deletes ? Operation::kDelete : Operation::kInsert,
                deletes && random() % 2 == 0
                    ? kNoTime
                    : (100 + now - static_cast<Time>(random() % 26)) * kSecond};
    }
    const oracle::Groups before = model.Groups();
    for (const EdgeUpdate& update : batch) model.Take(update);
    const oracle::Groups after = model.Groups();
    const client::BatchResult result = client.Apply("g", batch).value();
    ASSERT_EQ(result.added, oracle::Minus(after, before).size()) << step;
    ASSERT_EQ(result.removed, oracle::Minus(before, after).size()) << step;
    ASSERT_EQ(result.late_dropped, std::ranges::count_if(batch, [&](const EdgeUpdate& update) {
                return update.operation == Operation::kInsert && model.IsExpired(update.time);
              }));
    if (step % 17 != 16) continue;

    service.daemon.Restart(step % 2 == 0 ? SIGKILL : SIGTERM);
    ASSERT_EQ(GroupsOf(service.Call({"list", "g"})), after);
    ASSERT_EQ(client.GetStats("g").value().clock, model.clock);
    Model exported = {general};
    ASSERT_TRUE(client
                    .ExportEdges("g", {},
                                 [&](const EdgeUpdate& edge) {
                                   exported.Take(edge);
                                   return absl::OkStatus();
                                 })
                    .ok());
    ASSERT_EQ(exported.times, model.times);
  }
}

TEST(WindowTest, RandomStreamsEqualBruteForceAcrossRestarts) {
  for (const bool general : {false, true}) {
    for (const char* snapshot_every : {"10", "100000"}) CheckRandomStream(general, snapshot_every);
  }
}

TEST(WindowTest, BadTimesAndRefusedBatchesMoveNoClock) {
  const Service service({"--max-changes=5"}, {"--window", "1d"});
  service.Apply("a b 2024-01-01\n");
  ExpectFailure(service.Call({"apply", "g", "-"}, "c d\n"), {"no time"});
  ExpectFailure(service.Call({"apply", "g", "-"}, "c d 01/02/2024\n"), {"--time-format"});
  ExpectFailure(service.Call({"apply", "g", "-"}, "c d 2999-01-01\n"), {"--max-future"});
  ExpectFailure(
      service.Call(
          {"apply", "g", "-"},
          "1 1 2024-02-01\n2 2 2024-02-01\n3 3 2024-02-01\n4 4 2024-02-01\n5 5 2024-02-01\n"),
      {"--max-changes"});
  service.ExpectStats(R"({"revision": 1, "edges": 1, "clock": 1704067200})");
  ExpectFields(service.Call({"apply", "g", "-"}, "c d 2024-01-02\ne f 2024-01-01\n"),
               R"({"edges_expired": 1, "late_dropped": 1})");
}

TEST(WindowTest, LoadExportAndReplayKeepTheTimes) {
  const std::string text = "a x 10\nb x 100\nb y 150.5\nb x 120\n";
  Service service({}, {"--window", "60"});
  ExpectFields(service.Call({"load", "g", "-"}, text), R"({"edges": 2, "late_dropped": 1})");
  Lines(service.Call({"alter", "g", "--min-right", "2"}));
  service.daemon.Restart(SIGKILL);
  ExpectFields(service.Call({"describe", "g"}), R"({"window": "1m"})");
  const Outcome exported = service.Call({"export", "g"});
  EXPECT_EQ(Lines(exported).at(1), Json::parse(R"({"left": "b", "right": "y", "time": 150.5})"));
  ExpectFields(Cli({"replay", "-", "--window", "30s", "--json"}, exported.out), R"({"edges": 1})");
  ExpectFields(Cli({"replay", "-", "--window", "1m", "--batch-size", "1", "--json"}, text),
               R"({"edges": 2, "edges_expired": 1, "added": 3})");
}

}  // namespace

}  // namespace biclique::test
