// Rings in time and their evidence, through the command and a real daemon.
#include <gtest/gtest.h>

#include <ctime>

#include "tests/e2e/service.h"

namespace biclique::test {
namespace {

class RingEvidenceTest : public testing::Test {
 protected:
  RingEvidenceTest()
      : rows_(Cli({"generate", "--edges", "20000", "--names", "reviews", "--block-left", "30",
                   "--block-right", "20", "--block-density", "0.8", "--camouflage", "biased",
                   "--time-span", "90d", "--block-spread", "1h", "--truth", dir_.Path("truth")})
                  .out),
        planted_(GroupOf(Json::parse(dir_.Read("truth")))) {}

  static Words With(Words words) {
    words.insert(words.end(),
                 {"--track", "rings", "--within", "auto", "--min-left", "5", "--min-right", "5"});
    return words;
  }
  static Json Best(const Service& service) {
    return Lines(service.Call({"rings", "g", "--wait"})).at(0);
  }
  std::string NamesOf(const oracle::Names& names) const {
    std::string text = "\xEF\xBB\xBF";
    for (const std::string& name : names) text += name + "\r\n";
    return text;
  }

  const TempDir dir_;
  const std::string rows_;
  const oracle::Group planted_;
};

TEST_F(RingEvidenceTest, ARingInTimeKeepsItsIdThroughKillsAndEqualsThatOfTheFile) {
  Service service({"--snapshot-every=70"}, With({}));
  const size_t half = rows_.find('\n', rows_.size() / 2) + 1;
  service.Apply(rows_.substr(0, half));
  const Json id = Best(service).at("id");
  service.daemon.Restart(SIGKILL);
  service.Apply(rows_.substr(half));
  Best(service);
  service.daemon.Restart(SIGKILL);
  const Json ring = Best(service);
  EXPECT_EQ(ring.at("id"), id);
  EXPECT_EQ(GroupOf(ring), planted_);
  const Json of_file = Lines(Cli(With({"rings", "--file", "-", "--json"}), rows_)).at(0);
  for (const char* field :
       {"score", "within", "first_time", "last_time", "timely_edges", "period_starts"}) {
    EXPECT_EQ(ring.at(field), of_file.at(field)) << field;
  }
  EXPECT_EQ(ring.at("within"), 3600);

  std::set<double> times;
  const std::vector<Json> edges = Lines(service.Call({"export", "g", "--ring", id.dump()}));
  for (const Json& edge : edges) times.insert(edge.at("time").get<double>());
  EXPECT_EQ(edges.size(), ring.at("edges"));
  EXPECT_EQ(*times.begin(), ring.at("first_time"));
  EXPECT_EQ(*times.rbegin(), ring.at("last_time"));
  EXPECT_EQ(Lines(Cli(With({"export", "--file", "-", "--ring", "1"}), rows_)).size(), edges.size());
  ExpectFailure(service.Call({"apply", "g", "-"}, "a b\n"), {"time"});
  ExpectFailure(service.Call({"apply", "g", "-"}, "a b 4000000000\n"), {"--max-future"});
}

TEST_F(RingEvidenceTest, AnIgnoredRingClosesAndCanStillBeShown) {
  const auto start = static_cast<double>(std::time(nullptr));
  Service service({}, With({"--sides", "user,product"}));
  service.Apply(rows_);
  const Json ring = Best(service);
  const std::string id = ring.at("id").dump();
  const auto text = [&](Words words) {
    words.insert(words.end(), {"--server", service.daemon.address()});
    return Cli(words).out;
  };
  EXPECT_THAT(text({"rings", "g"}),
              testing::ContainsRegex("within 1h.* user: ring1-bot.* product: "));
  const std::string csv = text({"rings", "g", "--csv"});
  EXPECT_EQ(std::ranges::count(csv, '\n'), 51);
  EXPECT_THAT(csv, testing::HasSubstr(",user,\"ring1-bot7\"\n"));

  ExpectFields(service.Call({"ignore", "g", "-", "--side", "user"}, NamesOf(planted_.left)),
               R"({"ignored": 30})");
  EXPECT_TRUE(Lines(service.Call({"rings", "g", "--wait"})).empty());
  service.daemon.Restart(SIGKILL);
  EXPECT_EQ(Lines(service.Call({"ignore", "g"})).size(), 30U);
  EXPECT_TRUE(Lines(service.Call({"ignore", "g", "--side", "right"})).empty());
  EXPECT_TRUE(Lines(service.Call({"rings", "g", "--wait"})).empty());
  const Json closed = Lines(service.Call({"rings", "g", "--ring", id})).at(0);
  EXPECT_EQ(GroupOf(closed), planted_);
  EXPECT_EQ(closed.at("reason"), "dissolved");
  EXPECT_GE(closed.at("closed_at"), start);
  EXPECT_THAT(text({"show", "g", "--ring", id}),
              testing::HasSubstr("(closed, dissolved through the ignore list)"));
  ExpectFailure(service.Call({"rings", "g", "--ring", "999"}), {"none in its history"});

  Lines(service.Call({"ignore", "g", "-", "--remove"}, NamesOf(planted_.left)));
  EXPECT_EQ(GroupOf(Best(service)), planted_);
  const Json commit =
      Lines(service.Call({"watch", "g", "--counts", "--after", "201", "--until", "202"})).back();
  const Json event =
      Lines(service.Call({"watch", "g", "--rings", "--after", "0", "--until", "202"})).back();
  for (const Json& line : {commit, event}) {
    EXPECT_GE(line.at("committed_at"), start);
    EXPECT_GE(line.at("clock"), ring.at("last_time"));
  }
  EXPECT_TRUE(Lines(Cli(With({"rings", "--file", "-", "--json", "--ignore",
                              dir_.Write("names", NamesOf(planted_.right))}),
                        rows_))
                  .empty());
}

TEST_F(RingEvidenceTest, AReplayAlertsEarlyAndTheSameOnAnyThreads) {
  for (const bool timed : {true, false}) {
    const auto events = [&](const char* threads) {
      Words words = {"replay",    "-",     "--ring-events", "--min-score", "5",           "--json",
                     "--threads", threads, "--min-left",    "5",           "--min-right", "5"};
      if (timed) words.insert(words.end(), {"--within", "auto"});
      std::vector<Json> lines = Lines(Cli(words, rows_));
      EXPECT_EQ(lines.back().at("batches"), 200);
      lines.pop_back();
      return lines;
    };
    const std::vector<Json> told = events("1");
    EXPECT_EQ(events("2"), told);
    EXPECT_EQ(
        std::ranges::count(told, "ring_opened",
                           [](const Json& one) { return one.at("event").get<std::string>(); }),
        1);
    std::istringstream rows(rows_);
    int inside = 0;
    std::string left;
    std::string right;
    std::string time;
    for (int row = 0;
         row < 100 * told.at(0).at("revision").get<int>() && rows >> left >> right >> time; ++row) {
      inside += planted_.left.contains(left) && planted_.right.contains(right) ? 1 : 0;
    }
    EXPECT_LT(inside, 240);
  }
}

TEST(GeneralRingsCli, ARingHasVerticesAndItsCliquesCanBeListed) {
  std::string rows;
  for (int i = 0; i < 1000; ++i) rows += "a" + std::to_string(i) + " b" + std::to_string(i) + "\n";
  for (int i = 0; i < 64; ++i) {
    if (i / 8 < i % 8 && i != 1)
      rows += "w" + std::to_string(i / 8) + " w" + std::to_string(i % 8) + "\n";
  }
  Service service({}, {"--kind", "general", "--track", "rings", "--min-size", "5"});
  service.Apply(rows);
  Lines(service.Call({"rings", "g", "--wait"}));
  service.daemon.Restart(SIGKILL);
  const Json ring = Lines(service.Call({"rings", "g", "--wait", "--vertex", "w3"})).at(0);
  EXPECT_EQ(ring.at("vertices").size(), 8U);
  EXPECT_EQ(ring.at("edges"), 27);
  EXPECT_EQ(ring.at("id"), 1);
  EXPECT_FALSE(ring.contains("left") || ring.contains("right"));
  EXPECT_EQ(Lines(service.Call({"list", "g", "--ring", "1"})).size(), 2U);
  EXPECT_EQ(Lines(service.Call({"export", "g", "--ring", "1"})).size(), 27U);
  EXPECT_EQ(Lines(service.Call({"show", "g", "--ring", "1"})).at(0).at("missing"), 0);
  ExpectFields(
      Cli({"rings", "--file", "-", "--kind", "general", "--min-size", "5", "--json"}, rows),
      R"({"edges": 27})");
}

}  // namespace
}  // namespace biclique::test
