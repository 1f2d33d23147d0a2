// Metrics, logs, health and settings of a real daemon.
#include <sys/stat.h>
#include <unistd.h>

#include <nlohmann/json.hpp>
#include <sstream>

#include "client/client.h"
#include "tests/server/rpc.h"

namespace biclique::test {

namespace {

using testing::HasSubstr;

std::string Between(const std::string& text, const std::string& before, char after) {
  const size_t start = text.find(before);
  if (start == std::string::npos) return "";
  return text.substr(start + before.size(),
                     text.find(after, start + before.size()) - start - before.size());
}

class VisibilityTest : public RpcTest {
 protected:
  std::string Scrape() {
    const std::string url = Between(daemon_->log(), "metrics are at ", '\n');
    return RunProgram({"/usr/bin/env", "curl", "--silent", "--noproxy", "*", url}).out;
  }
  static double Value(const std::string& page, const std::string& series) {
    const std::string text = Between(page, "\nbicliqued_" + series + " ", '\n');
    return text.empty() ? -1 : std::stod(text);
  }
  static double OfGraph(const std::string& page, const std::string& name) {
    return Value(page, name + "{graph=\"g\"}");
  }
};

TEST_F(VisibilityTest, MetricsFollowTheWork) {
  Start({"--metrics-listen=127.0.0.1:0", "--snapshot-every=1"});
  Apply(MakeBatch(Crown(3)));
  Apply(MakeBatch({}, Crown(3)));
  Apply(MakeBatch({{"", "x"}}));
  ASSERT_TRUE(Eventually([&] { return OfGraph(Scrape(), "snapshot_lag_revisions") == 0; }));
  const std::string page = Scrape();
  EXPECT_EQ(OfGraph(page, "batch_seconds_count"), 2);
  EXPECT_EQ(OfGraph(page, "groups_added_total"), 6);
  EXPECT_EQ(OfGraph(page, "groups_removed_total"), 6);
  EXPECT_EQ(OfGraph(page, "edges"), 0);
  EXPECT_GT(OfGraph(page, "graph_memory_bytes"), 0);
  EXPECT_THAT(OfGraph(page, "snapshot_age_seconds"),
              testing::AllOf(testing::Ge(0), testing::Lt(300)));
  EXPECT_EQ(Value(page, "refusals_total{code=\"INVALID_ARGUMENT\"}"), 1);
  EXPECT_EQ(Value(page, "writable"), 1);
  EXPECT_GT(Value(page, "resident_memory_bytes"), 1e6);

  const Watch stalled(*stub_, {});
  Apply(MakeBatch(Crown(18)));
  Apply({});
  EXPECT_TRUE(Eventually([&] { return OfGraph(Scrape(), "subscriber_lag_revisions") == 2; }));
  EXPECT_EQ(OfGraph(Scrape(), "subscribers"), 1);
  Call(&Stub::DropGraph);
  EXPECT_EQ(OfGraph(Scrape(), "edges"), -1);
}

TEST_F(VisibilityTest, FlagsComeFromTheEnvironmentAndLogsAsJson) {
  const TempDir dir;
  const std::string odd = dir.Path("a\"\n\x1b[2J\xff");
  variables_ = {"BICLIQUED_LOG_FORMAT=json", "BICLIQUED_MAX_BATCH_SIZE=1",
                "BICLIQUED_MAX_NAME_BYTES=1"};
  Start({"--max-name-bytes=9", "--data-dir", odd});
  EXPECT_EQ(Apply(MakeBatch(Block(1, 1))).revision(), 1U);
  Apply(MakeBatch(Block(1, 2)));
  EXPECT_THAT(status_, Fails(StatusCode::RESOURCE_EXHAUSTED, "--max-batch-size"));

  std::istringstream log(daemon_->log());
  std::string messages;
  for (std::string line; std::getline(log, line);) {
    const auto entry = nlohmann::json::parse(line);
    EXPECT_EQ(entry.at("level"), "info");
    messages += entry.at("message").get<std::string>();
  }
  EXPECT_THAT(messages, HasSubstr("a\"\n\x1b[2J"));
  EXPECT_THAT(RunProgram({"/usr/bin/env", "BICLIQUED_THREADS=many", Daemon::program(),
                          "--listen=127.0.0.1:0", "--data-dir", odd})
                  .err,
              HasSubstr("--threads"));
  EXPECT_THAT(RunProgram({Daemon::program(), "--version"}).out,
              testing::MatchesRegex("bicliqued [0-9.]+\n"));
}

// Recovery waits at the file CURRENT for as long as that is a pipe with no writer.
TEST_F(VisibilityTest, HealthIsNotServingDuringRecovery) {
  Start();
  daemon_->Stop();
  const std::string current = daemon_->data_dir() + "/db/CURRENT";
  ASSERT_EQ(unlink(current.c_str()), 0);
  ASSERT_EQ(mkfifo(current.c_str(), 0600), 0);
  daemon_->Launch();
  EXPECT_TRUE(Eventually([&] {
    const absl::Status health = client::Client({.address = daemon_->address()}).CheckHealth();
    return std::string(health.message()).find("is not serving") != std::string::npos;
  }));
  Connect();
  Stats();
  EXPECT_THAT(status_, Fails(StatusCode::UNAVAILABLE, "still loading"));
}

}  // namespace

}  // namespace biclique::test
