// Rings through the command and a real daemon.
#include <gtest/gtest.h>

#include "tests/e2e/service.h"

namespace biclique::test {
namespace {

class RingsCliTest : public testing::Test {
 protected:
  RingsCliTest()
      : rows_(Cli({"generate", "--edges", "20000", "--names", "reviews", "--block-left", "30",
                   "--block-right", "20", "--block-density", "0.8", "--camouflage", "biased",
                   "--truth", dir_.Path("truth")})
                  .out),
        planted_(Sides(Json::parse(dir_.Read("truth")))) {}

  static Words Options(Words more = {}, const char* track = "rings") {
    more.insert(more.end(), {"--track", track, "--min-left", "5", "--min-right", "5"});
    return more;
  }
  static oracle::Group Sides(const Json& ring) { return GroupOf(ring); }
  static Json Best(const Service& service) {
    return Lines(service.Call({"rings", "g", "--wait", "--top", "1"})).at(0);
  }
  // Closes a revision, and returns the ring events before it.
  static std::vector<Json> History(const Service& service, Words flags = {"--after", "0"}) {
    Lines(service.Call({"rings", "g", "--wait"}));
    const Json last = Lines(service.Call({"apply", "g", "-", "--delete"}, "no edge\n")).at(0);
    flags.insert(flags.end(), {"--until", last.at("revision").dump()});
    flags.insert(flags.begin(), {"watch", "g", "--rings"});
    std::vector<Json> events = Lines(service.Call(flags));
    events.erase(events.begin());
    return events;
  }
  std::string Part(size_t part, size_t parts) const {
    const auto cut = [&](size_t at) {
      return at == 0 ? 0 : rows_.find('\n', (rows_.size() * at / parts) - 1) + 1;
    };
    return rows_.substr(cut(part), cut(part + 1) - cut(part));
  }

