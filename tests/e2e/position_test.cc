// Positions in a real daemon.
#include <csignal>
#include <map>

#include "client/client.h"
#include "tests/e2e/service.h"

namespace biclique::test {

namespace {

using PositionValues = std::map<std::string, std::string>;

constexpr EdgeUpdate kPositionedEdge[] = {{"ann", "tea"}};

TEST(Positions, MoveOnlyWithTheirBatchAndSurviveAKill) {
  Service service;
  const client::Client client({.address = service.daemon.address()});
  ASSERT_OK(client.Apply("g", {}, {.positions = {{"a", "1", ""}, {"b", "x"}}}).status());
  for (const char* expected : {"", "2"}) {
    const client::BatchOptions stale = {.positions = {{"b", "y"}, {"a", "3", expected}}};
    EXPECT_TRUE(absl::IsAborted(client.Apply("g", kPositionedEdge, stale).status()));
  }
  service.ExpectStats(R"({"revision": 1, "edges": 0})");
  EXPECT_EQ(client.GetPositions("g")->values, (PositionValues{{"a", "1"}, {"b", "x"}}));

  const client::BatchOptions move = {.id = "once", .positions = {{"a", "2", "1"}, {"b", ""}}};
  ASSERT_OK(client.Apply("g", kPositionedEdge, move).status());
  service.daemon.Restart(SIGKILL);
  EXPECT_EQ(client.Apply("g", kPositionedEdge, move)->revision, 2U);
  EXPECT_EQ(client.GetPositions("g")->values, (PositionValues{{"a", "2"}}));
  ExpectFields(service.Call({"position", "g", "a"}), R"({"revision": 2, "value": "2"})");

  ASSERT_OK(client.DropGraph("g"));
  ASSERT_OK(client.CreateGraph("g").status());
  EXPECT_TRUE(client.GetPositions("g")->values.empty());
}

TEST(Positions, AreLimitedInNumber) {
  const Service service;
  const client::Client client({.address = service.daemon.address()});
  client::BatchOptions all;
  for (int i = 0; i < 64; ++i) all.positions.push_back({std::to_string(i), "x"});
  ASSERT_OK(client.Apply("g", {}, all).status());
  EXPECT_TRUE(
      absl::IsFailedPrecondition(client.Apply("g", {}, {.positions = {{"more", "x"}}}).status()));
  ASSERT_OK(client.Apply("g", {}, {.positions = {{"more", "x"}, {"0", ""}}}).status());
}

}  // namespace

}  // namespace biclique::test
