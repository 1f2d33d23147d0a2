// `--at` and `diff`, through the command and a real daemon.
#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "client/client.h"
#include "tests/e2e/service.h"
#include "tests/support/past_model.h"
#include "tests/support/sanitizer.h"

namespace biclique::test {
namespace {

using testing::HasSubstr;

oracle::Group Copied(const client::GroupView& group) {
  oracle::Group copy;
  for (const std::string_view name : group.left) copy.left.emplace(name);
  for (const std::string_view name : group.right) copy.right.emplace(name);
  return copy;
}

// A stream with loads, alters and kills, of which every revision is then asked for.
class PastStreamTest : public testing::TestWithParam<GraphOptions> {
 protected:
  static client::CallOptions At(uint64_t revision) { return {.at = client::When{revision}}; }

  void Fill() {
    ASSERT_TRUE(client_.CreateGraph("g", GetParam()).ok());
    uint32_t least = 1;
    least_.push_back(least);
    while (model_.revision() < (kSanitized ? 40 : 120)) {
      std::vector<oracle::TimedUpdate> batch = model_.RandomBatch(random_);
      if (random_() % 15 == 0) {
        batch.clear();
        least = 1 + (random_() % 3);
        ASSERT_TRUE(client_
                        .AlterGraph("g", general_ ? GraphOptions{.min_size = least}
                                                  : GraphOptions{.min_right = least})
                        .ok());
      } else if (model_.At(model_.revision()).empty() && random_() % 2 == 0) {
        std::erase_if(batch, [](const auto& one) { return one.operation == Operation::kDelete; });
        const std::vector<EdgeUpdate> edges = oracle::Views(batch);
        std::span<const EdgeUpdate> rest = edges;
        ASSERT_TRUE(client_.Load("g", [&] { return std::exchange(rest, {}); }).ok());
      } else {
        ASSERT_TRUE(client_.Apply("g", oracle::Views(batch)).ok());
      }
      model_.Apply(oracle::Views(batch));
      least_.push_back(least);
      if (random_() % 12 == 0) daemon_.Restart(random_() % 3 == 0 ? SIGTERM : SIGKILL);
    }
  }

  // Checks the groups of a revision, and returns the sizes at which they are listed.
  EffectiveSizes CheckGroups(uint64_t revision) {
    const GraphOptions options = client_.DescribeGraph("g", At(revision)).value().options;
    EXPECT_EQ(general_ ? options.min_size : options.min_right, least_[revision]);
    oracle::Groups groups;
    const auto keep = [&](const client::GroupView& group) {
      groups.insert(Copied(group));
      return absl::OkStatus();
    };
    const client::ListSummary listed = client_.ListGroups("g", {}, 0, keep, At(revision)).value();
    const EffectiveSizes sizes = listed.effective.value_or(options.sizes());
    EXPECT_EQ(listed.revision, revision);
    EXPECT_EQ(groups, model_.GroupsAt(revision, family_, sizes));
    EXPECT_TRUE(options.in_background() || groups.size() <= options.keep.value_or(SIZE_MAX));
    if (general_) return sizes;
    size_t most = 0;
    for (const oracle::Group& group : model_.GroupsAt(revision, family_, options.sizes())) {
      most = std::max(most, group.left.size() * group.right.size());
    }
    const client::Maximum maximum = client_.GetMaximum("g", {}, At(revision)).value();
    EXPECT_TRUE(maximum.exact);
    EXPECT_EQ(maximum.bicliques.empty() ? 0 : maximum.bicliques[0].edges(), most);
    EXPECT_EQ(client_.CountCore("g", {2, 2}, At(revision)).value().left_count,
              oracle::Core(model_.EdgesAt(revision), 2, 2).left.size());
    return sizes;
  }