  const TempDir dir_;
  const std::string rows_;
  const oracle::Group planted_;
};

TEST_F(RingsCliTest, ARingKeepsItsIdThroughKillsAndIsToldOnce) {
  Service service({"--max-groups=10"}, Options({"--on-overflow", "suspend"}, "rings,bicliques"));
  const Process live(service.Command({"watch", "g", "--rings", "--after", "0"}));
  ASSERT_TRUE(Prints(live, "start"));
  Json id;
  for (size_t part = 0; part < 6; ++part) {
    service.Apply(Part(part, 6));
    if (part == 2) id = Best(service).at("id");
    service.daemon.Restart(SIGKILL);
  }
  const Json ring = Best(service);
  EXPECT_EQ(ring.at("id"), id);
  EXPECT_EQ(Sides(ring), planted_);
  service.ExpectStats(R"({"suspended": true, "rings_lag": 0})");
  EXPECT_EQ(ring.at("revision"), Lines(service.Call({"stats", "g"})).at(0).at("revision"));
  ExpectFields(service.Call({"verify", "g"}), R"({"rings_equal": true})");

  const std::vector<Json> events = History(service);
  EXPECT_EQ(std::ranges::count_if(events,
                                  [&](const Json& event) {
                                    return event.at("id") == id &&
                                           event.at("event") == "ring_opened";
                                  }),
            1);
  EXPECT_TRUE(
      Eventually([&] { return std::ranges::count(live.out(), '\n') > std::ssize(events); }));
  const std::vector<Json> seen = Lines({0, live.out(), ""});
  EXPECT_EQ(std::vector(seen.begin() + 1, seen.end()), events);
  EXPECT_EQ(History(service, {"--after", events[0].at("after").dump(), "--after-sequence",
                              events[0].at("sequence").dump()}),
            std::vector(events.begin() + 1, events.end()));
}

TEST_F(RingsCliTest, AThresholdGivesOneAlertWhenItIsReached) {
  const Service service({}, Options());
  for (size_t part = 0; part < 20; ++part) {
    service.Apply(Part(part, 20));
    Lines(service.Call({"rings", "g", "--wait"}));
  }
  const double least = Best(service).at("score").get<double>() * 0.97;
  const std::vector<Json> events =
      History(service, {"--after", "0", "--min-score", std::to_string(least)});
  ASSERT_THAT(events.size(), testing::AnyOf(1, 2));
  EXPECT_EQ(events[0].at("event"), "ring_opened");
  EXPECT_GE(events[0].at("score"), least);
}

TEST_F(RingsCliTest, ARingClosesWhenItsWindowPassesOrItIsNoLongerTracked) {
  std::string timed;
  for (const char c : rows_) timed += c == '\n' ? std::string("\t100\n") : std::string(1, c);
  for (const std::string reason : {"dissolved", "untracked"}) {
    const Service service({}, Options({"--window", "10s"}));
    Lines(service.Call({"load", "g", "-", "--columns", "1,2,3"}, timed));
    const Json id = Best(service).at("id");
    if (reason == "untracked") {
      Lines(service.Call({"alter", "g", "--track", "cores"}));
      ExpectFailure(service.Call({"rings", "g"}), {"does not track rings"});
      Lines(service.Call({"alter", "g", "--track", "rings"}));
    } else {
      Lines(service.Call({"apply", "g", "-", "--columns", "1,2,3"}, "a b 200\n"));
    }
    const std::vector<Json> events = History(service, {"--after", "0", "--min-score", "15"});
    EXPECT_EQ(events.at(1).at("id"), id);
    EXPECT_EQ(events.at(1).at("reason"), reason);
  }
}

TEST_F(RingsCliTest, ADaemonAndAFileGiveTheSameCloserLook) {
  const std::string file = dir_.Write("rows.tsv", rows_);
  const Service service({}, Options());
  Lines(service.Call({"load", "g", file}));
  const Json ring = Best(service);
  const auto both = [&](const std::string& command, Words flags) {
    Words local = {command, "--file", file, "--min-left=5", "--min-right=5", "--json", "--ring=1"};
    local.insert(local.end(), flags.begin(), flags.end());
    flags.insert(flags.begin(), {command, "g", "--ring", ring.at("id").dump()});
    return std::pair(Lines(service.Call(flags)), Lines(Cli(local)));
  };
  const auto [drawn, drawn_from_file] = both("show", {});
  EXPECT_EQ(drawn, drawn_from_file);
  EXPECT_EQ(drawn.at(0).at("missing"), 20 - ring.at("left_inside")[0].get<int>());
  const auto [heart, heart_of_file] = both("maximum", {});
  EXPECT_EQ(heart.at(0).at("edges"), heart_of_file.at(0).at("edges"));
  EXPECT_THAT(planted_.left, testing::IsSupersetOf(Sides(heart[0]).left));
  const auto [count, count_of_file] = both("list", {"--count"});
  EXPECT_EQ(count, count_of_file);
  EXPECT_THAT(Cli({"show", "--file", file, "--ring=1"}).out,
              testing::ContainsRegex("bot[0-9]+ +[ #]* o"));
  ExpectFailure(service.Call({"list", "g", "--ring", "999"}), {"no open ring 999"});
  EXPECT_EQ(Lines(service.Call({"rings", "g", "--left", "ring1-bot3"})).size(), 1U);
  EXPECT_TRUE(Lines(service.Call({"rings", "g", "--right", "ring1-bot3"})).empty());
  EXPECT_GE(Lines(Cli({"replay", file, "--track", "rings", "--json"})).at(0).at("rings"), 1);
}

TEST_F(RingsCliTest, ARingLargerThanAMessageArrivesWhole) {
  const Service service({"--max-name-bytes=60000"}, Options());
  std::string rows = rows_;
  for (int i = 0; i < 100 * 6; ++i) {
    rows += std::to_string(i / 6) + std::string(50'000, 'x') + "\ttarget" + std::to_string(i % 6) +
            "\n";
  }
  Lines(service.Call({"load", "g", "-"}, rows));
  const Json ring = Lines(service.Call({"rings", "g", "--wait", "--right", "target0"})).at(0);
  EXPECT_EQ(ring.at("left").size(), 100U);
  EXPECT_EQ(std::ranges::count_if(History(service),
                                  [&](const Json& event) { return Sides(event) == Sides(ring); }),
            1);
}

}  // namespace
}  // namespace biclique::test