  const bool general_ = GetParam().kind == Kind::kGeneral;
  const Family family_ = general_ ? Family::kCliques : Family::kBicliques;
  std::mt19937 random_{7};
  Daemon daemon_{{"--snapshot-every=9"}};
  const client::Client client_{{.address = daemon_.address()}};
  oracle::PastModel model_{GetParam()};
  std::vector<uint32_t> least_;  // The size that alters change, by revision.
};

TEST_P(PastStreamTest, QueriesAndDiffsAgreeWithTheBruteForce) {
  Fill();
  std::vector<EffectiveSizes> sizes;
  for (uint64_t revision = 0; revision <= model_.revision(); ++revision) {
    SCOPED_TRACE(revision);
    oracle::TimedEdges edges;
    const auto put = [&](const EdgeUpdate& edge) {
      model_.Put(edges, edge);
      return absl::OkStatus();
    };
    ASSERT_EQ(client_.ExportEdges("g", {}, put, At(revision)).status(), absl::OkStatus());
    ASSERT_EQ(edges, model_.At(revision));
    sizes.push_back(CheckGroups(revision));

    const uint64_t to = random_() % (revision + 1);
    ASSERT_TRUE(client_.DiffEdges("g", {{revision}, client::When{to}}, put).ok());
    ASSERT_EQ(edges, model_.At(to));
    for (const auto& [first, second] : {std::pair(revision, to), std::pair(to, revision)}) {
      oracle::Fates fates;
      const auto note = [&](const client::GroupView& group) {
        fates[oracle::FateName(group.fate)].insert(Copied(group));
        return absl::OkStatus();
      };
      const auto diff = client_.DiffGroups("g", {{first}, client::When{second}}, {}, note).value();
      // The size of the latest revision may still fall.
      if (revision == model_.revision() && GetParam().keep) continue;
      ASSERT_EQ(fates, model_.Diff(family_, first, sizes[first], second, sizes[second])) << to;
      ASSERT_EQ(diff.effective, sizes[second]);
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Graphs, PastStreamTest,
                         testing::Values(GraphOptions{},
                                         GraphOptions{.window = 150 * kSecond, .keep = 8},
                                         GraphOptions{.kind = Kind::kGeneral, .within = {kSecond}},
                                         GraphOptions{.window = 150 * kSecond,
                                                      .keep = 8,
                                                      .listing = ListingMode::kBackground}));

TEST(PastCli, EachQueryTakesARevisionAndADiffEndsWithItsCommit) {
  const Service service;
  service.Apply("a x\na y\nb x\nb y\n");
  service.Apply("- a y\n+ c x\n");
  const oracle::Groups square = {{{"a", "b"}, {"x", "y"}}};
  EXPECT_EQ(GroupsOf(service.Call({"list", "g", "--at", "1"})), square);
  ExpectFields(service.Call({"maximum", "g", "--at", "1"}), R"({"revision": 1, "edges": 4})");
  ExpectFields(service.Call({"maximum", "g", "--at", "1", "--left", "c"}), R"({"edges": 0})");
  ExpectFields(service.Call({"core", "g", "--at", "1", "--alpha", "2", "--beta", "2", "--count"}),
               R"({"revision": 1, "left_count": 2})");
  EXPECT_EQ(Lines(service.Call({"export", "g", "--at", "0"})).size(), 0U);
  EXPECT_EQ(Lines(service.Call({"show", "g", "--at", "1"})).size(), 4U);
  service.ExpectStats(R"({"oldest_revision": 0})");

  const std::vector<Json> lines = Lines(service.Call({"diff", "g", "--from", "1"}));
  ASSERT_EQ(lines.size(), 4U);
  EXPECT_EQ(std::ranges::count(lines, "broken",
                               [](const Json& line) { return line.value("reason", ""); }),
            1);
  const Json commit = {{"event", "commit"}, {"revision", 2}, {"from", 1},
                       {"added", 2},        {"removed", 1},  {"effective_min_left", 1}};
  for (const auto& field : commit.items()) {
    EXPECT_EQ(lines.back().at(field.key()), field.value()) << field.key();
  }
  service.Apply(service.Call({"diff", "g", "--from", "2", "--to", "1", "--edges"}).out);
  EXPECT_EQ(GroupsOf(service.Call({"list", "g"})), square);
  ExpectFields(service.Call({"diff", "g", "--from", "1"}), R"({"added": 0, "removed": 0})");

  const Outcome watched = service.Call({"watch", "g", "--snapshot", "--until", "1"});
  EXPECT_EQ(Lines(watched).back().at("revision"), 3);
  EXPECT_THAT(watched.err, HasSubstr("--at 1"));
}

TEST(PastCli, ATimeMeansTheLastRevisionAtOrBeforeIt) {
  const Service timed({}, {"--window", "30d"});
  timed.Apply("a x 1700000000\n");  // 2023-11-14T22:13:20Z
  timed.Apply("b x 1700100000\n");
  timed.Apply("c y 1710000000\n");
  for (const auto& [time, revision] : std::map<std::string, int>{{"2023-11-14T22:13:20Z", 1},
                                                                 {"2023-11-16", 1},
                                                                 {"2023-11-16 02:00", 2},
                                                                 {"2023-11-16T02:59:59.5+01:00", 1},
                                                                 {"2030-01-01", 3}}) {
    EXPECT_EQ(Lines(timed.Call({"maximum", "g", "--at", time})).at(0).at("revision"), revision)
        << time;
  }
  // The times of the deletes, which expired, come back with a diff towards the past.
  const Service copy({}, {"--window", "3000d"});
  copy.Apply(timed.Call({"export", "g"}).out);
  copy.Apply(timed.Call({"diff", "g", "--from", "3", "--to", "2", "--edges"}).out);
  EXPECT_EQ(Lines(copy.Call({"export", "g"})).size(), 2U);
  const char* range = "revisions 0 to 3";
  ExpectFailure(timed.Call({"list", "g", "--at", "2023-11-14"}),
                {"before the first revision", range});
  ExpectFailure(timed.Call({"list", "g", "--at", "4"}), {"in the future", range});
  for (const char* bad :
       {"yesterday", "2023-02-30", "2023-11", "infinite-future", "99999999999999999999"}) {
    ExpectFailure(timed.Call({"diff", "g", "--from", bad}), {"no revision and no time", range});
  }

  const Service plain;
  plain.Apply("a x\n");
  const std::string between = absl::FormatTime(absl::Now());
  plain.Apply("b x\n");
  ExpectFields(plain.Call({"maximum", "g", "--at", between}), R"({"revision": 1})");
}

TEST(PastCli, OldGroupsGoFirstAndOldEdgesLast) {
  const Service service({"--history-size=20KB"});
  const std::string crown = Crown(9);
  ASSERT_EQ(service.Call({"apply", "g", "-", "--batch-size", "1"}, crown).code, 0);
  // The latest commit is kept whatever its size, and many batches may share one.
  const auto settled_stats = [&] {
    service.Apply("- no edge\n");
    return Lines(service.Call({"stats", "g"})).at(0);
  };
  Json stats = settled_stats();
  EXPECT_GT(stats.at("oldest_cursor"), 0);
  EXPECT_EQ(stats.at("oldest_revision"), 0);
  EXPECT_EQ(Lines(service.Call({"diff", "g", "--from", "0"})).size(), 510U + 1);

  for (int round = 0; round < 4; ++round) {
    ASSERT_EQ(service.Call({"apply", "g", "-", "--batch-size", "1", "--delete"}, crown).code, 0);
    ASSERT_EQ(
        service.Call({"apply", "g", "-", "--batch-size", "1"}, Crown(4) + Crown(4) + Crown(4)).code,
        0);
  }
  stats = settled_stats();
  const uint64_t oldest = stats.at("oldest_revision");
  ASSERT_GT(oldest, 0U);
  EXPECT_LE(stats.at("history_bytes"), 20'000);
  EXPECT_LT(stats.at("oldest_cursor"), stats.at("revision").get<uint64_t>() - 10);
  EXPECT_EQ(service.Call({"list", "g", "--at", std::to_string(oldest)}).code, 0);
  ExpectFailure(service.Call({"list", "g", "--at", std::to_string(oldest - 1)}),
                {"too old", "revisions " + std::to_string(oldest) + " to", "--history-size"});
}

bool IsOnDisk(const std::string& text, const Daemon& daemon) {
  return std::ranges::any_of(
      std::filesystem::directory_iterator(daemon.data_dir() + "/db"), [&](const auto& file) {
        return (std::ostringstream() << std::ifstream(file.path()).rdbuf()).str().find(text) !=
               std::string::npos;
      });
}

// Pairs that have nothing else, against which a block stands out.
std::string Pairs(int count, int time) {
  std::string text;
  for (int i = 0; i < count; ++i) absl::StrAppend(&text, "u", i, " v", i, " ", time, "\n");
  return text;
}

// A block of 12 x 10, a row a second.
std::string RingRows(const std::string& prefix, const char* mark, int time) {
  std::string text;
  for (int i = 0; i < 120; ++i)
    absl::StrAppend(&text, mark, prefix, i / 10, " ", prefix, "t", i % 10, " ", time + i, "\n");
  return text;
}

Words RingsInAWindow() {
  return {"--track", "rings", "--window", "5000s", "--min-left", "5", "--min-right", "5"};
}

void ApplyAtOnce(const Service& service, const std::string& rows) {
  Lines(service.Call({"apply", "g", "-", "--batch-size", "5000"}, rows));
  Lines(service.Call({"rings", "g", "--wait"}));
}

TEST(PastCli, ARevisionThatWasNotTrackedOrListedSaysSo) {
  const Service service({}, {"--track", "bicliques"});
  service.Apply("a x\n");
  Lines(service.Call({"alter", "g", "--track", "cores,maximum"}));
  ExpectFailure(service.Call({"maximum", "g", "--at", "1"}),
                {"did not track maximum at revision 1"});
  ExpectFailure(service.Call({"core", "g", "--alpha", "1", "--beta", "1", "--at", "1"}),
                {"did not track cores at revision 1"});
  ExpectFailure(service.Call({"diff", "g", "--from", "1"}),
                {"did not track bicliques at revision 2"});

  const Service suspended({"--max-groups=100"}, {"--on-overflow", "suspend"});
  ASSERT_EQ(suspended.Call({"apply", "g", "-"}, Crown(8)).code, 0);
  ExpectFailure(suspended.Call({"diff", "g", "--from", "0"}),
                {"was suspended", "sizes or a vertex"});
}

TEST(PastCli, AfterTheHistorysAgeNoSnapshotHasAClosedRing) {
  const Service service({"--history-age=2s", "--snapshot-every=1"}, RingsInAWindow());
  const std::string secret = "q7Zk2Xw9Lr4Tb8Nc";
  ApplyAtOnce(service, Pairs(2000, 1000) + RingRows(secret, "", 1000));
  service.ExpectStats(R"({"rings": 1})");
  ApplyAtOnce(service, RingRows(secret, "- ", 1000));
  EXPECT_TRUE(Eventually([&] { return !IsOnDisk(secret, service.daemon); }));
}

TEST(PastCli, DeletesOutsideARingAreNotWhyItClosed) {
  const Service service({}, RingsInAWindow());
  std::string inserts;
  std::string deletes;
  for (int i = 0; i < 72; ++i) {
    absl::StrAppend(&inserts, "a", i % 12, " other", i, " 4000\n");
    absl::StrAppend(&deletes, "- a", i % 12, " other", i, " 7000\n");
  }
  ApplyAtOnce(service, RingRows("a", "", 1000) + inserts + Pairs(2000, 4000));
  ApplyAtOnce(service, deletes + Pairs(2000, 7000));
  ExpectFields(service.Call({"rings", "g", "--ring", "1"}),
               R"({"cause": "expired", "edges": 120})");
}

TEST(PastCli, AfterTheHistorysAgeNoFileHasADeletedName) {
  const Service service({"--history-age=2s"});
  // RocksDB's compression leaves such a name as it is.
  const std::string secret = "q7Zk2Xw9Lr4Tb8Nc";
  const auto is_stored = [&] { return IsOnDisk(secret, service.daemon); };
  ASSERT_EQ(service.Call({"load", "g", "-"}, "a x\nb x\n" + secret + " x\n").code, 0);
  service.Apply("- " + secret + " x\n");
  EXPECT_TRUE(is_stored());
  EXPECT_TRUE(Eventually([&] { return !is_stored(); }));
  service.ExpectStats(
      R"({"oldest_revision": 2, "oldest_cursor": 2, "history_bytes": 0, "edges": 2})");
  ExpectFailure(service.Call({"export", "g", "--at", "1"}), {"too old", "--history-age"});
}

TEST(PastCli, AClosedRingKeepsItsEvidenceAndSaysWhyItClosed) {
  Service service({}, RingsInAWindow());
  const auto pass_to = [&](int time) { ApplyAtOnce(service, Pairs(2000, time)); };
  pass_to(1000);
  for (const auto& [name, time] : {std::pair("a", 1000), {"b", 4000}, {"c", 4000}}) {
    service.Apply(RingRows(name, "", time));
    pass_to(time);
  }
  // Ring 1 loses half of its accounts, and then the rest.
  pass_to(6055);
  pass_to(7000);
  service.Apply(RingRows("b", "- ", 7000));
  Lines(service.Call({"ignore", "g", "-"}, "ct0\nct1\nct2\nct3\nct4\nct5\nct6\nct7\nct8\nct9\n"));
  pass_to(7000);
  service.daemon.Restart(SIGKILL);

  for (const auto& [id, cause] : {std::pair("1", "expired"), {"2", "deleted"}, {"3", "ignored"}}) {
    const Json ring = Lines(service.Call({"rings", "g", "--ring", id})).at(0);
    EXPECT_EQ(ring.at("cause"), cause);
    EXPECT_EQ(Lines(service.Call({"export", "g", "--ring", id})).size(), ring.at("edges"));
  }
  const std::vector<Json> events = Lines(service.Call({"rings", "g", "--ring", "1", "--events"}));
  ASSERT_GE(events.size(), 3U);
  EXPECT_EQ(events.back().at("event"), "ring_closed");
  EXPECT_LT(events.back().at("edges"), 120);
  const std::string peak =
      std::ranges::max(events, {}, [](const Json& event) { return event.at("edges"); })
          .at("revision")
          .dump();
  const std::vector<Json> edges = Lines(service.Call({"export", "g", "--ring", "1", "--at", peak}));
  ASSERT_EQ(edges.size(), 120U);
  for (const Json& edge : edges) EXPECT_LT(edge.at("time"), 1120);
  const std::vector<Json> members = Lines(service.Call({"show", "g", "--ring", "1", "--at", peak}));
  EXPECT_EQ(members.size(), 22U);
  for (const Json& member : members) EXPECT_EQ(member.at("missing"), 0);
  ExpectFields(service.Call({"maximum", "g", "--ring", "1", "--at", peak}), R"({"edges": 120})");
  // Between two events, each command goes by the earlier one.
  const std::string later = std::to_string(std::stoi(peak) + 1);
  const Outcome between = service.Call({"maximum", "g", "--ring", "1", "--at", later});
  const Json ring = Lines(service.Call({"rings", "g", "--ring", "1", "--at", later})).at(0);
  EXPECT_EQ(Lines(between).at(0).at("revision"), ring.at("revision"));
}

}  // namespace
}  // namespace biclique::test
